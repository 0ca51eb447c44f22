# How a server that cannot log tells Sentinel so.

source tests/repl/helpers.tcl
source tests/aof/helpers.tcl

proc ping_of {server} {
    lindex [$server pipeline PING] 0
}

# The write's reply is held, so it gets a connection of its own.
proc write_unanswered {server} {
    [connect -server $server] send INCR writes
}

foreach {name fault directives} {
    "is full" full {}
    "fails to sync" sync-fails {appendfsync always}
    "hangs" sync-waits {appendfsync always repl-timeout 2 repl-ping-replica-period 1}
} {
    test "a primary whose disk $name fails PING, but only while a replica could take over" {
        set primary [start_faulty [list {*}$::node {*}$directives]]
        set replica [start_replica $primary]
        fault_on $fault
        defer fault_off $fault
        write_unanswered $primary
        wait_for {[string match MISCONF* [ping_of $primary]]}
        $replica CONFIG SET replica-priority 0
        wait_for {[ping_of $primary] eq "PONG"}
        $replica CONFIG SET replica-priority 100
        wait_for {[string match MISCONF* [ping_of $primary]]}
        $replica kill
        wait_for {[ping_of $primary] eq "PONG"}
    }
}

test "a primary answers PING again once its disk has room, and takes replicas back meanwhile" {
    set primary [start_faulty $::node]
    set replicas [list [start_replica $primary] [start_replica $primary]]
    fault_on full
    write_unanswered $primary
    wait_for {[string match MISCONF* [ping_of $primary]]}
    [lindex $replicas 0] CLIENT KILL TYPE master
    [lindex $replicas 0] wait_for_log "Successful partial"
    fault_off full
    wait_for {[ping_of $primary] eq "PONG"}
    assert_converges $primary {*}$replicas
}

test "a replica whose disk is full has priority 0, and does not count for min-replicas-to-write" {
    set primary [start_node {min-replicas-to-write 1}]
    set replica [start_faulty [list {*}$::node {*}[following $primary]]]
    wait_for_link $replica
    wait_for {[$primary field min_slaves_good_slaves] == 1}
    fault_on full
    $primary SET a 1
    wait_for {[$replica field slave_priority] == 0 && [$primary field min_slaves_good_slaves] == 0}
    assert_error NOREPLICAS* {$primary SET a 2}
    assert_equal PONG [$replica PING]
    fault_off full
    wait_for {[$replica field slave_priority] == 100 && [$primary field min_slaves_good_slaves] == 1}
}

test "a replica that would refuse writes for a failed snapshot has priority 0" {
    set replica [start_faulty [list {*}$::node {*}[following [start_node]] appendonly no save "1000 1000"]]
    wait_for_link $replica
    fault_on child-dies
    $replica BGSAVE
    wait_for {[$replica field slave_priority] == 0}
}
