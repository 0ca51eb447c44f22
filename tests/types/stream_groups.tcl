source tests/types/stream_helpers.tcl

# A stream `s` of COUNT entries, whose group g has given the first DELIVERED to alice.
proc fill_group {count delivered} {
    fill_stream s $count
    r XGROUP CREATE s g 0 MKSTREAM
    if {$delivered > 0} {
        r XREADGROUP GROUP g alice COUNT $delivered STREAMS s >
    }
}

proc blocked_reader {consumer args} {
    set blocked [info_field blocked_clients]
    set reader [connect -deferred 1]
    $reader XREADGROUP GROUP g $consumer BLOCK 0 {*}$args STREAMS s >
    wait_for_blocked [incr blocked]
    return $reader
}

with_server {stream-node-max-entries 10} {
    test "XGROUP creates, moves and destroys groups" {
        r DEL s
        assert_error "ERR The XGROUP subcommand requires the key to exist*" {r XGROUP CREATE s g $}
        assert_error "ERR Invalid stream ID*" {r XGROUP CREATE s g bad MKSTREAM}
        assert_equal 0 [r EXISTS s]
        r XGROUP CREATE s g $ MKSTREAM
        assert_error "BUSYGROUP*" {r XGROUP CREATE s g 0}
        assert_error "NOGROUP No such consumer group 'h' for key name 's'" {r XGROUP SETID s h 0}
        assert_error "ERR value for ENTRIESREAD must be positive or -1" {r XGROUP SETID s g 0 ENTRIESREAD -2}
        r XGROUP SETID s g 7 ENTRIESREAD 3
        assert_equal {7-0 3} [list [group_field s last-delivered-id] [group_field s entries-read]]
        assert_equal {1 0} [list [r XGROUP DESTROY s g] [r XGROUP DESTROY s g]]
    }

    test "each entry goes to one consumer and is pending until acknowledged" {
        fill_group 5 2
        assert_equal {3-0} [read_ids [r XREADGROUP GROUP g bob COUNT 1 STREAMS s >]]
        assert_equal {4-0 5-0} [read_ids [r XREADGROUP GROUP g bob NOACK STREAMS s >]]
        assert_equal "*-1\r\n" [r raw XREADGROUP GROUP g bob STREAMS s >]
        assert_equal {3 1-0 3-0 {{alice 2} {bob 1}}} [r XPENDING s g]
        assert_error "ERR Invalid stream ID*" {r XACK s g 1 bad}
        assert_equal 2 [r XACK s g 1 1 3 4]
        assert_equal {{2-0 alice 1}} [pending_entries s g]
        assert_equal 1 [r XGROUP DELCONSUMER s g alice]
        assert_equal "*4\r\n:0\r\n\$-1\r\n\$-1\r\n*-1\r\n" [r raw XPENDING s g]
    }

    test "history is delivered again, with null for deleted entries" {
        fill_group 3 3
        r XDEL s 2
        assert_equal {{s {{2-0 {}} {3-0 {n 3}}}}} [r XREADGROUP GROUP g alice STREAMS s 1]
        assert_equal {{1-0 alice 1} {2-0 alice 1} {3-0 alice 2}} [pending_entries s g]
        assert_equal {{s {}}} [r XREADGROUP GROUP g bob BLOCK 0 STREAMS s 0]
    }

    test "moving a group back hands pending entries over" {
        fill_group 2 2
        r XGROUP SETID s g 0
        r XREADGROUP GROUP g bob COUNT 1 STREAMS s >
        assert_equal {{1-0 bob 1} {2-0 alice 1}} [pending_entries s g]
        assert_equal {{2-0 alice 1}} [pending_entries s g alice]
    }

    test "XREADGROUP checks every stream before it reads any" {
        fill_group 2 0
        assert_error "NOGROUP No such key 'missing' or consumer group 'g' in XREADGROUP with GROUP option" {
            r XREADGROUP GROUP g alice STREAMS s missing > >
        }
        assert_error "ERR The $ ID is meaningless*" {r XREADGROUP GROUP g alice STREAMS s $}
        assert_error "ERR Missing GROUP option for XREADGROUP" {r XREADGROUP COUNT 1 NOACK STREAMS s >}
        assert_equal {0 0} [list [group_field s pending] [group_field s consumers]]
    }

    test "XPENDING filters by range, idle time and consumer" {
        fill_group 4 4
        r XCLAIM s g bob 0 2 4 IDLE 500000
        assert_equal {2-0 4-0} [entry_ids [r XPENDING s g IDLE 400000 - + 10]]
        assert_equal {2-0 3-0} [entry_ids [r XPENDING s g (1-0 + 2]]
        assert_equal {4-0} [entry_ids [r XPENDING s g 3 + 10 bob]]
        assert_equal {} [r XPENDING s g - + 10 nobody]
        assert_between 500000 600000 [lindex [r XPENDING s g 2 2 1] 0 2]
        assert_error "ERR syntax error" {r XPENDING s g IDLE 1 - +}
        assert_error "NOGROUP*" {r XPENDING s h}
    }

    test "XCLAIM honours idle time and each option" {
        fill_group 6 4
        assert_equal {} [r XCLAIM s g bob 500000 1]
        assert_equal {{1-0 {n 1}}} [r XCLAIM s g bob 0 1 5]
        assert_equal {2-0} [r XCLAIM s g bob 0 2 JUSTID TIME 1000]
        assert_equal {2-0} [r XCLAIM s g carol 500000 2 3 JUSTID RETRYCOUNT 9]
        assert_equal {5-0} [r XCLAIM s g bob 500000 5 99 FORCE JUSTID LASTID 5]
        r XDEL s 4
        assert_equal {} [r XCLAIM s g bob 500000 4]
        assert_equal {{1-0 bob 2} {2-0 carol 9} {3-0 alice 1} {5-0 bob 1}} [pending_entries s g]
        assert_equal 5-0 [group_field s last-delivered-id]
        assert_error "ERR Unrecognized XCLAIM option 'IDLE'" {r XCLAIM s g bob 0 1 IDLE}
    }

    test "XAUTOCLAIM pages through the pending entries and drops deleted ones" {
        fill_group 30 30
        r XDEL s 2
        assert_equal {4-0 {{1-0 {n 1}} {3-0 {n 3}}} 2-0} [r XAUTOCLAIM s g bob 0 - COUNT 3]
        assert_equal {0-0 {29-0 30-0} {}} [r XAUTOCLAIM s g bob 0 (28-0 JUSTID]
        assert_equal {{1-0 bob 2} {3-0 bob 2} {29-0 bob 1} {30-0 bob 1}} [pending_entries s g bob]
        assert_equal {22-0 {} {}} [r XAUTOCLAIM s g bob 500000 - COUNT 2]
        assert_error "ERR COUNT must be > 0" {r XAUTOCLAIM s g bob 0 - COUNT 9223372036854775807}
    }

    test "lag is known unless a deletion lies ahead" {
        fill_group 6 0
        assert_equal {{} 6} [list [group_field s entries-read] [group_field s lag]]
        r XREADGROUP GROUP g alice COUNT 2 STREAMS s >
        assert_equal {2 4} [list [group_field s entries-read] [group_field s lag]]
        r XDEL s 4
        assert_equal {} [group_field s lag]
        r XREADGROUP GROUP g alice STREAMS s >
        assert_equal {6 0} [list [group_field s entries-read] [group_field s lag]]
    }

    test "entries that were trimmed unread do not count as lag" {
        fill_group 6 1
        r XTRIM s MAXLEN 2
        assert_equal {1 2} [list [group_field s entries-read] [group_field s lag]]
        r XREADGROUP GROUP g alice COUNT 1 STREAMS s >
        assert_equal {5 1} [list [group_field s entries-read] [group_field s lag]]
        r XTRIM s MAXLEN 0
        assert_equal 0 [group_field s lag]
    }

    test "a read that passes a deleted entry leaves no lag behind" {
        fill_group 3 1
        r XDEL s 2
        r XREADGROUP GROUP g alice STREAMS s >
        assert_equal {3 0} [list [group_field s entries-read] [group_field s lag]]
    }

    test "a consumer exists from its first attempt, and is active from its first entry" {
        fill_group 0 0
        r XREADGROUP GROUP g c STREAMS s >
        r XCLAIM s g b 0 1
        r XAUTOCLAIM s g a 0 0
        assert_equal {1 0} [list [r XGROUP CREATECONSUMER s g d] [r XGROUP CREATECONSUMER s g d]]
        assert_equal {{a -1} {b -1} {c -1} {d -1}} [lmap consumer [r XINFO CONSUMERS s g] {
            list [dict get $consumer name] [dict get $consumer inactive]
        }]
        r XADD s 1 n 1
        r XREADGROUP GROUP g a STREAMS s >
        assert_between 0 60000 [dict get [lindex [r XINFO CONSUMERS s g] 0] inactive]
    }

    test "XINFO STREAM FULL lists up to COUNT of everything" {
        fill_group 12 12
        assert_equal 10 [llength [dict get [r XINFO STREAM s FULL] entries]]
        set group [lindex [dict get [r XINFO STREAM s FULL COUNT 2] groups] 0]
        assert_match {name g last-delivered-id 12-0 entries-read 12 lag 0 pel-count 12 pending\
            {{1-0 alice * 1} {2-0 alice * 1}} consumers {{name alice seen-time * active-time * pel-count 12\
            pending {{1-0 * 1} {2-0 * 1}}}}} $group
        assert_equal {{1-0 {n 1}} {12-0 {n 12}}} [list [stream_field s first-entry] [stream_field s last-entry]]
    }

    test "COPY takes the groups along, and shares nothing" {
        fill_group 25 15
        r COPY s copy REPLACE
        set state [stream_state [server] s]
        r DEL s
        assert_equal $state [stream_state [server] copy]
    }

    test "blocked consumers are served in order of arrival" {
        fill_group 0 0
        set first [blocked_reader first COUNT 1]
        set second [blocked_reader second]
        r XADD s 1 n 1
        assert_equal 1-0 [read_ids [$first read]]
        wait_for_blocked 1
        r XADD s 2 n 2
        assert_equal 2-0 [read_ids [$second read]]
        assert_equal {{1-0 first 1} {2-0 second 1}} [pending_entries s g]
    }

    foreach {commands error} {
        {{XGROUP DESTROY s g}} NOGROUP*
        {{DEL s}} NOGROUP*
        {FLUSHALL} NOGROUP*
        {{SWAPDB 0 7}} NOGROUP*
        {{RENAME s elsewhere}} NOGROUP*
        {{PEXPIRE s 1}} NOGROUP*
        {{SET s text}} WRONGTYPE*
    } {
        test "a blocked consumer is told of [lindex $commands 0]" {
            fill_group 0 0
            set reader [blocked_reader alice]
            r pipeline $commands
            assert_error $error {$reader read}
        }
    }
}
