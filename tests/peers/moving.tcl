# Every way in from a peer and out to it, with random data of every type. This is the table in
# docs/moving-from-redis.md. MOVING_PEERS names other folders of $REDOUBT_PEERS to run it with, such as redis-7.4.

source tests/peers/moving_helpers.tcl

proc test_with {peer name body} {
    uplevel 1 [list test "$peer: $name" "speak_only_to $peer\n$body"]
}

foreach peer [expr {[info exists env(MOVING_PEERS)] ? $env(MOVING_PEERS) : {redis-8.8 valkey-9.1}}] {
    set dialect [lindex [split $peer -] 0]
    set timed [has_field_deadlines [start_peer $peer]]

    test_with $peer "in by its snapshot" {
        set theirs [start_peer $peer]
        fill_with_everything $theirs $timed
        assert_holds_as $theirs [start_server {} -dir [saved_by $theirs]]
    }

    # Its log leaves out some changes to consumer groups, so the model is what it loads from that itself.
    foreach preamble {yes no} {
        test_with $peer "in by its log folder, with aof-use-rdb-preamble $preamble" {
            set theirs [start_peer $peer [list appendonly yes aof-use-rdb-preamble $preamble]]
            fill_with_everything $theirs $timed
            $theirs BGREWRITEAOF
            wait_for_log_rewrite $theirs
            write_variously $theirs $timed
            $theirs restart
            set ours [start_server {appendonly yes} -dir [folder_with [$theirs dir]/appendonlydir]]
            set check [run_program [list [program check-aof] [$ours dir]/appendonlydir/appendonly.aof.manifest]]
            assert_equal 0 [dict get $check status] [dict get $check output]
            assert_equal 0 [$ours count_log "failed when they were replayed"] [$ours log]
            assert_holds_as $theirs $ours
            $ours kill
            assert_holds_as $theirs [$ours start]
        }
    }

    foreach diskless {yes no} {
        test_with $peer "in as its replica, with repl-diskless-sync $diskless" {
            set theirs [start_peer_node $peer [list repl-diskless-sync $diskless]]
            fill_with_everything $theirs $timed
            set model [start_replica $theirs {} -program [peer_program $peer server]]
            set ours [start_replica $theirs {appendonly yes}]
            assert_follows $theirs $ours
            write_variously $theirs $timed
            assert_follows $theirs $ours $model
            assert_equal 2 [$theirs field sync_full]
            $ours REPLICAOF NO ONE
            assert_holds_as $model [$ours restart {replicaof {no one}}]
        }
    }

    foreach how {DUMP MIGRATE} {
        test_with $peer "in by $how" {
            set theirs [start_peer $peer]
            fill_with_everything $theirs $timed
            copy_keys $how $theirs [set ours [start_server {appendonly yes}]]
            assert_holds_as $theirs $ours
            assert_holds_as $theirs [$ours restart]
        }

        test_with $peer "out by $how" {
            set ours [start_server [expr {$how eq "DUMP" ? "rdb-dialect $dialect" : ""}]]
            fill_with_everything $ours $timed
            copy_keys $how $ours [set theirs [start_peer $peer]]
            assert_holds_as $ours $theirs
        }
    }

    test_with $peer "out by our snapshot" {
        set ours [start_server [list rdb-dialect $dialect]]
        fill_with_everything $ours $timed
        assert_holds_as $ours [start_peer $peer {} -dir [saved_by $ours]]
    }

    test_with $peer "out by our log" {
        set ours [start_server [list appendonly yes aof-use-rdb-preamble [expr {$dialect eq "valkey" ? "no" : "yes"}]]]
        fill_with_everything $ours $timed
        $ours BGREWRITEAOF
        wait_for_log_rewrite $ours
        write_variously $ours $timed
        set theirs [start_peer $peer {appendonly yes} -dir [folder_with [$ours dir]/appendonly.aof]]
        assert_equal 0 [$theirs count_log CRITICAL] [$theirs log_tail]
        assert_holds_as $ours $theirs
    }

    test_with $peer "out to it as a replica, which then takes over" {
        set ours [start_node]
        fill_with_everything $ours $timed
        set theirs [start_replica $ours {} -program [peer_program $peer server]]
        assert_follows $ours $theirs
        write_variously $ours $timed
        assert_follows $ours $theirs
        assert_equal {1 0} [list [$ours field sync_full] [$theirs field unexpected_error_replies]]
        $ours FAILOVER
        wait_for_link $ours
        $theirs SET written there
        assert_follows $theirs $ours
    }
}
