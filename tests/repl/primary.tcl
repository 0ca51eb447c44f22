# What a primary sends, and whom it gives up on.

source tests/repl/helpers.tcl
source tests/aof/helpers.tcl

with_server [list {*}$::node appendonly yes] {
    test "the stream holds effects and messages, and none of the log's own lines" {
        set stream [attach_to [server]]
        r pipeline {{SET a 1 EX 100} {GET a} {PUBLISH news hello} {SELECT 3} {SADD s x} {SPOP s} {SELECT 0}
            {EVAL "redis.call('incr', 'n'); redis.call('incr', 'n')" 0}}
        assert_stream $stream {SELECT 0} {SET a 1 PXAT *} {PUBLISH news hello} {SELECT 3} {SADD s x} {* s*} \
            {SELECT 0} MULTI {incr n} {incr n} EXEC
        r SET brief 1 PX 1
        assert_stream $stream {SET brief *} {DEL brief}
        assert_match "*flags=S*" [r CLIENT LIST TYPE replica]
    }

    test "SYNC gives a snapshot and the stream, and rdb-only the snapshot alone" {
        set old [connect]
        $old send SYNC
        assert_match REDIS0010* [read_snapshot $old]
        r SET b 2
        assert_stream $old {SELECT 0} {SET b 2}

        set fetcher [connect]
        $fetcher REPLCONF rdb-only 1
        $fetcher send SYNC
        assert_match REDIS0010* [read_snapshot $fetcher]
        $fetcher wait_closed
    }

    test "bad requests are refused" {
        assert_error "ERR syntax error" {r REPLCONF capa}
        assert_error "ERR Unrecognized REPLCONF option: x" {r REPLCONF x y}
        assert_error "ERR REPLCONF ip-address*not an address" {r REPLCONF ip-address "a\r\nrole:slave"}
        assert_error "ERR value is not an integer*" {r PSYNC ? x}
        assert_error "ERR PSYNC FAILOVER can't be sent to a master." {r PSYNC ? 1 FAILOVER}
        assert_error "ERR Invalid master port" {r REPLICAOF 127.0.0.1 65536}
        assert_error "ERR Invalid master host" {r REPLICAOF "a b" 1}
        assert_equal master [lindex [r ROLE] 0]
    }

    test "an offset outside the backlog is not continued" {
        attach_to [server]
        lassign [place_of [server]] id offset
        foreach {wanted reply} [list [expr {$offset + 1}] +CONTINUE* [expr {$offset + 2}] +FULL* 0 +FULL* \
            -9223372036854775808 +FULL*] {
            set connection [connect]
            $connection send PSYNC $id $wanted
            while {[set line [string trim [$connection read_line]]] eq ""} {}
            assert_match $reply $line
        }
    }

    test "a replica that does not read is dropped at its output limit, and its memory is freed" {
        attach_to [server]
        set value [string repeat x 1000000]
        wait_for {[r SET big $value] eq "OK" && [regexp {omem=\d{7}} [r CLIENT LIST TYPE replica]]}
        r CONFIG SET client-output-buffer-limit "replica 2mb 0 0"
        wait_for {[r SET big $value] eq "OK" && [info_field connected_slaves] == 0}
        assert {[info_field client_output_buffer_limit_disconnections] > 0}
        assert_between 1000000 1200000 [info_field mem_total_replication_buffers]
    }
}

test "a replica that stays over its soft limit is dropped" {
    set primary [start_node {client-output-buffer-limit "replica 0 2mb 1000"}]
    attach_to $primary
    set value [string repeat x 1000000]
    wait_for {[$primary SET big $value] eq "OK" && [regexp {omem=([3-9]|\d\d)\d{6}} [$primary CLIENT LIST]]}
    $primary pipeline [lrepeat 8 [list SET big $value]]
    assert_equal 1 [$primary field connected_slaves]
    $primary CONFIG SET client-output-buffer-limit "replica 0 2mb 0"
    wait_for {[$primary field connected_slaves] == 0}
}

test "a replica is shown at the address that it announces" {
    set primary [start_node]
    set replica [start_replica $primary {replica-announce-ip 127.0.0.9 replica-announce-port 1234 replica-announced no}]
    assert_match "ip=127.0.0.9,port=1234,*" [$primary field slave0]
    assert_equal 0 [$replica field replica_announced]
}

test "a stalled diskless transfer ends when its replica goes, or when the log needs the child" {
    set primary [start_node {rdbcompression no appendonly yes appendfsync no}]
    $primary DEBUG POPULATE 20 key 1000000
    foreach ending {{$connection close} {file delete [log_path]}} {
        set connection [connect]
        $connection REPLCONF capa eof
        $connection send PSYNC ? -1
        wait_for {[$primary field rdb_bgsave_in_progress] == 1}
        eval $ending
        wait_for {[$primary field rdb_bgsave_in_progress] == 0 && [file exists [log_path]]}
    }
    assert_equal {1 1} [list [$primary count_log "no replica is left"] [$primary count_log "must be rewritten first"]]
}

test "a silent replica gets keep-alives and then times out, and the backlog follows it" {
    set primary [start_node {repl-ping-replica-period 1 repl-backlog-ttl 1}]
    assert_stream [attach_to $primary] ping
    set id [$primary field master_replid]
    $primary CONFIG SET repl-timeout 1
    $primary wait_for_log "silent for longer than repl-timeout"
    wait_for {[$primary field repl_backlog_active] == 0}
    assert_not_equal $id [$primary field master_replid]
}

test "min-replicas-to-write refuses writes, also in scripts, without enough replicas" {
    set primary [start_node {min-replicas-to-write 1 min-replicas-max-lag 1000}]
    assert_error NOREPLICAS* {$primary SET a 1}
    assert_error NOREPLICAS* {$primary EVAL "return redis.call('set', 'a', 1)" 0}
    set replica [start_replica $primary]
    wait_for {[$primary field min_slaves_good_slaves] == 1}
    $primary SET a 1
    $replica signal STOP
    $primary CONFIG SET min-replicas-max-lag 1
    wait_for {[catch {$primary SET a 1} error]}
    assert_match NOREPLICAS* $error
    assert_equal 1 [$primary GET a]
}

test "neither the stream nor a snapshot leaves with a write that the log does not hold" {
    set primary [start_faulty $::node]
    set stream [attach_to $primary]
    fault_on full
    [connect] send SET unsafe 1
    wait_for {[$primary field aof_last_write_status] eq "err"}
    set replica [start_node [following $primary]]
    wait_for {[$primary field total_forks] == 2 && [$primary field rdb_bgsave_in_progress] == 0}
    assert {![$stream has_reply 100]}
    assert_equal 0 [$replica DBSIZE]
    fault_off full
    assert_stream $stream {SELECT 0} {SET unsafe 1}
    assert_converges $primary $replica
}

test "a shutdown waits for a replica that is behind" {
    set primary [start_node]
    set replica [start_replica $primary]
    wait_for {[$primary WAIT 1 100] == 1}
    $replica signal STOP
    $primary SET last 1
    [connect -server $primary] send SHUTDOWN
    $primary wait_for_log "Waiting for replicas"
    $replica signal CONT
    assert_equal 0 [$primary wait_exit]
    assert_equal 1 [$replica GET last]
}
