# Which dialect of RDB a replica is sent, and a replica whose primary's snapshot holds what it cannot take.

source tests/repl/helpers.tcl
source tests/rdb/old_format_helpers.tcl

# Returns the connection, and the first bytes of the snapshot that it is sent.
proc sync_after {args} {
    set connection [connect]
    $connection REPLCONF capa eof capa psync2 {*}$args
    $connection send PSYNC ? -1
    while {![string match {$*} [$connection read_line]]} {}
    list $connection [$connection read_bytes 9]
}


test "a replica gets the oldest format that holds the data, in its own dialect" {
    start_node
    set kinds {{} {version 9.1.0} {capa rdb-dialects version 9.1.0} {rdb-only 1}}
    r HSET h f v
    assert_equal [lrepeat 4 REDIS0010] [lmap kind $kinds {lindex [sync_after {*}$kind] 1}]
    r HEXPIRE h 1000 FIELDS 1 f
    assert_equal {REDIS0012 VALKEY080 REDIS0012 REDIS0012} [lmap kind $kinds {lindex [sync_after {*}$kind] 1}]
    r CONFIG SET rdb-dialect valkey
    assert_equal {REDIS0012 VALKEY080 REDIS0012 VALKEY080} [lmap kind $kinds {lindex [sync_after {*}$kind] 1}]
}

test "replicas of both dialects that wait together do not share a snapshot" {
    start_node {repl-diskless-sync-delay 1000}
    r pipeline {{HSET h f v} {HEXPIRE h 1000 FIELDS 1 f}}
    set connections [lmap options {{} {version 9.1.0}} {
        set connection [connect]
        $connection REPLCONF capa eof {*}$options
        $connection send PSYNC ? -1
        set connection
    }]
    wait_for {[info_field connected_slaves] == 2}
    r CONFIG SET repl-diskless-sync-delay 0
    lmap connection $connections {
        while {![string match {$*} [$connection read_line]]} {}
        $connection read_bytes 9
    }
} {REDIS0012 VALKEY080}

test "Valkey is disconnected before words of Redis, and cannot resume across them" {
    set primary [start_node {repl-diskless-sync no}]
    set ours [start_replica $primary]
    set valkey [connect -server $primary]
    $valkey REPLCONF capa eof version 9.1.0
    regexp {FULLRESYNC (\w+) (\d+)} [$valkey PSYNC ? -1] -> id offset
    $primary pipeline {{HSET h f v} {HEXPIRE h 1000 FIELDS 1 f}}
    assert_equal 2 [$primary field connected_slaves]
    $primary XADD jobs IDMP producer first * job 1
    $primary wait_for_log "it is Valkey"
    foreach {options answer} {{capa eof} CONTINUE* {capa eof version 9.1.0} FULLRESYNC*} {
        set again [connect -server $primary]
        $again REPLCONF {*}$options
        assert_match $answer [$again PSYNC $id [expr {$offset + 1}]]
    }
    set again [connect -server $primary]
    $again REPLCONF capa eof version 9.1.0
    assert_match CONTINUE* [$again PSYNC $id [expr {[$primary field master_repl_offset] + 1}]]
    assert_converges $primary $ours
    assert_equal REDIS0010 [string range [read_file [$primary dir]/dump.rdb] 0 8]
}

foreach {what snapshot cause} [list \
    "a later version" [rdb_file 15] "version 15" \
    "an array" [rdb_file 14 [rdb_key 28 slots \x01\x00\x00\x03\x01x]] {key "slots": the value is an array}] {
    test "after a snapshot with $what, a replica says so and waits for a minute or for REPLICAOF" {
        set mock [new_mock_primary]
        set replica [start_node]
        $replica SET old 1
        $replica REPLICAOF 127.0.0.1 [$mock port]
        $mock accept
        $mock full_sync length $snapshot
        $replica wait_for_log "CRITICAL: cannot follow *$cause*60 seconds apart"
        assert_equal {1 connect} [list [$replica GET old] [lindex [$replica ROLE] 3]]
        assert_equal OK [$replica REPLICAOF 127.0.0.1 [$mock port]]
        $mock accept
        $mock full_sync length [rdb_file 14 [rdb_key 0 new \x011]]
        wait_for_link $replica
        $replica KEYS *
    } new
}

test "classic data that came in a later format is soon stored in the oldest" {
    set mock [new_mock_primary]
    set replica [start_node [list appendonly yes save {3600 1} {*}[following $mock]]]
    $mock accept
    $mock full_sync length [rdb_file 14 [rdb_key 0 new \x011]]
    wait_for_link $replica
    foreach name {appendonly.aof dump.rdb} {
        wait_for {[string match REDIS0010*new* [read_file [$replica dir]/$name]]}
    }
}
