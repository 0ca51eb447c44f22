# What a job queue needs beyond the classic commands: removal that respects groups, XNACK and XREADGROUP CLAIM.

source tests/types/stream_helpers.tcl

# Six entries. The group g holds 1 to 5 pending, and h holds 1 and 2.
proc fill_queue {} {
    fill_stream s 6
    r pipeline {
        {XGROUP CREATE s g 0} {XREADGROUP GROUP g c COUNT 5 STREAMS s >}
        {XGROUP CREATE s h 0} {XREADGROUP GROUP h c COUNT 2 STREAMS s >}
    }
}

proc stream_ids {} {
    entry_ids [r XRANGE s - +]
}

proc pending_ids {group} {
    entry_ids [pending_entries s $group]
}

with_server {stream-node-max-entries 4} {
    test "XREAD + gives the last entry that is still there, or waits for one" {
        fill_stream s 6
        assert_equal 6-0 [read_ids [r XREAD COUNT 5 STREAMS s +]]
        r XDEL s 6
        assert_equal 5-0 [read_ids [r XREAD STREAMS s +]]
        r XTRIM s MAXLEN 0
        assert_equal {} [r XREAD STREAMS s missing + +]
        set waiter [connect -deferred 1]
        $waiter XREAD BLOCK 0 STREAMS s +
        wait_for_blocked 1
        r pipeline {MULTI {XADD s 7 n 7} {XADD s 8 n 8} EXEC}
        assert_equal 8-0 [read_ids [$waiter read]]
        r XGROUP CREATE s g 0
        assert_error "ERR The + ID is meaningless*" {r XREADGROUP GROUP g c STREAMS s +}
    }

    test "XDELEX leaves, drops or respects what groups still need" {
        fill_queue
        assert_equal {1 -1 -1} [r XDELEX s IDS 3 1 1 99]
        assert_equal {1-0 2-0} [pending_ids h]
        assert_equal {-1 1} [r XDELEX s DELREF IDS 2 1 2]
        assert_equal {{3-0 4-0 5-0} {}} [list [pending_ids g] [pending_ids h]]
        r XACK s g 3
        assert_equal {2 2} [r XDELEX s ACKED IDS 2 3 4]
        r XREADGROUP GROUP h c NOACK STREAMS s >
        assert_equal {1 2 2} [r XDELEX s IDS 3 3 4 6 ACKED]
        assert_equal {4-0 5-0 6-0} [stream_ids]
    }

    test "XACKDEL removes only what was pending, and with ACKED waits for the last group" {
        fill_queue
        assert_equal {2 -1 -1} [r XACKDEL s g ACKED IDS 3 1 1 6]
        assert_equal 1 [r XACKDEL s h ACKED IDS 1 1]
        assert_equal 1 [r XACKDEL s g DELREF IDS 1 2]
        assert_equal {{3-0 4-0 5-0 6-0} {}} [list [stream_ids] [pending_ids h]]
        assert_equal {-1 -1} [r XACKDEL s nobody IDS 2 3 4]
    }

    test "a bad argument changes nothing" {
        fill_queue
        set before [stream_state [server] s]
        assert_error "ERR Invalid stream ID*" {r XDELEX s IDS 2 1 x}
        assert_error "ERR Invalid stream ID*" {r XACKDEL s g IDS 2 1 x}
        assert_error "ERR Invalid stream ID*" {r XNACK s g FAIL IDS 2 1 x}
        assert_error "ERR syntax error" {r XDELEX s IDS 1 1 ACKED DELREF}
        assert_error "ERR The `numids`*" {r XDELEX s IDS 9223372036854775807 1}
        assert_error "ERR Invalid RETRYCOUNT*" {r XNACK s g FAIL IDS 1 1 RETRYCOUNT -1}
        assert_equal $before [stream_state [server] s]
    }

    test "a trim with ACKED goes round what is still needed, and the lag stays known" {
        fill_queue
        r pipeline {{XGROUP DESTROY s h} {XACK s g 1 3 5}}
        assert_equal 2 [r XTRIM s MAXLEN 4 ACKED]
        assert_equal {2-0 4-0 5-0 6-0} [stream_ids]
        r XADD s ACKED MINID 99 7 n 7
        assert_equal {2-0 4-0 6-0 7-0} [stream_ids]
        assert_equal 2 [group_field s lag]
    }

    test "a trim with DELREF ends the pending state of what it removes" {
        fill_queue
        assert_equal 1 [r XTRIM s KEEPREF MAXLEN 5]
        assert_equal 2 [r XTRIM s MINID 4 DELREF]
        assert_equal {{1-0 4-0 5-0} 1-0} [list [pending_ids g] [pending_ids h]]
    }

    test "XNACK leaves an entry pending without an owner, and its mode sets the count" {
        fill_queue
        assert_equal 1 [r XNACK s g SILENT IDS 2 1 6]
        r pipeline {{XNACK s g FAIL IDS 1 2} {XNACK s g FATAL IDS 1 3} {XNACK s g FAIL IDS 2 6 7 RETRYCOUNT 4 FORCE}}
        assert_equal {{1-0 {} -1 0} {2-0 {} -1 1} {3-0 {} -1 9223372036854775807} {6-0 {} -1 4}} \
            [r XPENDING s g IDLE 900000000000000 - + 10]
        assert_equal {6 1-0 6-0 {{c 2}}} [r XPENDING s g]
        assert_equal 2-0 [r XCLAIM s g d 900000000000000 2 4 JUSTID]
        r pipeline {{XACK s g 1} {XGROUP DELCONSUMER s g c}}
        assert_equal 2 [dict get [lindex [dict get [r XINFO STREAM s FULL] groups] 0] nacked-count]
    }

    test "CLAIM gives released entries as they came back, then the longest idle, then new ones" {
        fill_queue
        r pipeline {{XNACK s g FAIL IDS 2 5 4} {XCLAIM s g c 0 2 IDLE 900000} {XCLAIM s g c 0 1 IDLE 800000} {COPY s t REPLACE}}
        foreach key {s t} {
            set entries [lindex [r XREADGROUP GROUP g d CLAIM 700000 STREAMS $key >] 0 1]
            assert_equal {5-0 4-0 2-0 1-0 6-0} [entry_ids $entries]
            assert_between 900000 1000000 [lindex $entries 2 2]
            assert_equal {2 {6-0 {n 6} 0 0}} [list [lindex $entries 2 3] [lindex $entries 4]]
        }
        assert_equal {{1-0 d 3} {2-0 d 3} {3-0 c 1} {4-0 d 2} {5-0 d 2} {6-0 d 1}} [pending_entries s g]
        r XDEL s 3
        assert_equal {5-0 4-0} [read_ids [r XREADGROUP GROUP g e COUNT 2 CLAIM 0 STREAMS s >]]
    }

    test "a reader that waits to claim wakes when an entry is released, or has been idle long enough" {
        fill_queue
        r XREADGROUP GROUP g c STREAMS s >
        set waiter [connect -deferred 1]
        foreach {wake id} {{XNACK s g FAIL IDS 1 3} 3-0 {XCLAIM s g c 0 4 IDLE 599950} 4-0} {
            $waiter XREADGROUP GROUP g d BLOCK 0 CLAIM 600000 STREAMS s >
            wait_for_blocked 1
            r {*}$wake
            assert_equal $id [read_ids [$waiter read]]
        }
    }

    test "a waiting reader claims nothing while writes are paused" {
        fill_queue
        r XREADGROUP GROUP g c STREAMS s >
        set waiter [connect -deferred 1]
        $waiter XREADGROUP GROUP g d BLOCK 0 CLAIM 600000 STREAMS s >
        wait_for_blocked 1
        r pipeline {MULTI {XCLAIM s g c 0 4 IDLE 599950} {CLIENT PAUSE 600000 WRITE} EXEC}
        defer r CLIENT UNPAUSE
        wait_for {[r XPENDING s g IDLE 600100 - + 1 c] ne ""}
        r CLIENT UNPAUSE
        assert_equal 4-0 [read_ids [$waiter read]]
    }
}
