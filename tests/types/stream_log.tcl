source tests/aof/helpers.tcl
source tests/types/stream_helpers.tcl

# The commands that the body adds to the log, as lists of words, without SELECT.
proc logged_by {body} {
    set start [string length [logged_bytes]]
    uplevel 1 $body
    set lines [split [string map {"\r\n" "\n"} [string range [logged_bytes] $start end]] "\n"]
    set commands {}
    while {[llength $lines] > 0} {
        set lines [lassign $lines header]
        if {[regexp {^\*(\d+)$} $header -> count]} {
            set command [lmap {size word} [lrange $lines 0 [expr {2 * $count - 1}]] {set word}]
            set lines [lrange $lines [expr {2 * $count}] end]
            if {[lindex $command 0] ne "SELECT"} {
                lappend commands $command
            }
        }
    }
    return $commands
}

proc stream_states {keys} {
    lmap key $keys {stream_state [server] $key}
}

proc assert_survives_restart {keys} {
    set before [stream_states $keys]
    crash_and_start
    assert_equal $before [stream_states $keys]
}

with_server {appendonly yes appendfsync no aof-use-rdb-preamble no stream-node-max-entries 4} {
    test "XADD is logged with the ID that it chose, and a trim with the length that it left" {
        fill_stream s 10
        assert_equal {{XADD s 10-1 a 1}} [logged_by {r XADD s 10-* a 1}]
        assert_equal {{XADD s MAXLEN 8 11-0 a 1}} [logged_by {r XADD s MINID ~ 7 LIMIT 50 11 a 1}]
        assert_equal {{XTRIM s MAXLEN 4}} [logged_by {r XTRIM s MAXLEN ~ 2}]
        set logged [logged_by {set id [r XADD s MAXLEN ~ 4 * a 1]}]
        assert_equal [list [list XADD s $id a 1]] $logged
    }

    test "removals that respect groups are logged in classic words" {
        fill_stream s 6
        r pipeline {{XGROUP CREATE s g 0} {XREADGROUP GROUP g c STREAMS s >} {XACK s g 5}}
        assert_equal {MULTI {XACK s g 1-0} {XDEL s 1-0} EXEC} [logged_by {r XACKDEL s g IDS 2 1 9}]
        assert_equal {MULTI {XTRIM s MAXLEN 4} {XACK s g 2-0} EXEC} [logged_by {r XTRIM s MINID 3 DELREF}]
        assert_equal {{XADD s MAXLEN 4 7-0 a 1}} [logged_by {r XADD s KEEPREF MAXLEN 4 7 a 1}]
        assert_equal {{XACK s g 3-0}} [logged_by {r XDELEX s DELREF IDS 1 3}]
        assert_equal {MULTI {XDEL s 5-0} {XSETID s 7-0 ENTRIESADDED 7 MAXDELETEDID 1-0} EXEC} \
            [logged_by {r XTRIM s MAXLEN 0 ACKED}]
    }

    test "XREADGROUP is logged as one unit of claims and the group's position" {
        fill_stream s 3
        r XGROUP CREATE s g 0
        assert_match {MULTI {XGROUP CREATECONSUMER s g c} {XCLAIM s g c 0 1-0 2-0 TIME * RETRYCOUNT 1 FORCE JUSTID}\
            {XGROUP SETID s g 2-0 ENTRIESREAD 2} EXEC} [logged_by {r XREADGROUP GROUP g c COUNT 2 STREAMS s >}]
        assert_equal {{XGROUP SETID s g 3-0 ENTRIESREAD 3}} [logged_by {r XREADGROUP GROUP g c NOACK STREAMS s >}]
        assert_match {{XCLAIM s g c 0 2-0 TIME * RETRYCOUNT 2 FORCE JUSTID}} [logged_by {
            r XREADGROUP GROUP g c STREAMS s 1
        }]
        r XDEL s 1
        assert_equal {{XACK s g 1-0}} [logged_by {r XAUTOCLAIM s g c 500000 0}]
    }

    test "commands that change nothing log nothing" {
        fill_stream s 1
        r pipeline {{XGROUP CREATE s g $} {XGROUP CREATECONSUMER s g c}}
        assert_equal {} [logged_by {
            r pipeline {
                {XTRIM s MAXLEN 1} {XDEL s 9} {XACK s g 1} {XREADGROUP GROUP g c STREAMS s >} {XCLAIM s g c 0 1}
                {XREADGROUP GROUP g c STREAMS s 0} {XAUTOCLAIM s g c 0 0} {XGROUP CREATECONSUMER s g c}
                {XGROUP DELCONSUMER s g d} {XGROUP DESTROY s h} {XADD missing NOMKSTREAM * a 1} {PUBLISH c m}
            }
        }]
    }

    test "what a blocked consumer was given survives a crash" {
        r DEL s
        r XGROUP CREATE s g $ MKSTREAM
        set reader [connect -deferred 1]
        $reader XREADGROUP GROUP g c BLOCK 0 STREAMS s >
        wait_for_blocked 1
        r XADD s 1 n 1
        $reader read
        assert_survives_restart s
        assert_equal {{1-0 c 1}} [pending_entries s g]
    }

    test "a rewrite keeps empty streams, idle consumers and pending entries whose entry is gone" {
        r pipeline {{DEL empty} {XGROUP CREATE empty g $ MKSTREAM} {XGROUP CREATECONSUMER empty g idle}}
        foreach key {trimmed holed} {
            fill_stream $key 200
            r XGROUP CREATE $key g 0
            r XREADGROUP GROUP g c STREAMS $key >
        }
        r XTRIM trimmed MAXLEN 100
        r XDEL holed 1 50 200
        rewrite
        assert_survives_restart {empty trimmed holed}
        assert_equal {200 200} [list [group_field trimmed pending] [group_field holed pending]]
    }

    test "random commands give the same streams after a replay and after each kind of rewrite" {
        set keys {a b c}
        foreach preamble {no yes} {
            r DEL {*}$keys
            for {set i 0} {$i < 1200} {incr i} {
                catch {r {*}[random_stream_write [random_choice $keys]]}
            }
            assert_survives_restart $keys
            r CONFIG SET aof-use-rdb-preamble $preamble
            rewrite
            assert_survives_restart $keys
        }
    }
}

test "a log from Redis may hold a LIMIT on an exact trim, and a last ID below a deleted one" {
    set dir [temp_dir]
    write_file [file join $dir appendonly.aof] [encode_commands {*}{
        {XADD s 1 a 1} {XADD s 2 a 1} {XADD s 3 a 1} {XADD s MAXLEN = 2 LIMIT 1 4 a 1} {XDEL s 4} {XSETID s 3}
    }]
    start_server {appendonly yes} -dir $dir
    assert_equal {3-0 3-0} [list [entry_ids [r XRANGE s - +]] [stream_field s last-generated-id]]
}
