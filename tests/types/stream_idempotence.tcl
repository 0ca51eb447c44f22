# An XADD with IDMP or IDMPAUTO can be repeated safely.

source tests/aof/helpers.tcl
source tests/types/stream_helpers.tcl

proc add_once {producer request args} {
    r XADD s {*}$args IDMP $producer $request * n 1
}

proc tracked {} {
    list [stream_field s pids-tracked] [stream_field s iids-tracked]
}

with_server {appendonly yes appendfsync no stream-idmp-duration 3600} {
    test "a repeat adds nothing and gives the first ID, also after that entry has gone" {
        r DEL s
        set first [add_once p 1]
        assert_equal $first [add_once p 1 MAXLEN 0]
        assert_not_equal $first [add_once q 1 MAXLEN 1]
        assert_equal $first [add_once p 1]
        assert_equal {1 2 2} [lmap name {length iids-added iids-duplicates} {stream_field s $name}]
        assert_error "*only with auto-generated IDs" {r XADD s IDMP p 2 9999999999999-0 n 1}
    }

    test "IDMPAUTO tells requests apart by their pairs, in any order" {
        r DEL s
        foreach pairs {{a 1 b 2} {b 2 a 1} {a 2 b 1} {ab c} {a bc} {a 1 a 1} {b 2 b 2} {a 1} {a 1}} {
            r XADD s IDMPAUTO p * {*}$pairs
        }
        assert_equal 7 [r XLEN s]
    }

    test "each producer's oldest requests make room, and a new limit forgets all" {
        fill_stream s 1
        r XCFGSET s IDMP-MAXSIZE 2
        set ids [lmap {producer request} {q 1 p 1 p 2 p 3} {add_once $producer $request}]
        r XCFGSET s IDMP-MAXSIZE 2
        assert_equal {2 3} [tracked]
        assert_equal [lrange $ids 2 3] [list [add_once p 2] [add_once p 3]]
        assert_not_equal [lindex $ids 1] [add_once p 1]
        r XCFGSET s IDMP-DURATION 50
        assert_equal {0 0} [tracked]
    }

    test "records lapse by the time in their entry's ID, and later entries free them" {
        fill_stream s 1
        r pipeline [lmap n [lsearch -all [lrepeat 100 x] x] {list XIDMPRECORD s p$n old 1-0}]
        set full [r MEMORY USAGE s]
        assert_not_equal 1-0 [add_once p99 old]
        r pipeline [lrepeat 10 {XADD s * n 1}]
        assert {[r MEMORY USAGE s] < $full / 4}
        assert_equal {1 1} [tracked]
    }

    test "a stream that uses none of it has the classic fields and payload" {
        fill_stream s 1
        assert_equal 20 [llength [r XINFO STREAM s]]
        assert_equal \x13 [string index [r DUMP s] 0]
    }

    foreach preamble {none yes no} {
        test "requests and limits survive a kill, after a rewrite with preamble $preamble" {
            r DEL s
            set ids [list [add_once p 1] [r XADD s IDMPAUTO p * a 1] [add_once q 1 MAXLEN 0]]
            if {$preamble ne "none"} {
                r CONFIG SET aof-use-rdb-preamble $preamble
                r BGREWRITEAOF
                wait_for {[info_field aof_rewrite_in_progress] == 0 && [info_field aof_rewrite_scheduled] == 0}
            }
            [server] kill
            [server] start {stream-idmp-duration 7}
            defer r CONFIG SET stream-idmp-duration 3600
            assert_equal $ids [list [add_once p 1] [r XADD s IDMPAUTO p * a 1] [add_once q 1]]
            assert_equal {0 3600} [list [r XLEN s] [stream_field s idmp-duration]]
        }
    }
}

test "a promoted replica knows the requests from before and after its full sync" {
    set primary [start_server {repl-diskless-sync-delay 0 stream-idmp-duration 3600}]
    set ids [list [add_once p 1]]
    set replica [start_server [list replicaof "127.0.0.1 [$primary port]"]]
    wait_for {[$replica field master_link_status] eq "up"}
    lappend ids [$primary XADD s IDMP p 2 * n 1]
    wait_for {[$replica XLEN s] == 2}
    $primary kill
    $replica REPLICAOF NO ONE
    assert_equal $ids [list [add_once p 1] [add_once p 2]]
}

test "in Redis's log a first request has its ID, and a repeat adds nothing however late it is replayed" {
    set dir [temp_dir]
    write_file $dir/appendonly.aof [join [lmap command {
        {XADD s IDMP p 1 5-0 n 1} {XADD s IDMP p 1 * n 1} {XADD s MAXLEN = 8 IDMP p 1 NOMKSTREAM 9999999999999-0 n 1}
    } {encode_command {*}$command}] ""]
    start_server {appendonly yes} -dir $dir
    assert_equal {5-0 9999999999999-0} [entry_ids [r XRANGE s - +]]
    assert_equal 9999999999999-0 [add_once p 1]
}

test "a repeat is not answered before the first request is safe" {
    start_faulty {appendfsync always}
    fault_on sync-waits
    set producers [list [connect -deferred 1] [connect -deferred 1]]
    [lindex $producers 0] XADD s IDMP p 1 * n 1
    wait_for_step sync
    [lindex $producers 1] XADD s IDMP p 1 * n 1
    wait_for {[info_field aof_waiting_clients] == 2}
    fault_off sync-waits
    assert_equal {*}[lmap producer $producers {$producer read}]
}
