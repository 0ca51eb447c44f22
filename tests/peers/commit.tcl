# min-replicas-to-ack beside Redis and Valkey.

source tests/repl/commit_helpers.tcl

foreach peer {redis-7.2 redis-8.8 valkey-9.1} {
    test "a replica that is $peer does not count, as it acknowledges before it logs" {
        lassign [start_pair] primary ours
        set theirs [start_peer $peer [list appendonly yes {*}[following $primary]]]
        wait_for_link $theirs
        $ours signal STOP
        set writer [send_held $primary SET a 1]
        wait_for {[string match "*offset=[$primary field master_repl_offset],*,standing=unknown,counts=no" [$primary field slave1]]}
        assert_held $primary $writer
        $ours signal CONT
        assert_equal OK [$writer read]
    }

    test "$peer takes the acknowledgements of our replica" {
        set primary [start_peer $peer {appendonly yes repl-diskless-sync-delay 0}]
        start_replica $primary {appendonly yes appendfsync always}
        assert_equal {OK 1 {1 1}} [$primary pipeline {{SET a 1} {WAIT 1 0} {WAITAOF 1 1 0}}]
        assert_equal {1 0} [sync_counts $primary]
    }
}
