# Redis loads our log, and we load a plain one of its own.
source tests/aof/helpers.tcl

foreach {stage preamble} {"as appended" yes "rewritten with a preamble" yes "rewritten as commands" no} {
    test "Redis loads our log $stage" {
        start_server [list appendonly yes aof-use-rdb-preamble $preamble]
        fill_every_type
        if {$stage ne "as appended"} {
            rewrite
        }
        r pipeline {MULTI {APPEND text !} {RPUSH list last} EXEC}
        set expected [describe_every_type]
        [server] stop
        set check [run_program [list redis-check-aof [log_path]]]
        assert_equal 0 [dict get $check status] [dict get $check output]
        start_redis {appendonly yes} -dir [[server] dir]
        assert_equal $expected [describe_every_type]
    }
}

test "we load a plain log that Redis wrote" {
    start_redis {appendonly yes aof-timestamp-enabled yes}
    fill_every_type
    set expected [describe_every_type]
    [server] stop
    set written [glob [[server] dir]/appendonlydir/*.incr.aof]
    new_server {appendonly yes}
    file copy $written [log_path]
    [server] start
    assert_equal $expected [describe_every_type]
}

foreach peer {redis-7.2 redis-8.8 valkey-9.1} {
    test "$peer loads a log that ends on a reserve" {
        set ours [start_server {appendonly yes appendfsync always aof-reserve yes}]
        wait_for {[r INCR n] && [info_field aof_reserve_bytes] > 0}
        set count [r INCR n]
        $ours kill
        assert_equal $count [[start_peer $peer {appendonly yes aof-load-truncated no} -dir [$ours dir]] GET n]
    }
}
