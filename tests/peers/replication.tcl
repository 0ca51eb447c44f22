# Replication with stock Redis in both directions, and redis-cli as a replica.

source tests/repl/helpers.tcl

speak_only_to installed

# Redis 7.0 keeps some changes to consumer groups from its replicas, so under it the model is a replica of its own.
proc assert_holds_the_same {primary replica {model ""}} {
    set model [expr {$model eq "" ? $primary : $model}]
    foreach server [list $replica $model] {
        wait_for {[place_of $primary] eq [place_of $server]}
    }
    assert_same_data [describe_data $model] [describe_data $replica]
}

foreach {primary_name replica_name} {Redis Redoubt Redoubt Redis} {
    set primary_options [list -redis [expr {$primary_name eq "Redis"}]]
    set replica_options [list -redis [expr {$replica_name eq "Redis"}]]

    foreach {diskless load} {no disabled yes swapdb} {
        test "$primary_name to $replica_name: random writes converge and a dropped link resumes, diskless $diskless" {
            set primary [start_node [list {*}$::small_encodings repl-diskless-sync $diskless] {*}$primary_options]
            fill_randomly $primary 2
            $primary FUNCTION LOAD "#!lua name=kept\nredis.register_function('one', function() return 1 end)"
            write_randomly $primary 500
            set model [expr {$primary_name eq "Redis" ? [start_replica $primary $::small_encodings -redis 1] : ""}]
            set full_syncs [expr {[$primary field sync_full] + 1}]
            set replica [start_node [list {*}$::small_encodings {*}[following $primary] repl-diskless-load $load] \
                {*}$replica_options]
            wait_for {[$primary INCR "during the sync"] && [$replica field master_link_status] eq "up"}
            assert_holds_the_same $primary $replica
            foreach {server type} [list $primary replica $replica master] {
                assert {[$server CLIENT KILL TYPE $type] > 0}
                write_randomly $primary 1500
                assert_holds_the_same $primary $replica $model
            }
            assert_equal $full_syncs [$primary field sync_full]
            assert_equal 0 [$replica field unexpected_error_replies]
            assert_equal [$primary FUNCTION LIST] [$replica FUNCTION LIST]
        }
    }

    test "$primary_name to $replica_name: a password, WAIT, messages, expiry and FAILOVER" {
        set login {requirepass secret masterauth secret}
        set primary [start_node $login {*}$primary_options]
        set replica [start_node $login {*}$replica_options]
        set subscriber [connect -server $replica]
        foreach connection [list $primary $replica $subscriber] {
            $connection AUTH secret
        }
        follow $replica $primary
        $subscriber SUBSCRIBE news
        $primary pipeline {{SET kept 1} {SET brief 1 PX 1} {PUBLISH news hello}}
        assert_equal 1 [$primary WAIT 1 0]
        assert_equal {message news hello} [$subscriber read]
        wait_for {[$replica DBSIZE] == 1}

        $primary FAILOVER
        wait_for {[$replica field role] eq "master"}
        $replica INCR kept
        assert_holds_the_same $replica $primary
        assert_equal {0 1} [sync_counts $replica]
    }
}

test "a chain from Redis through us to Redis" {
    set first [start_node {} -redis 1]
    set middle [start_replica $first]
    $first pipeline {{SELECT 5} {SET early 1}}
    wait_for_catch_up $first $middle
    set last [start_replica $middle {} -redis 1]
    $first SET "no SELECT precedes this" 1
    wait_for_catch_up $first $last
    assert_equal {OK 2} [$last pipeline {{SELECT 5} DBSIZE}]
    write_randomly $first 300
    assert_holds_the_same $first $last $middle
}

foreach diskless {no yes} {
    with_server [list {*}$::node repl-diskless-sync $diskless] {
        fill_randomly [server] 2
        r FUNCTION LOAD "#!lua name=kept\nredis.register_function('one', function() return 1 end)"

        foreach {name cli} [list redis-cli redis-cli redoubt-cli [program cli]] {
            test "$name --rdb fetches a snapshot that Redis loads, diskless $diskless" {
                set source [server]
                set folder [temp_dir]
                set result [run_program [list $cli -p [$source port] --rdb $folder/dump.rdb]]
                assert_equal 0 [dict get $result status] [dict get $result output]
                assert_same_data [describe_data $source] [describe_data [start_redis {} -dir $folder]]
            }
        }

        test "redis-cli --functions-rdb fetches the libraries alone, diskless $diskless" {
            set folder [temp_dir]
            run_program [list redis-cli -p [[server] port] --functions-rdb $folder/dump.rdb]
            assert_equal {0 1} [[start_redis {} -dir $folder] pipeline {DBSIZE {FCALL one 0}}]
        }

        test "redis-cli --replica prints the stream, diskless $diskless" {
            set cli [spawn [list stdbuf -oL redis-cli -p [[server] port] --replica]]
            wait_for {[string match -nocase "*sync done*" [$cli output]]}
            r SET seen "by the cli"
            wait_for {[string match {*"SET","seen","by the cli"*} [$cli output]]}
        }
    }
}
