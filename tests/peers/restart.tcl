# Partial syncs after a restart from the log, with Redis and Valkey at the other end, and their reading of that log.

source tests/repl/helpers.tcl
source tests/peers/sentinel_helpers.tcl

proc write_plainly {server} {
    $server pipeline {
        {INCR visits} {SELECT 4} {RPUSH jobs next} {PUBLISH news hello} {SELECT 0} {SET session 1 EX 1000}
        MULTI {HINCRBY totals a 1} {PUBLISH news hello} EXEC {EVAL {redis.call('INCR', 'a') redis.call('INCR', 'b')} 0}
    }
}

proc assert_holds_the_same {primary replica} {
    wait_for_catch_up $primary $replica
    assert_same_data [describe_data $primary] [describe_data $replica]
}

foreach peer {redis-7.2 redis-8.8 valkey-9.1} {
    test "a replica of $peer resumes after a stop and after a kill, across rewrites" {
        set primary [start_peer $peer $::node]
        write_plainly $primary
        set replica [start_replica $primary {appendonly yes}]
        foreach {how rewrites} {kill 0 stop 0 kill 1 stop 1} {
            write_plainly $primary
            $primary WAIT 1 20000
            if {$rewrites} {rewrite_on $replica}
            $replica $how
            write_plainly $primary
            $replica start
            assert_holds_the_same $primary $replica
        }
        assert_equal {1 4} [sync_counts $primary]
    }

    test "$peer resumes from a primary that was stopped or killed while it was behind, across rewrites" {
        set primary [start_node {appendonly yes}]
        set replica [start_peer $peer [dict merge $::node [following $primary]]]
        foreach {how rewrites} {kill 0 stop 1 kill 1} {
            write_plainly $primary
            assert_holds_the_same $primary $replica
            $replica signal STOP
            $primary CLIENT KILL TYPE replica
            write_plainly $primary
            for {set length 0} {$length < 120} {incr length} {$primary PUBLISH c [string repeat m $length]}
            if {$rewrites} {rewrite_on $primary}
            write_plainly $primary
            $primary $how
            $primary start
            $replica signal CONT
            assert_holds_the_same $primary $replica
            assert_equal {0 1} [sync_counts $primary]
        }
        assert_equal 0 [$replica field unexpected_error_replies]
    }

    foreach preamble {yes no} {
        test "$peer loads a log with notes, with preamble $preamble" {
            set primary [start_node [list appendonly yes aof-use-rdb-preamble $preamble]]
            [attach_to $primary] close
            $primary SET carried [string repeat x 5000]
            rewrite_on $primary
            $primary pipeline [concat {*}[lrepeat 500 {{INCR n} {PUBLISH news hello}}]]
            set data [describe_data $primary]
            $primary stop
            assert_match "*\n#N1:*\n#+*" [read_file [$primary dir]/appendonly.aof]
            assert_same_data $data [describe_data [start_peer $peer {appendonly yes} -dir [$primary dir]]]
        }
    }

    test "the Sentinel of $peer promotes the restarted replica that has the last write" {
        set primary [start_node]
        set replicas [lmap - {1 2} {start_replica $primary {appendonly yes}}]
        lassign $replicas ahead behind
        lassign [start_sentinel [$primary port] 1 [peer_program $peer sentinel]] sentinel process
        hasten_sentinels $sentinel
        wait_for_replica_links ok $sentinel
        $behind kill
        $primary SET confirmed 1
        wait_for {[$ahead GET confirmed] eq "1"}
        $ahead kill
        $primary kill
        foreach replica $replicas {$replica start}
        wait_for_replica_links err $sentinel
        alert_sentinels $sentinel
        wait_for {[string match "*+switch-master jobs * [$ahead port]*" [$process output]]} 60
        assert_holds_the_same $ahead $behind
        assert_equal {0 1} [sync_counts $ahead]
    }
}
