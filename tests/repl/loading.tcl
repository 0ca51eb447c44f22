# Under min-replicas-to-ack, Sentinel can rank and promote a replica that is still loading its log.

source tests/repl/commit_helpers.tcl

# The load crawls until finish_load.
proc start_loading {replica} {
    $replica start {key-load-delay 50000} -wait port
    wait_for {[$replica field loading] == 1}
}

proc finish_load {replica} {
    assert_equal 1 [$replica field loading]
    $replica CONFIG SET key-load-delay 0
    wait_for {[$replica field loading] == 0}
}

proc fill {primary replica} {
    $primary pipeline [lmap - [lrepeat 1000 {}] {list SET key:[incr number] value}]
    wait_for_catch_up $primary $replica
    rewrite_on $replica
}

foreach {ending script} {
    "a write" {$primary SET last 1}
    "a rewrite" {}
    "a batch of 9 MB" {$primary SETRANGE pad 0 [string repeat x 9000000]}
    "a reserve" {
        $replica CONFIG SET appendfsync always
        for {set i 0} {$i < 200} {incr i} {$primary INCR count}
    }
    "a value that is itself a log" {$primary SET copy [read_file [$primary dir]/appendonly.aof]}
    "a torn batch" {
        $primary SET torn [string repeat x 2000]
        $replica kill
        set log [read_file [$replica dir]/appendonly.aof]
        write_file [$replica dir]/appendonly.aof [string range $log 0 [expr {[string last xxx $log] / 512 * 512 - 1}]]
    }
} {
    test "a replica shows its final offset while it loads a log that ends on $ending" {
        lassign [start_pair {} $::acking] primary replica
        fill $primary $replica
        set committed [$primary field committed_repl_offset]
        eval $script
        $primary kill
        if {[$replica alive]} {$replica kill}
        start_loading $replica
        set shown [$replica field slave_repl_offset]
        finish_load $replica
        assert {$shown >= $committed}
        assert_equal $shown [$replica field slave_repl_offset]
    }
}

test "a replica that is promoted while it loads has every write, and the other goes on from it" {
    lassign [start_pair {} $::acking] primary ahead
    set behind [start_replica $primary $::acking]
    fill $primary $ahead
    wait_for_catch_up $primary $behind
    $behind stop
    $primary SET last 1
    $primary kill
    $ahead kill
    start_loading $ahead
    $behind start
    assert_error LOADING* {$ahead REPLICAOF 127.0.0.1 [$behind port]}
    assert_match {OK {LOADING*} {EXECABORT*}} [$ahead pipeline {MULTI {GET last} EXEC}]
    assert_equal {OK OK 0} [lindex [$ahead pipeline {MULTI {SLAVEOF NO ONE} {CONFIG REWRITE} {CLIENT KILL TYPE pubsub} EXEC}] end]
    assert_equal master [$ahead field role]
    $behind REPLICAOF 127.0.0.1 [$ahead port]
    finish_load $ahead
    wait_for_counting $ahead 1
    assert_equal 2 [$ahead INCR last]
    assert_converges $ahead $behind
    assert_equal {0 1} [sync_counts $ahead]
}

test "a replica that had stopped has priority 0 while it loads, and is not promoted" {
    set mock [new_mock_primary]
    set replica [start_node [list {*}[following $mock] {*}$::acking]]
    set snapshot [snapshot_of {DEBUG POPULATE 1000}]
    $mock accept
    $mock full_sync length $snapshot
    $mock send MULTI {SET half 1} {SELECT 99} EXEC
    wait_for {[string match *master_link_stopped:1* [$replica INFO replication]]}
    $replica stop
    start_loading $replica
    assert_equal 0 [$replica field slave_priority]
    assert_error LOADING* {$replica REPLICAOF NO ONE}
    finish_load $replica
}
