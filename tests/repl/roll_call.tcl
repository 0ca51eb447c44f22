# Under min-replicas-to-ack, a primary that starts with less than a replica has must not wipe it.

source tests/repl/commit_helpers.tcl

proc assert_steps_aside {primary replica} {
    $primary wait_for_log "has data that this primary lacks*send REPLICAOF NO ONE"
    foreach command {PING {GET a} {SET a 0} {PSYNC ? -1} SYNC} {
        assert_error "MISCONF This primary has started with less*" {$primary {*}$command}
    }
    assert_equal {behind-a-replica 0} [list [$primary field ack_state] [$primary field sync_full]]
    assert_equal 2 [$replica GET a]
}

proc restart_empty {server args} {
    $server kill
    file delete {*}[glob -directory [$server dir] *]
    $server start {*}$args
}

test "an empty primary refuses its replica and fails PING, until it is made to follow" {
    lassign [start_pair] primary replica
    $primary SET a 2
    $replica signal STOP
    restart_empty $primary
    $replica signal CONT
    assert_steps_aside $primary $replica
    $replica REPLICAOF NO ONE
    follow $primary $replica
    assert_equal {PONG 2} [$primary pipeline {PING {GET a}}]
}

foreach {name command} {"REPLICAOF NO ONE" {REPLICAOF NO ONE} "a setting of 0" {CONFIG SET min-replicas-to-ack 0}} {
    test "$name overrides that" {
        lassign [start_pair] primary replica
        $primary SET a 2
        restart_empty $primary
        assert_steps_aside $primary $replica
        $primary {*}$command
        assert_equal PONG [$primary PING]
        wait_for {[$primary field sync_full] == 1}
        assert_converges $primary $replica
    }
}

test "a primary that has lost the end of its log gives no replica anything, not even one that is behind" {
    lassign [start_pair] primary ahead
    $primary SET a 1
    lassign [place_of $primary] id offset
    set log [read_file [$primary dir]/appendonly.aof]
    $primary SET a 2
    $ahead signal STOP
    $primary kill
    write_file [$primary dir]/appendonly.aof $log
    $primary start
    set behind [connect -server $primary]
    $behind send PSYNC $id [expr {$offset + 1}]
    wait_for {[$primary field connected_slaves] == 1}
    set reader [connect -server $primary]
    $reader send GET a
    $primary PUBLISH __sentinel__:hello [string repeat x 500]
    $ahead signal CONT
    assert_steps_aside $primary $ahead
    assert_error MISCONF* {$reader read}
    assert_equal "" [string trim [$behind wait_closed]]
}

test "a primary that has lost the end of its log still knows it after another restart" {
    lassign [start_pair] primary replica
    $primary SET a 1
    set log [read_file [$primary dir]/appendonly.aof]
    $primary SET a 2
    $replica signal STOP
    $primary kill
    write_file [$primary dir]/appendonly.aof $log
    $primary start
    $primary PUBLISH __sentinel__:hello [string repeat x 500]
    $primary restart
    $replica signal CONT
    assert_steps_aside $primary $replica
}

test "an empty primary does not wipe a replica that has keys but knows no offset" {
    set primary [start_node $::acking]
    set replica [start_node]
    $replica SET a 2
    $replica REPLICAOF 127.0.0.1 [$primary port]
    assert_steps_aside $primary $replica
}

test "a primary that has lost nothing goes on, and its first commands wait for the replica" {
    lassign [start_pair {min-replicas-max-lag 1000}] primary replica
    $primary SET a 1
    $primary kill
    $primary start
    assert_equal {PONG 1 2} [$primary pipeline {PING {GET a} {INCR a}}]
    assert_equal {0 1} [sync_counts $primary]
}

test "once it has taken a write, a primary gives a full sync to anyone" {
    lassign [start_pair] primary replica
    $primary SET a 1
    set other [start_node]
    start_replica $other
    $other SET a [string repeat x 1000]
    follow $other $primary
    assert_converges $primary $other
}

test "alone, a primary serves reads after a moment" {
    set primary [start_node $::acking]
    assert_equal "" [$primary GET a]
    assert_error NOREPLICAS* {$primary SET a 1}
}
