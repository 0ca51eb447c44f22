# What clients hold, against maxmemory and maxmemory-clients.

source tests/types/collection_helpers.tcl

proc limit_memory {room} {
    r CONFIG SET maxmemory-policy allkeys-lru
    regexp {used_memory:(\d+).*mem_not_counted_for_evict:(\d+)} [r INFO memory] -> used uncounted
    r CONFIG SET maxmemory [expr {$used - $uncounted + $room}]
}

proc own_memory {client} {
    regexp {tot-mem=(\d+)} [$client CLIENT INFO] -> bytes
    return $bytes
}

# The server may close the connection while the bytes are still on their way.
proc assert_evicts {bytes} {
    set before [info_field evicted_clients]
    set client [connect]
    catch {$client write $bytes}
    wait_for {[info_field evicted_clients] == $before + 1} 10
    $client wait_closed
}

test "a short message to many subscribers evicts no key" {
    start_server {enable-debug-command yes}
    r DEBUG POPULATE 10000 key 100
    for {set i 0} {$i < 300} {incr i} {
        [connect] SUBSCRIBE news
    }
    limit_memory 1000000
    r pipeline {{PUBLISH news hello} {SET a 1} {SET b 1}}
    assert_equal 0 [info_field evicted_keys]
}

test "many clients with half a request each evict no key" {
    start_server {enable-debug-command yes}
    r DEBUG POPULATE 10000 key 100
    limit_memory 1000000
    for {set i 0} {$i < 200} {incr i} {
        set client [connect]
        $client write "PING\r\nGE"
        $client read
    }
    r SET a 1
    assert_equal 0 [info_field evicted_keys]
}

test "a client that does not read is closed before any key is evicted for it" {
    start_server {enable-debug-command yes maxmemory-clients 3mb}
    r DEBUG POPULATE 50 key 100000
    limit_memory 4000000
    assert_evicts [string repeat [encode_command GET key:1] 200]
    assert_equal {0 50} [list [info_field evicted_keys] [r DBSIZE]]
    [server] wait_for_log "over maxmemory-clients. Raise that"
}

test "a table does not grow at the cost of keys" {
    start_server {enable-debug-command yes latency-tracking no}
    r DEBUG POPULATE 4096
    limit_memory 10000
    r SET a 1
    r SET b 1
    assert_equal 0 [info_field evicted_keys]
}

test "a value that fits maxmemory-clients is accepted, however its buffer grew" {
    start_server {maxmemory-clients 8mb hz 500}
    set client [connect]
    set request [encode_command SET large [string repeat x [expr {5 << 20}]]]
    $client write [string range $request 0 end-1]
    wait_for {[info_field evicted_clients] > 0 || [regexp {qbuf=524\d{4} } [r CLIENT LIST]]}
    $client write "\n"
    assert_equal OK [$client read]
}

with_server {maxmemory-clients 1mb} {
    set ::names [numbered name- 20000]
    set ::long [string repeat x 300000]

    test "watched keys count towards maxmemory-clients" {
        assert_evicts [encode_command WATCH {*}$::names]
    }

    test "the keys and arguments of a blocked command count" {
        assert_evicts [encode_command BLPOP {*}$::names 0]
        assert_evicts [encode_command BLPOP a$::long b$::long 0]
    }

    test "subscriptions, tracking prefixes and names count" {
        assert_evicts [encode_command SUBSCRIBE {*}$::names]
        assert_evicts [encode_command CLIENT TRACKING on BCAST PREFIX a$::long PREFIX b$::long]
        set text $::long$::long
        assert_evicts [encode_command CLIENT SETNAME $text][encode_command CLIENT SETINFO lib-name $text]
    }

    test "a queued transaction counts, and does not run" {
        set queued [string repeat [encode_command SET queued [string repeat x 1000]] 1100]
        assert_evicts "MULTI\r\n${queued}EXEC\r\n"
        assert_equal 0 [r EXISTS queued]
    }

    test "the largest client is closed, not the one that passes the limit" {
        set large [connect]
        set small [connect]
        foreach {client count} [list $large 7 $small 4] {
            foreach key [numbered [string repeat x 100000] $count] {
                $client WATCH $key
            }
        }
        $large wait_closed
        assert_equal PONG [$small PING]
    }

    test "all that a client was charged is taken off again" {
        set client [connect -resp 3]
        set before [own_memory $client]
        $client pipeline {
            {CLIENT SETNAME worker} {WATCH a b} {BLPOP c d 0.001} {CLIENT TRACKING on BCAST PREFIX e} {SUBSCRIBE f}
        }
        assert {[own_memory $client] > $before + 500}
        $client pipeline {MULTI {SET g 1} RESET}
        assert_equal $before [own_memory $client]
    }
}

test "one message does not give every subscriber a copy before any is closed" {
    start_server {maxmemory-clients 8mb}
    for {set i 0} {$i < 100} {incr i} {
        [connect] SUBSCRIBE news
    }
    set info [lindex [r pipeline [list MULTI [list PUBLISH news [string repeat x 1000000]] {INFO memory} EXEC]] end end]
    regexp {used_memory:(\d+)} $info -> used
    assert {$used < 20000000} "$used bytes are in use"
}
