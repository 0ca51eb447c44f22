# Full and partial syncs between two or three of our servers.

source tests/repl/helpers.tcl

foreach {diskless load} {no disabled yes disabled no swapdb yes on-empty-db} {
    test "random writes converge, with repl-diskless-sync $diskless and repl-diskless-load $load" {
        set primary [start_node [list {*}$::small_encodings repl-diskless-sync $diskless]]
        $primary DEBUG POPULATE 3000 filler 200
        $primary FUNCTION LOAD "#!lua name=kept\nredis.register_function('one', function() return 1 end)"
        write_randomly $primary 200
        set replica [start_node [list {*}$::small_encodings {*}[following $primary] repl-diskless-load $load appendonly yes]]
        write_randomly $primary 200
        assert_converges $primary $replica
        foreach {server type} [list $primary replica $replica master] {
            assert_equal 1 [$server CLIENT KILL TYPE $type]
            write_randomly $primary 200
            assert_converges $primary $replica
        }
        assert_equal {1 2} [sync_counts $primary]

        $replica kill
        $replica start {replicaof "no one"}
        assert_equal [$primary DEBUG DIGEST] [$replica DEBUG DIGEST] "(from the replica's own log)"
        assert_equal [$primary FUNCTION LIST] [$replica FUNCTION LIST]
    }
}

test "a replica that is further behind than the backlog gets a full sync" {
    set primary [start_node {repl-backlog-size 20000}]
    set replica [start_replica $primary]
    foreach {size counts} {15000 {1 1} 25000 {2 1}} {
        $primary pipeline [list MULTI {CLIENT KILL TYPE replica} [list SET big [random_bytes $size]] EXEC]
        assert_converges $primary $replica
        assert_equal $counts [sync_counts $primary]
    }
    assert_equal {1 20000} [list [$primary field sync_partial_err] [$primary field repl_backlog_histlen]]
}

test "a chain shares one stream, and a promotion needs no full sync" {
    set first [start_node]
    set second [start_replica $first]
    $first pipeline {{SELECT 5} {SET early 1}}
    wait_for_catch_up $first $second
    set third [start_replica $second]
    $first SET "no SELECT precedes this" 1
    write_randomly $first 100
    assert_converges $first $second $third

    lassign [place_of $first] id offset
    $second REPLICAOF NO ONE
    assert_equal [list $id [incr offset]] [list [$second field master_replid2] [$second field second_repl_offset]]
    follow $first $second
    write_randomly $second 100
    assert_converges $second $first $third
    assert_equal {1 2} [sync_counts $second]
}

test "an old primary that went on writing after a promotion gets a full sync" {
    set old [start_node]
    set new [start_replica $old]
    $new REPLICAOF NO ONE
    $old SET lost 1
    $new SET "a longer stream than the other" 1
    follow $old $new
    assert_converges $new $old
    assert_equal {1 0} [sync_counts $new]
}

foreach {commands full_syncs} {{{SET lost 1} FOLLOW} 1 {FOLLOW {SET lost 1}} 1 {FOLLOW {GET a}} 0} {
    test "an old primary converges after a transaction of $commands" {
        set old [start_node]
        set new [start_replica $old]
        $new REPLICAOF NO ONE
        $old pipeline [list MULTI {*}[string map [list FOLLOW "{REPLICAOF 127.0.0.1 [$new port]}"] $commands] EXEC]
        $new SET a 1
        assert_converges $new $old
        assert_equal $full_syncs [$new field sync_full]
    }
}

test "replica-lazy-flush frees the old data on a thread" {
    set primary [start_node]
    foreach {is_lazy count} {no 0 yes 1000} {
        set replica [start_node [list replica-lazy-flush $is_lazy]]
        $replica DEBUG POPULATE 1000
        follow $replica $primary
        wait_for {[$replica field lazyfree_pending_objects] == 0}
        assert_equal $count [$replica field lazyfreed_objects]
    }
}

test "a full sync of a replica passes down its chain" {
    set other [start_node]
    $other SET other 1
    set middle [start_node]
    $middle SET old 1
    set last [start_replica $middle]
    follow $middle $other
    assert_converges $other $middle $last
}

test "either side resumes from its snapshot after a restart" {
    set primary [start_node {save "3600 1"}]
    set replica [start_replica $primary {save "3600 1"}]
    foreach server [list $replica $primary] {
        write_randomly $primary 50
        $server restart
        write_randomly $primary 50
        assert_converges $primary $replica
        assert_equal [expr {$server eq $replica}] [$primary field sync_full]
    }
}

test "replicas that wait together share one fork" {
    set primary [start_node {repl-diskless-sync-delay 1000 repl-diskless-sync-max-replicas 2}]
    $primary DEBUG POPULATE 5000 key 200
    set first [start_node [following $primary]]
    wait_for {[$primary field connected_slaves] == 1}
    assert_match *state=wait_bgsave* [$primary field slave0]
    assert_converges $primary $first [start_replica $primary]
    assert_equal 1 [$primary field total_forks]
}

test "rdb-del-sync-files leaves no snapshot at either end" {
    foreach {deletes files} {no dump.rdb yes {}} {
        set primary [start_node [list repl-diskless-sync no rdb-del-sync-files $deletes]]
        foreach server [list $primary [start_replica $primary [list rdb-del-sync-files $deletes]]] {
            wait_for {[glob -nocomplain -tails -directory [$server dir] *] eq $files}
        }
    }
}

test "masteruser and masterauth log in, and the replica's own password does not bind its primary" {
    set primary [start_node]
    $primary pipeline {{ACL SETUSER copier on >secret +psync +replconf +ping} {ACL SETUSER default resetpass >other}}
    set replica [start_node [list {*}[following $primary] masteruser copier masterauth wrong]]
    wait_for {[string match *WRONGPASS* [$replica field master_link_last_error]]}
    $replica CONFIG SET requirepass own masterauth secret
    wait_for_link $replica
    $primary SET a 1
    assert_converges $primary $replica
}
