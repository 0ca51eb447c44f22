# The log's place in the replication stream: when it is trusted, and what a restart makes of it.

source tests/aof/helpers.tcl
source tests/repl/helpers.tcl

set ::logged {appendonly yes}

proc log_of {server} {
    return [$server dir]/appendonly.aof
}

proc wait_until_logged {primary count} {
    $primary INCR confirmed
    assert_equal $count [$primary WAIT $count 20000]
}

foreach {how policy} {stop everysec kill always} {
    test "a rolling restart by $how, under load, costs no full sync" {
        set directives [list appendonly yes appendfsync $policy auto-aof-rewrite-min-size 20kb]
        set primary [start_node $directives]
        set replicas [lmap - {1 2} {start_replica $primary $directives}]
        $primary CONFIG RESETSTAT
        foreach server [list {*}$replicas $primary $primary] {
            set writer [connect -server $primary -deferred 1]
            write_randomly $primary 100
            $writer write [string repeat [encode_command INCR unanswered][encode_command PUBLISH news x] 2000]
            assert_equal 0 [$primary field sync_full]
            $server $how
            if {$server ne $primary} {write_randomly $primary 100}
            $server start
            write_randomly $primary 100
            foreach replica $replicas {wait_for_catch_up $primary $replica}
        }
        assert_converges $primary {*}$replicas
        assert_equal {0 2} [sync_counts $primary]
    }
}

foreach preamble {yes no} {
    test "a killed replica reports its true offset while the primary is down, with preamble $preamble" {
        set primary [start_node]
        set replica [start_replica $primary [list {*}$::logged aof-use-rdb-preamble $preamble]]
        foreach step {{} {$primary pipeline {{SELECT 5} {SET a 1}}} {rewrite_on $replica} {$primary PUBLISH news hello}} {
            eval $step
            wait_for_catch_up_in_log $primary $replica
            $replica kill
            $primary signal STOP
            $replica start
            set reported [list [$replica field master_replid] [$replica field slave_repl_offset]]
            $primary signal CONT
            assert_equal [place_of $primary] $reported
        }
        $primary SET b 2
        assert_converges $primary $replica
        assert_equal 1 [$primary field sync_full]
    }

    test "a killed primary has its backlog back, across rewrites, with preamble $preamble" {
        set primary [start_node [list {*}$::logged aof-use-rdb-preamble $preamble]]
        set replica [start_replica $primary $::logged]
        wait_until_logged $primary 1
        $replica kill
        foreach round {1 2} {
            write_randomly $primary 200
            $primary SETRANGE large-$round 0 [string repeat y 150000]
            rewrite_on $primary
            write_randomly $primary 200
            $primary kill
            $primary start
        }
        $replica start
        assert_converges $primary $replica
        assert_equal {0 1} [sync_counts $primary]
    }
}

# The commands from `place` on, with the offset after each.
proc stream_from {server place} {
    lassign $place id offset
    set end [$server field master_repl_offset]
    set link [connect -server $server]
    $link send PSYNC $id [expr {$offset + 1}]
    assert_match +CONTINUE* [$link read_line]
    set commands {}
    while {$offset < $end} {
        set command [$link read]
        lappend commands $command [incr offset [string length [encode_command {*}$command]]]
    }
    $link close
    return $commands
}

test "a primary's own restart costs its replicas no full sync, however small the backlog" {
    set primary [start_node [list {*}$::logged repl-backlog-size 16kb]]
    set link [attach_to $primary]
    set place [place_of $primary]
    $primary SET in-flight [string repeat x 100000]
    $primary kill
    $primary start
    $primary SET before-its-return [string repeat y 100000]
    assert_match {*in-flight*before-its-return*} [stream_from $primary $place]
    wait_for {[$primary field repl_backlog_histlen] <= 16384}
}

test "a restored backlog has the same writes at the same offsets, and no messages, on a primary and a replica" {
    set primary [start_node $::logged]
    set replica [start_replica $primary $::logged]
    set place [place_of $primary]
    set commands {
        {SET a 1} {SELECT 2} {PUBLISH news secret} {SELECT 0} {INCR n} {WAIT 1 20000}
        MULTI {SET b 1} {PUBLISH news secret} EXEC MULTI {SET c 1} {SELECT 3} {SET d 1} EXEC
        {EVAL {redis.set_repl(redis.REPL_AOF) redis.call('SET', 'logged', 1)
               redis.set_repl(redis.REPL_REPLICA) redis.call('SET', 'streamed', 1)} 0}
    }
    for {set length 0} {$length < 1100} {incr length} {
        lappend commands [list PUBLISH c [string repeat s $length]] {INCR n}
    }
    $primary CONFIG SET repl-backlog-size 10mb
    $primary pipeline $commands
    wait_for_catch_up $primary $replica
    set expected [lmap item [stream_from $primary $place] {
        expr {[lindex $item 0] in {PUBLISH REPLCONF} ? "nothing" : $item}
    }]
    foreach server [list $replica $primary] {
        $server kill
        $server start
        if {$server eq $replica} {wait_for_link $replica}
        assert_equal $expected [lmap item [stream_from $server $place] {
            expr {[lindex $item 0] in {ping exists} ? "nothing" : $item}
        }]
        assert_no_match *secret* [read_file [log_of $server]]
    }
}

