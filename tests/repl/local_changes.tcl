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

# --- Commands that meet other data than on the primary ---

proc assert_goes_on {primary replica} {
    $primary SET last 1
    wait_for {[place_of $primary] eq [place_of $replica] || [$replica field master_link_status] eq "down"}
    assert_no_match *last_error* [$replica INFO replication]
    assert_equal {1 0} [sync_counts $primary]
}

test "a replica that has evicted a key goes on when the primary renames it" {
    set primary [start_node]
    set replica [start_replica $primary {replica-ignore-maxmemory no maxmemory-policy allkeys-random maxmemory 1}]
    $primary pipeline {{SET old 1} {RENAME old new} MULTI {RENAME new newer} {SET other 1} EXEC}
    assert_goes_on $primary $replica
    assert_equal 2 [$replica field unexpected_error_replies]
}

test "a replica goes on whatever its own clients have written" {
    set primary [start_node]
    set replica [start_replica $primary {replica-read-only no}]
    for {set round 0} {$round < 20} {incr round} {
        write_randomly $replica 150
        write_randomly $primary 150
    }
    assert_goes_on $primary $replica
    assert {[$replica field unexpected_error_replies] > 0}
}

test "a replica with data of its own still stops at a command that it cannot run" {
    set primary [start_node]
    set replica [start_replica $primary {replica-read-only no databases 2}]
    $replica SET list text
    $primary pipeline {MULTI {RPUSH list a} {SELECT 5} {SET a 1} EXEC}
    $replica wait_for_log "has STOPPED*DB index"
}

test "a replica resynchronises by itself when a script has kept a write from it, and is not promoted meanwhile" {
    set primary [start_node]
    set replica [start_replica $primary]
    $primary CONFIG SET repl-diskless-sync-delay 1000
    $primary EVAL {
        redis.set_repl(redis.REPL_NONE)
        redis.call('SET', 'draft', 1)
        redis.set_repl(redis.REPL_ALL)
        redis.call('RENAME', 'draft', 'final')
    } 0
    wait_for {[$primary field sync_full] == 2}
    assert_equal 0 [$replica field slave_priority]
    $primary CONFIG SET repl-diskless-sync-delay 0
    assert_converges $primary $replica
    assert_equal {1 100} [list [$replica GET final] [$replica field slave_priority]]
}

test "a replica takes libraries beyond its own script-max-memory: from the stream, a snapshot and its log" {
    proc library {name} {
        return "#!lua name=$name\nlocal t = 'x' for i = 1, 21 do t = t .. t end
            redis.register_function{function_name = '$name', callback = function() return #t end, flags = {'no-writes'}}"
    }
    set primary [start_node]
    $primary FUNCTION LOAD [library early]
    set replica [start_replica $primary {script-max-memory 1mb appendonly yes}]
    $primary FUNCTION LOAD [library late]
    assert_goes_on $primary $replica
    $primary kill
    $replica restart
    assert_equal {2097152 2097152} [$replica pipeline {{FCALL early 0} {FCALL late 0}}]
    $replica REPLICAOF NO ONE
    assert_error "*not enough memory*" {$replica FUNCTION LOAD [library own]}
}
