# What a full sync does with the data that it replaces.

source tests/aof/helpers.tcl
source tests/repl/helpers.tcl

proc peak_megabytes {server} {
    regexp {VmHWM:\s+(\d+)} [read_file /proc/[$server pid]/status] -> kilobytes
    expr {$kilobytes / 1024}
}

# One large key, so that nothing can be checked or freed a key at a time.
proc fill_queue {server megabytes} {
    $server EVAL {for i = 1, ARGV[1] * 16 do redis.call('RPUSH', 'queue', string.rep('x', 65000) .. i) end} \
        0 $megabytes
}

foreach lazy {no yes} {
    test "a full sync holds about one copy of the data, with replica-lazy-flush $lazy" {
        if {[is_sanitized]} {skip "a sanitizer holds on to freed memory"}
        set primary [start_node {rdbcompression no rdbchecksum no}]
        set replica [start_node [list replica-lazy-flush $lazy rdbcompression no rdbchecksum no]]
        fill_queue $primary 40
        fill_queue $replica 40
        set before [peak_megabytes $replica]
        follow $replica $primary
        assert_equal 640 [$replica LLEN queue]
        assert {[peak_megabytes $replica] < $before + 15}
    }
}

test "old data that had made room comes back whole when the snapshot proves damaged" {
    set snapshot [snapshot_of {SET new value}]
    set mock [new_mock_primary]
    set replica [start_node {appendonly yes}]
    fill_queue $replica 20
    $replica pipeline {{SET old 1 EX 1000} {FUNCTION LOAD "#!lua name=old\nredis.register_function('f', function() return 7 end)"}}
    set digest [$replica DEBUG DIGEST]
    $replica REPLICAOF 127.0.0.1 [$mock port]
    $mock accept
    $mock full_sync length [string map {value VALUE} $snapshot]
    assert_equal {PSYNC ? -1} [$mock accept]
    assert_match "*checksum does not match*The old data stays*" [$replica log]
    assert_equal $digest [$replica DEBUG DIGEST]
    assert_equal {appendonly.aof} [glob -tails -directory [$replica dir] *.aof* *.rdb]
    $replica REPLICAOF NO ONE
    assert_equal 7 [$replica FCALL f 0]
}

proc kept_logs {server} {
    lsort [glob -nocomplain -tails -directory [$server dir] *.diverged-*]
}

proc start_on_log {path} {
    set dir [temp_dir]
    file copy $path $dir/appendonly.aof
    start_node {appendonly yes} -dir $dir
}

test "a replica keeps the writes that its primary lost in a power cut" {
    set primary [start_node {appendonly yes}]
    set replica [start_replica $primary {appendonly yes}]
    $primary SET early 1
    set synced [read_file [$primary dir]/appendonly.aof]
    $primary SET late 2
    wait_for_catch_up $primary $replica
    $primary kill
    write_file [$primary dir]/appendonly.aof $synced
    $primary start
    assert_converges $primary $replica
    assert_equal {early} [$replica KEYS *]
    assert_match "*old log is kept as appendonly.aof.diverged-1*" [$replica log]
    assert_equal {1 2} [[start_on_log [$replica dir]/appendonly.aof.diverged-1] MGET early late]
}

test "without hard links such a log is copied, and a sync that cannot keep it changes nothing" {
    set primary [start_node]
    set replica [start_faulty [list {*}$::node repl-diskless-load swapdb]]
    $replica SET own 1
    fault_on no-links
    fault_on full
    $replica REPLICAOF 127.0.0.1 [$primary port]
    $replica wait_for_log "cannot be kept aside: No space left"
    assert_equal {1 {}} [list [$replica GET own] [kept_logs $replica]]
    fault_off full
    assert_converges $primary $replica
    assert_equal 1 [[start_on_log [$replica dir]/appendonly.aof.diverged-1] GET own]
}

test "only the newest of such logs are kept" {
    set primary [start_node]
    set replica [start_node {appendonly yes aof-keep-diverged 2}]
    foreach round {1 2 3 4} {
        $replica CONFIG SET aof-keep-diverged [expr {$round == 4 ? 0 : 2}]
        $replica pipeline [list {REPLICAOF NO ONE} [list SET round $round]]
        follow $replica $primary
    }
    wait_for {[kept_logs $replica] eq {appendonly.aof.diverged-2 appendonly.aof.diverged-3}}
    assert_equal 3 [[start_on_log [$replica dir]/appendonly.aof.diverged-3] GET round]
}

test "no log is kept by a replica that is new, behind, or ahead by no write" {
    set primary [start_node {appendonly yes repl-backlog-size 16kb}]
    $primary SET a 1
    set replica [start_replica $primary {appendonly yes}]
    foreach primary_restarts {0 1} {
        $replica kill
        $primary SET large [string repeat x 100000]
        if {$primary_restarts} {$primary restart}
        $replica start
        assert_converges $primary $replica
    }
    assert_equal {1 0} [sync_counts $primary]

    set synced [read_file [$primary dir]/appendonly.aof]
    $primary PUBLISH news hello
    wait_for_catch_up $primary $replica
    $primary kill
    write_file [$primary dir]/appendonly.aof $synced
    $primary start
    assert_converges $primary $replica
    assert_equal {1 0} [sync_counts $primary]
    assert_equal {} [kept_logs $replica]
}
