# Replicas that change their own data: writable ones, and those that evict.

source tests/repl/helpers.tcl

test "a writable replica sweeps the keys that its clients gave a deadline, and no others" {
    set primary [start_node]
    set replica [start_replica $primary {replica-read-only no appendonly yes hz 100}]
    $primary DEBUG SET-ACTIVE-EXPIRE 0
    $replica pipeline {{SET taken-over 1 EX 1000} {SET later 1 EX 1000} {SET kept 1 EX 1000} {PERSIST kept}}
    $primary pipeline {{SET taken-over 1 PX 1} {SET theirs 1 PX 1}}
    wait_for_catch_up $primary $replica
    $replica pipeline {MULTI {SET brief 1 PX 1} {SADD other x} {PEXPIRE other 1} {RENAME other renamed} EXEC}
    $replica CONFIG SET replica-read-only yes
    wait_for {[$replica field expired_keys] >= 2}
    assert_equal 4 [$replica DBSIZE]
    assert_equal {kept later} [lsort [$replica KEYS *]]
}

test "a replica evicts only with replica-ignore-maxmemory no" {
    set primary [start_node]
    set replica [start_replica $primary {maxmemory 1 maxmemory-policy allkeys-random}]
    $primary MSET a 1 b 2
    assert_converges $primary $replica
    $replica CONFIG SET replica-ignore-maxmemory no
    $primary SET c 3
    wait_for {[$replica DBSIZE] == 0 && [$replica field evicted_keys] == 3}
}

foreach {name commands full_syncs} {
    "only been read" {{CONFIG SET replica-read-only no} {PFCOUNT visitors} {PUBLISH news hello}} 0
    "been written to" {{CONFIG SET replica-read-only no} {SET own 1}} 1
    "been flushed" {{CONFIG SET replica-read-only no} FLUSHDB} 1
    "evicted" {{CONFIG SET replica-ignore-maxmemory no maxmemory-policy allkeys-random maxmemory 1}
               {CONFIG SET maxmemory 0}} 1
} {
    test "the others converge on a promoted replica that has $name" {
        set old [start_node]
        $old PFADD visitors one
        set new [start_replica $old]
        $new pipeline [list {*}$commands {REPLICAOF NO ONE}]
        follow $old $new
        assert_equal $full_syncs [$new field sync_full]
        assert_equal [$new DBSIZE] [$old DBSIZE]
    }
}

test "a full sync makes up for a replica's own writes" {
    set old [start_node]
    set new [start_node {replica-read-only no}]
    follow $new [start_node]
    $new SET own 1
    follow $new $old
    $new REPLICAOF NO ONE
    follow $old $new
    assert_equal {0 1} [sync_counts $new]
}
