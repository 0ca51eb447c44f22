# Redis Sentinel fails our servers over.

source tests/repl/helpers.tcl
source tests/peers/sentinel_helpers.tcl

proc start_three_sentinels {primary} {
    set sentinels [lmap - {1 2 3} {lindex [start_sentinel [$primary port] 2] 0}]
    hasten_sentinels {*}$sentinels
    wait_for_replica_links ok {*}$sentinels
    foreach sentinel $sentinels {
        wait_for {[dict get [$sentinel SENTINEL MASTER jobs] num-other-sentinels] == 2}
    }
    return $sentinels
}

proc primary_port {sentinel} {
    lindex [$sentinel SENTINEL GET-MASTER-ADDR-BY-NAME jobs] 1
}

test "three Sentinels promote a replica, no confirmed write is lost, and the old primary rejoins" {
    set old [start_node {appendonly yes}]
    set other [start_replica $old {appendonly yes}]
    set preferred [start_replica $old {appendonly yes replica-priority 10}]
    set sentinels [start_three_sentinels $old]

    set confirmed {}
    for {set number 1} {$number <= 200} {incr number} {
        $old RPUSH jobs $number
        assert_equal 2 [$old WAIT 2 0]
        lappend confirmed $number
    }
    [connect -server $old] write [string repeat [encode_command RPUSH jobs unconfirmed] 1000]
    $old kill
    alert_sentinels {*}$sentinels

    foreach sentinel $sentinels {
        wait_for {[primary_port $sentinel] == [$preferred port]} 90
    }
    # Sentinel closes the connections of a server whose role it changes.
    wait_for {[$other disconnect; catch {$other field master_port} port] == 0 && $port == [$preferred port]}
    $preferred disconnect
    assert_equal $confirmed [$preferred LRANGE jobs 0 199]
    assert_no_match *replicaof* [read_file [$preferred config_file]]
    $preferred RPUSH jobs "after the failover"
    assert_converges $preferred $other

    $old start
    $old wait_for_log "CONFIG REWRITE updated"
    $old disconnect
    assert_converges $preferred $old
    assert_match "*replicaof 127.0.0.1 [$preferred port]*" [read_file [$old config_file]]
}

test "Sentinels promote the replica that confirmed a write, though it is still loading its log" {
    set acking {appendonly yes min-replicas-to-ack 1}
    set old [start_node $acking]
    set behind [start_replica $old $acking]
    set ahead [start_replica $old $acking]
    set sentinels [start_three_sentinels $old]
    $old pipeline [lmap - [lrepeat 5000 {}] {list SET key:[incr number] value}]
    assert_equal 2 [$old WAIT 2 0]
    rewrite_on $ahead
    $behind stop
    assert_equal 1 [$old INCR count]
    $ahead kill
    $old kill
    $ahead start {key-load-delay 50000} -wait port
    $behind start
    wait_for_replica_links err {*}$sentinels
    alert_sentinels {*}$sentinels

    wait_for {[primary_port [lindex $sentinels 0]] != [$old port]} 90
    assert_equal [$ahead port] [primary_port [lindex $sentinels 0]]
    $ahead disconnect
    assert_equal 1 [$ahead field loading]
    $ahead CONFIG SET key-load-delay 0
    wait_for {![catch {$ahead INCR count} count]}
    assert_equal 2 $count
}
