# A large string is sent from where it is stored. Its reply must still be what the value was at that moment.

# More than the sockets take, so that most of a reply waits in the server until the client reads.
set ::LARGE [expr {12 << 20}]

proc start_with_large_value {{directives {}}} {
    start_server $directives
    r SETRANGE large [expr {$::LARGE - 1}] x
    r SETRANGE large 0 first
    return "first[string repeat \0 [expr {$::LARGE - 6}]]x"
}

# Returns a client whose GET has run and whose reply is unread.
proc slow_reader {} {
    r CONFIG RESETSTAT
    set client [connect]
    $client send GET large
    wait_for {[string match *cmdstat_get:* [r INFO commandstats]]}
    return $client
}

test "a large reply is unchanged by whatever happens to its key while it waits" {
    set value [start_with_large_value]
    r COPY large original
    set last [expr {$::LARGE - 1}]
    foreach change [list [list SETRANGE large $last y] [list SETBIT large [expr {8 * $last}] 1] \
        [list BITFIELD large SET u8 #$last 7] [list SET large [string repeat z $::LARGE]] {APPEND large more} \
        [list SETRANGE large [expr {2 * $last}] y] {DEL large} {FLUSHALL ASYNC}] {
        r COPY original large REPLACE
        set reader [slow_reader]
        r {*}$change
        # Whatever was freed is used again.
        r SETRANGE other $last o
        r DEL other
        assert {[$reader read] eq $value} [lindex $change 0]
        assert_not_equal [r EXISTS large][r BITCOUNT large] 1[r BITCOUNT original] [lindex $change 0]
        $reader close
    }
}

test "a large reply is unchanged by a write that keeps the value's length" {
    start_server
    # A sparse HyperLogLog with a byte for each register, whose cached count is stale.
    set value "HYLL\x01[string repeat \0 10]\x80[string repeat \x80\x84 8192]"
    r SET counter $value
    r MULTI
    r GET counter
    r PFCOUNT counter
    r GET counter
    lassign [r EXEC] before - after
    assert {$before eq $value && $after ne $value}
}

test "readers of a large value share it, are each charged for it, and let go of it" {
    set value [start_with_large_value]
    set before [info_field used_memory]
    set readers [lmap - {1 2 3 4} {slow_reader}]
    assert_between 0 [expr {$::LARGE / 4}] [expr {abs([info_field used_memory] - $before)}]
    assert_between [expr {4 * $::LARGE}] [expr {5 * $::LARGE}] [info_field mem_clients_normal]
    assert_between [expr {$::LARGE / 2}] [expr {2 * $::LARGE}] [info_field used_memory_dataset]
    r DEL large
    assert {[[lindex $readers 0] read] eq $value}
    foreach reader $readers {
        $reader close
    }
    wait_for {[info_field used_memory] < $before - $::LARGE / 2 && [info_field mem_clients_normal] < $::LARGE / 4}
}

test "a client that passes a limit in the middle of a reply lets go of what it has borrowed" {
    foreach limit {{client-output-buffer-limit {normal 30mb 0 0}} {maxmemory-clients 30mb}} {
        start_with_large_value
        r CONFIG SET {*}$limit
        set before [info_field used_memory]
        set client [connect]
        $client send MGET large large large large
        assert_equal "" [$client wait_closed]
        r DEL large
        wait_for {[info_field used_memory] < $before - $::LARGE / 2}
    }
}

test "writes between the reads of a large value do not let one reply take all memory" {
    if {[is_sanitized]} {
        skip "a sanitizer keeps every outgrown buffer"
    }
    start_server
    r SETRANGE large 1000000 x
    set client [connect]
    set patient [connect]
    $patient timeout 120
    set pair [encode_command GET large][encode_command SETBIT large 0 1]
    $client write [encode_command MULTI][string repeat $pair 1000][encode_command EXEC]
    wait_for {[$patient GETBIT large 0]} 120
    [server] wait_for_log "one reply is far larger"
}

test "large and small replies keep their order, through transactions, dropped replies and the gate" {
    start_server {appendonly yes appendfsync always}
    foreach {key length} {a 16383 b 16384 c 70000 d 900000 e 3} {
        r SET $key [set values($key) [random_bytes $length]]
    }
    set keys [array names values]
    set client [connect]
    for {set round 0} {$round < 10} {incr round} {
        set expected {}
        set requests {}
        for {set step 0} {$step < 20} {incr step} {
            set key [random_choice $keys]
            set many [lmap - [lrepeat [expr {1 + [random_int 40]}] -] {random_choice {a b c e}}]
            switch [random_int 5] {
                0 {
                    lappend requests [list GET $key]
                    lappend expected $values($key)
                }
                1 {
                    lappend requests [list MGET {*}$many]
                    lappend expected [lmap each $many {set values($each)}]
                }
                2 {lappend requests {CLIENT REPLY SKIP} [list MGET {*}$many]}
                3 {
                    lappend expected $values($key)
                    set values($key) [string reverse $values($key)]
                    lappend requests [list SET $key $values($key) GET]
                }
                4 {
                    lappend requests MULTI [list GET $key] [list SETRANGE $key 0 $round] EXEC
                    lappend expected OK QUEUED QUEUED [list $values($key) [string length $values($key)]]
                    set values($key) [string replace $values($key) 0 0 $round]
                }
            }
        }
        $client write [join [lmap request $requests {encode_command {*}$request}] ""]
        foreach reply $expected {
            assert {[$client read] eq $reply} "round $round"
        }
    }
    assert_equal PONG [$client PING]
}
