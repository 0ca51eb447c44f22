# What a server knows of replication after a restart, from its snapshot or from its log.

source tests/repl/helpers.tcl

test "keys that expired while the primary was down cost no full sync" {
    set primary [start_node {save "3600 1"}]
    set replica [start_replica $primary]
    $primary DEBUG SET-ACTIVE-EXPIRE 0
    $primary EVAL {for i = 1, 500 do redis.call('SET', i, i, 'PX', 1) end} 0
    $primary pipeline {{SELECT 3} {HSET fields brief 1 lasting 1} {HPEXPIRE fields 1 FIELDS 1 brief}}
    $primary pipeline {{SET brief 1 PX 1} {SET lasting 1 EX 1000}}
    wait_for {![$primary EXISTS brief]}
    $primary restart
    assert_equal 0 [$primary DBSIZE]
    assert_between 500 501 [$primary field rdb_last_load_keys_expired]
    $primary pipeline {{SELECT 3} {HINCRBY fields brief 5}}
    assert_converges $primary $replica
    assert_equal 0 [$replica DBSIZE]
    assert_equal {0 1} [sync_counts $primary]
}

foreach {file directives} {snapshot {save "3600 1"} log {appendonly yes}} {
    test "a replica that stopped inside a transaction is unfit until a full sync, also from its $file" {
        set mock [new_mock_primary]
        set replica [start_node [list {*}[following $mock] {*}$directives]]
        set snapshot [snapshot_of {SET a 1}]
        $mock accept
        $mock full_sync length $snapshot
        $mock send MULTI {SET half 1} {SELECT 99} {SET other-half 1} EXEC
        wait_for {[string match *master_link_stopped:1* [$replica INFO replication]]}
        foreach rewrites {0 0 1} {
            if {$rewrites} {rewrite_on $replica}
            $replica restart
            assert_equal {1 0} [list [$replica GET half] [$replica field slave_priority]]
            assert_equal {PSYNC ? -1} [$mock accept]
        }
        $mock full_sync length $snapshot
        wait_for_link $replica
        $replica restart
        assert_equal 100 [$replica field slave_priority]
    }

    foreach {what command} {
        "a key" {SET own 1}
        "a consumer group" {XGROUP CREATE events own 0}
        "a library" {FUNCTION LOAD "#!lua name=own\nredis.register_function('f', function() end)"}
    } {
        test "$what of a replica's own is still known as that after a restart from its $file" {
            set old [start_node]
            $old XADD events * a 1
            set new [start_replica $old [list replica-read-only no {*}$directives]]
            $new {*}$command
            $new restart {replica-read-only yes}
            wait_for_link $new
            $new REPLICAOF NO ONE
            follow $old $new
            assert_equal {1 0} [sync_counts $new]
        }
    }

    test "a replica that was away for several restarts of the primary from its $file resumes" {
        set primary [start_node $directives]
        set replica [start_replica $primary $directives]
        $primary SET a 1
        wait_for_catch_up $primary $replica
        $replica stop
        foreach round {1 2 3} {$primary restart}
        $replica start
        assert_converges $primary $replica
        assert_equal {0 1} [sync_counts $primary]
    }

    test "a primary that was replaced while it was down resumes from its $file as a replica" {
        set old [start_node $directives]
        set new [start_replica $old]
        $old pipeline {{SELECT 2} {SET a 1}}
        wait_for_catch_up $old $new
        $old stop
        $new pipeline {{REPLICAOF NO ONE} {SET b 2}}
        $old start
        $old PUBLISH __sentinel__:hello there
        follow $old $new
        assert_converges $new $old
        assert_equal {0 1} [sync_counts $new]
    }

    test "a restarted primary that has taken a write does not pass for its $file" {
        set old [start_node $directives]
        set new [start_replica $old]
        $old stop
        $new pipeline {{REPLICAOF NO ONE} {SET b 2}}
        $old start
        $old SET a 1
        follow $old $new
        assert_converges $new $old
        assert_equal {1 0} [sync_counts $new]
    }
}
