# What a full sync does with the data that it replaces.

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
