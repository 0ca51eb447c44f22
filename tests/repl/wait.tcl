# WAIT, WAITAOF and FAILOVER.

source tests/repl/helpers.tcl
source tests/aof/helpers.tcl

test "WAIT counts the replicas that have the client's last write" {
    set primary [start_node]
    assert_equal 0 [$primary WAIT 0 0]
    set fast [start_replica $primary]
    set slow [start_replica $primary]
    $primary SET a 1
    assert_equal 2 [$primary WAIT 2 0]
    $slow signal STOP
    $primary SET a 2
    assert_equal 1 [$primary WAIT 1 0]
    assert_equal 1 [$primary WAIT 2 50]
    assert_equal {OK QUEUED 1} [$primary pipeline {MULTI {WAIT 2 0} EXEC}]
    assert_equal 2 [[connect -server $primary] WAIT 2 0]
    $primary send WAIT 2 0
    $slow signal CONT
    assert_equal 2 [$primary read]
    assert_error "ERR timeout is negative" {$primary WAIT 1 -1}
}

test "WAITAOF waits for the sync of our own log, whatever the policy" {
    set server [start_faulty {appendfsync no}]
    fault_on sync-waits
    $server SET a 1
    assert_equal {0 0} [$server WAITAOF 1 0 50]
    $server send WAITAOF 1 0 0
    fault_off sync-waits
    assert_equal {1 0} [$server read]
    assert_equal [file size [log_path]] [durable_size]
    assert_error "ERR value is out of range*" {$server WAITAOF 2 0 0}
    $server CONFIG SET appendonly no
    assert_error "ERR WAITAOF cannot be used when numlocal is set*" {$server WAITAOF 1 0 0}
    $server pipeline {{SET a 2} {CONFIG SET appendonly yes}}
    assert_equal {1 0} [$server WAITAOF 1 0 0]
}

test "WAITAOF counts the replicas that have synced the write" {
    set primary [start_node]
    start_replica $primary
    set logging [start_faulty [list {*}$::node {*}[following $primary] aof-max-unsynced-seconds 0]]
    wait_for_link $logging
    fault_on sync-waits
    $primary SET a 1
    assert_equal 2 [$primary WAIT 2 0]
    assert_equal {0 0} [$primary WAITAOF 0 1 50]
    fault_off sync-waits
    assert_equal {0 1} [$primary WAITAOF 0 1 0]
    assert_equal [file size [log_path]] [durable_size]
}

test "a replica acknowledges no write that its log does not hold" {
    set primary [start_node]
    set replica [start_faulty [list {*}$::node {*}[following $primary]]]
    wait_for_link $replica
    fault_on full
    $primary SET a 1
    wait_for {[$replica field aof_last_write_status] eq "err"}
    assert_equal 0 [$primary WAIT 1 100]
    fault_off full
    assert_equal 1 [$primary WAIT 1 0]
}

test "a replica acknowledges no full sync that it could not log" {
    set primary [start_node]
    attach_to $primary
    $primary SET a 1
    set replica [start_faulty $::node]
    fault_on rename-fails
    follow $replica $primary
    assert_equal {1 log-stale} [list [$replica GET a] [$replica field aof_fault]]
    assert_equal 0 [$primary WAIT 1 100]
    fault_off rename-fails
    assert_equal 1 [$primary WAIT 1 0]
    $replica kill
    $replica start
    assert_equal 1 [$replica GET a]
}

test "a write from before the first replica counts only once that replica's log has it" {
    set primary [start_node {appendonly yes}]
    $primary SET early 1
    set replica [start_faulty $::node]
    fault_on rename-fails
    follow $replica $primary
    wait_for {[string match *state=online* [$primary field slave0]]}
    assert_equal {{1 0} 0} [$primary pipeline {{WAITAOF 1 1 200} {WAIT 1 50}}]
    fault_off rename-fails
    assert_equal {1 1} [$primary WAITAOF 1 1 0]
    $replica kill
    $replica start
    assert_equal 1 [$replica GET early]
}

