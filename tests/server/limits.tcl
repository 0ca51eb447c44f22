# The limits of docs/limits-and-security.md. Outside sanitizers, the server has 2 GB of memory.

set capped [expr {[is_sanitized] ? {} : {sh -c {ulimit -v 2097152; exec "$@"} sh}}]

# Sends bytes that must get the connection closed, and returns what the server said first.
proc farewell_after {bytes} {
    set client [connect]
    catch {$client write $bytes}
    $client wait_closed
}

# A connection for requests that fill hundreds of megabytes before they are refused.
proc patient_client {} {
    if {[is_sanitized]} {
        skip "a sanitizer keeps every outgrown buffer"
    }
    set client [connect]
    $client timeout 120
    return $client
}

proc with_setting {name value} {
    defer r CONFIG SET {*}[r CONFIG GET $name]
    r CONFIG SET $name $value
}

with_server {enable-debug-command yes} -wrapper $capped {
    test "maxclients refuses one more, and serves those that it has" {
        with_setting maxclients 1
        assert_equal "-ERR max number of clients reached\r\n" [[connect] wait_closed]
        assert_equal PONG [r PING]
    }

    test "timeout closes an idle client, but no subscriber or blocked client" {
        set subscriber [connect]
        $subscriber SUBSCRIBE news
        set waiter [connect -deferred 1]
        $waiter BLPOP jobs 0
        wait_for_blocked 1
        set idle [connect]
        $idle CONFIG SET timeout 1
        $idle wait_closed
        [server] disconnect
        r CONFIG SET timeout 0
        assert_equal 1 [r PUBLISH news x]
        r RPUSH jobs first
        assert_equal {jobs first} [$waiter read]
    }

    test "proto-max-bulk-len bounds arguments and strings" {
        with_setting proto-max-bulk-len 1mb
        assert_match "-ERR Protocol error: invalid bulk length*" [farewell_after "*1\r\n\$1048577\r\n"]
        assert_error "ERR string exceeds maximum allowed size*" {r SETRANGE text 1048576 x}
    }

    test "declared lengths cost nothing until their bytes arrive" {
        for {set i 0} {$i < 10} {incr i} {
            [connect] write "*10000000\r\n\$500000000\r\nx"
        }
        wait_for {[info_field connected_clients] > 10}
        assert {[info_field used_memory] < 50000000}
    }

    test "a line has a limit" {
        assert_match "-ERR Protocol error: too big inline request*" [farewell_after [string repeat x 65537]]
    }

    test "client-query-buffer-limit closes a client, also for what it has queued" {
        with_setting client-query-buffer-limit 1mb
        set large [string repeat x 600000]
        farewell_after [encode_command MSET a $large b $large c $large]
        farewell_after "MULTI\r\n[string repeat [encode_command SET a $large] 4]"
        assert_equal 0 [r EXISTS a b c]
    }

    test "a subscriber that never reads is dropped at its limit" {
        with_setting client-output-buffer-limit "pubsub 1mb 0 0"
        [connect] SUBSCRIBE flood
        set message [string repeat x 200000]
        for {set sent 0} {[r PUBLISH flood $message] == 1} {incr sent} {
            assert {$sent < 500}
        }
        assert {$sent >= 5}
        [server] wait_for_log client-output-buffer-limit
    }

    test "requests are small before a login" {
        with_setting requirepass secret
        assert_match "*unauthenticated multibulk length*" [farewell_after "*11\r\n"]
        assert_match "*unauthenticated bulk length*" [farewell_after "*1\r\n\$16385\r\n"]
        assert_equal {OK 0} [[connect] pipeline [list {AUTH secret} [list EXISTS {*}[lrepeat 20 none]]]]
    }

    test "a client that has not logged in cannot pile up replies" {
        with_setting requirepass secret
        set client [connect]
        set requests [string repeat "PING\r\n" 100000]
        for {set round 0} {![catch {$client write $requests}]} {incr round} {
            assert {$round < 50}
        }
    }

    test "a connection that speaks HTTP is dropped before its body runs" {
        farewell_after "POST / HTTP/1.1\r\n\r\nSET planted 1\r\n"
        farewell_after "PUT / HTTP/1.1\r\nHost: localhost\r\n\r\nSET planted 1\r\n"
        assert_equal 0 [r EXISTS planted]
    }

    test "a hostile glob pattern does not backtrack" {
        r SET [string repeat a 100000] 1
        assert_equal {} [r KEYS [string repeat a* 5000]b]
    }

    test "requests for endless work are refused" {
        r SADD set a
        r HSET hash a 1
        r ZADD zset 1 a
        foreach request {{SRANDMEMBER set} {HRANDFIELD hash} {ZRANDMEMBER zset}} {
            assert_error "ERR value is out of range*" {r {*}$request -4000000000}
        }
        r MSET left [string repeat a 200000] right [string repeat b 200000]
        assert_error "ERR Insufficient memory*" {r LCS left right}
    }

    test "a pattern cannot make every key costly" {
        foreach pattern [list [string repeat * 1025] "*\[[string repeat a 1023]\]"] {
            assert_error "ERR a *set* or a run of stars*" {r KEYS $pattern}
            assert_error "ERR a *set* or a run of stars*" {r SCAN 0 MATCH $pattern}
        }
    }

    test "naming a large value again and again is refused" {
        r SETRANGE large 1000000 x
        r SADD wide [string repeat x 1000000]
        r PFADD counter a
        r PFDEBUG TODENSE counter
        foreach {request key} {
            SUNION wide {SINTERSTORE out} wide {ZUNION 30000} wide {ZINTERCARD 30000} wide {BITOP OR out} large
            PFCOUNT counter
        } {
            assert_error "ERR keys that are named more than 16 times*" {r {*}$request {*}[lrepeat 30000 $key]}
        }
        assert_equal 1 [r SUNIONSTORE out {*}[lrepeat 100 wide]]
    }

    test "SORT cannot multiply its input without end" {
        set client [patient_client]
        r SETRANGE large 1000000 x
        r RPUSH names {*}[lrepeat 5000 ge]
        assert_error "ERR more than 16 GET patterns*" {r SORT names ALPHA {*}[lrepeat 5000 GET #]}
        assert_error "ERR repeated copies*" {$client SORT names BY nosort GET lar* STORE sorted}
        assert_error "ERR repeated copies*" {$client SORT names BY lar* ALPHA}
        assert_equal 0 [r EXISTS sorted]
    }

    test "one reply cannot take all memory" {
        set client [patient_client]
        r SETRANGE large 1000000 x
        set repeats [lrepeat 5000 large]
        assert_error "*reply is too large*" {$client EVAL {redis.call('MGET', unpack(KEYS))} 5000 {*}$repeats}
        assert_equal PONG [$client EVAL {return redis.call('PING')} 0]
        $client send MGET {*}$repeats
        assert_equal "" [$client wait_closed]
        [server] wait_for_log "one reply is far larger"
    }

    test "a user's rules are bounded" {
        set rules {}
        for {set i 0} {$i < 10001} {incr i} {
            lappend rules ()
        }
        assert_error "*at most 10000 rules" {r ACL SETUSER greedy {*}$rules}
    }
}

test "with few descriptors, clients are refused and the log goes on" {
    with_server {appendonly yes} -wrapper {sh -c {ulimit -n 64; exec "$@"} sh} {
        r SET before 1
        for {set i 0} {$i < 80} {incr i} {
            set last [connect]
        }
        assert_match "*max number of clients*" [$last wait_closed]
        r BGREWRITEAOF
        r SET during 1
        wait_for {[info_field aof_rewrite_in_progress] == 0}
        assert_equal ok [info_field aof_last_bgrewrite_status]
        [server] kill
        [server] start
        assert_equal 2 [r EXISTS before during]
    }
}
