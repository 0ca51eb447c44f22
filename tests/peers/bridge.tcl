# Redis 8.8 and Valkey 9.1 refuse each other's data. It passes from either to the other through Redoubt.

source tests/peers/moving_helpers.tcl

foreach {from to} {redis-8.8 valkey-9.1 valkey-9.1 redis-8.8} {
    test "from $from to $to by snapshots" {
        speak_only_to $from $to
        set source [start_peer $from]
        fill_with_everything $source
        set bridge [start_server [list rdb-dialect [lindex [split $to -] 0]] -dir [saved_by $source]]
        assert_holds_as $source [start_peer $to {} -dir [saved_by $bridge]]
    }

    test "from $from to $to by replication" {
        speak_only_to $from $to
        set source [start_peer_node $from]
        fill_with_everything $source
        set bridge [start_replica $source]
        $bridge REPLICAOF NO ONE
        assert_holds_as $source [start_replica $bridge {} -program [peer_program $to server]]
    }

    test "from $from to $to by MIGRATE" {
        speak_only_to $from $to
        set source [start_peer $from]
        fill_with_everything $source
        copy_keys MIGRATE $source [set bridge [start_server]]
        copy_keys MIGRATE $bridge [set target [start_peer $to]]
        assert_holds_as $source $target
    }
}

test "Valkey is never sent words of Redis, and gets a queue's entries by a full sync" {
    set primary [start_node {repl-diskless-sync no}]
    set valkey [start_replica $primary {} -program [peer_program valkey-9.1 server]]
    set redis [start_replica $primary {} -program [peer_program redis-8.8 server]]
    set id [$primary XADD jobs IDMP producer first * job 1]
    $primary pipeline [list {XGROUP CREATE jobs workers 0} {XREADGROUP GROUP workers ann STREAMS jobs >} \
        [list XNACK jobs workers FAIL IDS 1 $id]]
    wait_for_catch_up $primary $valkey
    assert_equal [$primary XRANGE jobs - +] [$valkey XRANGE jobs - +]
    assert_follows $primary $redis
    assert_equal {0 0} [lmap replica [list $valkey $redis] {$replica field unexpected_error_replies}]
    $primary wait_for_log "it is Valkey, which cannot apply"
    $primary wait_for_log "Valkey's format cannot hold all of 1 streams, such as \"jobs\""
    $redis REPLICAOF NO ONE
    assert_equal $id [$redis XADD jobs IDMP producer first * job 1]
    $valkey REPLICAOF NO ONE
    assert_equal $id [$valkey XCLAIM jobs workers bob 0 $id JUSTID]
}

test "an array or a vector set is refused by name, in a snapshot, a log and a payload" {
    foreach {command what} {{ARSET odd 0 x} "an array" {VADD odd VALUES 2 1 2 e} "a vector set"} {
        set theirs [start_peer redis-8.8 {appendonly yes}]
        $theirs {*}$command
        assert_match "*key \"odd\": the value is $what*" [[new_server {} -dir [saved_by $theirs]] start_fails]
        assert_match "*incr.aof: the command at offset * unknown command '[lindex $command 0]'*" \
            [[new_server {appendonly yes} -dir [folder_with [$theirs dir]/appendonlydir]] start_fails]
        assert_error "*$what*" {[start_server] RESTORE odd 0 [$theirs DUMP odd]}
    }
}

test "newer commands reach Redis 7.2 and both peers in classic words, wherever those exist" {
    avoid_quirks_of redis-8.8 valkey-9.1
    set primary [start_node {appendonly yes}]
    set replicas [lmap peer {redis-7.2 redis-8.8 valkey-9.1} {
        start_replica $primary {} -program [peer_program $peer server]
    }]
    set needs_new_words {^(HP?EXPIRE|HSETEX|HGETEX|XNACK|XCFGSET|XIDMPRECORD|XADD .*IDMP)}
    for {set round 0} {$round < 5} {incr round} {
        $primary pipeline [list {*}[lsearch -all -inline -not -regexp [repeatable_commands 2000] $needs_new_words] {SELECT 0}]
        foreach replica $replicas {
            assert_follows $primary $replica
            assert_equal 0 [$replica field unexpected_error_replies]
        }
    }
    assert_equal {3 -1} [list [$primary field sync_full] [string first #REDOUBT-AOF:2 [read_file [$primary dir]/appendonly.aof]]]
}

test "MIGRATE does not lose a key whose deadline is the latest there is" {
    set ours [start_server]
    $ours SET kept 1 PXAT 9223372036854775807
    set theirs [start_peer redis-8.8]
    # The target's clock moves on while it waits.
    $theirs CLIENT PAUSE 20 WRITE
    $ours MIGRATE 127.0.0.1 [$theirs port] kept 0 30000
    $theirs GET kept
} 1