test "a write that a full sync has discarded is not confirmed after a promotion" {
    set server [start_node {appendonly yes}]
    set replica [start_replica $server]
    $server SET discarded 1
    follow $server [start_node]
    $server REPLICAOF NO ONE
    assert_converges $server $replica
    assert_equal {0 {0 0}} [$server pipeline {{WAIT 1 0} {WAITAOF 1 0 0}}]
    assert_equal {OK 1 {1 0}} [$server pipeline {{SET kept 1} {WAIT 1 0} {WAITAOF 1 0 0}}]
}

proc acknowledge_all {primary args} {
    foreach connection $args {
        $connection send REPLCONF ACK [$primary field master_repl_offset]
    }
}

test "a replica whose old connection lingers counts once" {
    set primary [start_node {min-replicas-to-write 1}]
    set old [attach_to $primary listening-port 7000]
    $primary SET a 1
    acknowledge_all $primary $old
    assert_equal 1 [$primary WAIT 1 0]
    acknowledge_all $primary [attach_to $primary listening-port 7000]
    assert_equal 1 [$primary WAIT 1 0]
    assert_equal {1 1} [list [$primary WAIT 2 100] [$primary field min_slaves_good_slaves]]
}

test "two replicas that give the same address both count" {
    set primary [start_node]
    start_replica $primary {replica-announce-port 7000}
    start_replica $primary {replica-announce-port 7000}
    $primary SET a 1
    assert_equal 2 [$primary WAIT 2 0]
    assert_equal {2 0} [sync_counts $primary]
}

test "a Redoubt replica's old connection is closed when it comes back, from whatever address" {
    set primary [start_node]
    set old [attach_to $primary listening-port 7000 capa instance-77]
    attach_to $primary listening-port 7001 capa instance-77
    $old wait_closed
    assert_equal 1 [$primary field connected_slaves]
}

proc wait_for_failover {server} {
    wait_for {[$server field master_failover_state] eq "no-failover"}
}

set old [start_node]

test "FAILOVER checks its request" {
    assert_error "ERR FAILOVER requires connected replicas." {$old FAILOVER}
    assert_error "ERR No failover in progress." {$old FAILOVER ABORT}
    set replica [start_replica $old]
    assert_error "ERR FAILOVER is not valid when server is a replica." {$replica FAILOVER}
    assert_error "ERR FAILOVER timeout must be*" {$old FAILOVER TIMEOUT 0}
    assert_error "ERR FAILOVER with force option*" {$old FAILOVER FORCE}
    assert_error "ERR FAILOVER target HOST and PORT is not*" {$old FAILOVER TO 127.0.0.1 [$old port]}
    assert_error "ERR syntax error" {$old FAILOVER TO 127.0.0.1}
}

set new [start_replica $old]

test "a FAILOVER that times out or is aborted lets the paused writers go on" {
    $new signal STOP
    defer $new signal CONT
    $old SET a 1
    $old FAILOVER TIMEOUT 30
    assert_equal 2 [$old INCR a]
    $old FAILOVER
    assert_equal waiting-for-sync [$old field master_failover_state]
    assert_error "ERR REPLICAOF not allowed*" {$old REPLICAOF NO ONE}
    $old FAILOVER ABORT
    assert_equal 3 [$old INCR a]
}

test "a FAILOVER that the replica refuses leaves the roles as they were" {
    $new ACL SETUSER default -psync
    defer $new ACL SETUSER default +@all
    $old FAILOVER
    wait_for_failover $old
    assert_equal {master slave} [list [$old field role] [$new field role]]
    assert_converges $old $new
}

test "FAILOVER changes the roles without a full sync, and paused writers are told" {
    $new signal STOP
    write_randomly $old 50
    $old FAILOVER TO 127.0.0.1 [$new port]
    set writer [connect -server $old]
    $writer send SET late 1
    $new signal CONT
    assert_error READONLY* {$writer read}
    wait_for_failover $old
    write_randomly $new 50
    assert_converges $new $old
    assert_equal {0 1} [sync_counts $new]
}

test "FAILOVER FORCE goes ahead with a replica that is behind" {
    wait_for {[$new WAIT 1 100] == 1}
    $old signal STOP
    $new SET behind 1
    $new FAILOVER TO 127.0.0.1 [$old port] TIMEOUT 10 FORCE
    wait_for {[$new field master_failover_state] eq "failover-in-progress"}
    $old signal CONT
    wait_for_failover $new
    assert_equal master [$old field role]
    assert_converges $old $new
}