test "an idle primary's keep-alives are in its log before they leave" {
    set primary [start_node [list {*}$::logged repl-ping-replica-period 1]]
    set replica [start_replica $primary]
    set before [$replica field slave_repl_offset]
    wait_for {[$replica field slave_repl_offset] > $before}
    $primary kill
    $primary start
    wait_for {[sync_counts $primary] ne {0 0}}
    assert_equal {0 1} [sync_counts $primary]
}

test "no replica hears of a new ID that the log does not have" {
    set primary [start_faulty $::node]
    attach_to $primary
    lassign [place_of $primary] id offset
    $primary kill
    fault_on full
    $primary start
    set link [connect -server $primary]
    $link send PSYNC $id [expr {$offset + 1}]
    wait_for {[$primary field sync_partial_ok] == 1}
    assert {![$link has_reply 50]}
    fault_off full
    assert_match +CONTINUE* [$link read_line]
}

test "a primary that lost the end of its log never uses those offsets again" {
    set primary [start_node $::logged]
    set replica [start_replica $primary]
    set synced [read_file [log_of $primary]]
    $primary SET key lost
    wait_for_catch_up $primary $replica
    $replica signal STOP
    $primary kill
    write_file [log_of $primary] $synced
    $primary start
    $primary SET key kept
    $replica signal CONT
    assert_converges $primary $replica
    assert_equal {1 0} [sync_counts $primary]
}

proc edit_log {server script} {
    set log [read_file [log_of $server]]
    write_file [log_of $server] [eval $script]
}

proc check_log {server args} {
    assert_equal 0 [dict get [run_program [list [program check-aof] {*}$args [log_of $server]]] status]
}

set ::foreign [encode_command SET foreign 1]
foreach {what change} {
    "appended to" {edit_log $replica {string cat $log $::foreign}}
    "cut inside its last batch" {edit_log $replica {
        string range $log 0 [expr {[string length $log] % 512 == 5 ? "end-6" : "end-5"}]
    }}
    "cut by the checker" {check_log $replica --truncate-to-offset [string first second [read_file [log_of $replica]]]}
    "changed in its last batch" {edit_log $replica {string map {second SECOND} $log}}
    "changed and resealed" {
        edit_log $replica {string map {first FIRST} $log}
        check_log $replica --reseal
    }
    "given a command between its batches" {edit_log $replica {
        string map [list first\r\n first\r\n$::foreign] $log
    }}
    "given another offset" {edit_log $replica {string map [list @[lindex $::offsets 1] @[lindex $::offsets 0]] $log}}
    "robbed of its preamble" {edit_log $replica {string range $log [string first #REDOUBT $log] end}}
    "written to without checksums" {
        $replica start {aof-checksum no}
        $primary INCR unchecked
        wait_for_catch_up $primary $replica
        $replica stop
    }
} {
    test "a log that was $what has no place" {
        set primary [start_node]
        $primary SET base 1
        set replica [start_replica $primary $::logged]
        set ::offsets [lmap value {first second} {
            $primary SET $value-key $value
            wait_for_catch_up_in_log $primary $replica
            $replica field slave_repl_offset
        }]
        $replica kill
        eval $change
        $primary CONFIG RESETSTAT
        $replica start {aof-checksum yes}
        assert_converges $primary $replica
        assert_equal {1 0} [sync_counts $primary]
    }
}

test "a batch that a kill has torn leaves the place of the batch before" {
    set primary [start_node]
    set replica [start_replica $primary $::logged]
    $primary SET large [string repeat x 10000]
    wait_for_catch_up_in_log $primary $replica
    $replica kill
    edit_log $replica {string range $log 0 4095}
    $replica start
    assert_converges $primary $replica
    assert_equal {1 1} [sync_counts $primary]
}

test "a primary on another server's log gets a place once it has a replica" {
    set dir [temp_dir]
    write_file $dir/appendonly.aof $::foreign
    set primary [start_node $::logged -dir $dir]
    set replica [start_replica $primary]
    $primary wait_for_log "*rewrite finished successfully*"
    $primary kill
    $primary start
    assert_converges $primary $replica
    assert_equal {0 1} [sync_counts $primary]
}

test "a server that never had a replica records no place, and a rewrite keeps no value that all replicas have" {
    set primary [start_node $::logged]
    $primary SET a 1
    rewrite_on $primary
    $primary restart
    assert_no_match *#N1:* [read_file [log_of $primary]]
    set replica [start_replica $primary]
    $primary pipeline {{SET a secret} {DEL a} {WAIT 1 20000}}
    rewrite_on $primary
    assert_no_match *[binary encode hex secret]* [read_file [log_of $primary]]
}
