source tests/types/stream_helpers.tcl

# Redis 7.0 counts trimmed entries as lag.
proc comparable_state {server key} {
    set state [stream_state $server $key]
    expr {[is_redis_7_0] ? [regsub -all { lag \S+} $state {}] : $state}
}

# What Redis makes of our log, which it takes over as an old single-file one.
proc assert_redis_replays {ours keys} {
    set dir [temp_dir]
    file copy [file join [$ours dir] appendonly.aof] $dir
    set redis [start_redis {appendonly yes} -dir $dir]
    foreach key $keys {
        assert_equal [comparable_state $ours $key] [comparable_state $redis $key]
    }
}

foreach preamble {no yes} {
    test "Redis replays random stream commands and their rewrite, with preamble $preamble" {
        set ours [start_server [list appendonly yes aof-use-rdb-preamble $preamble stream-node-max-entries 4]]
        set keys {a b c d}
        for {set i 0} {$i < 4000} {incr i} {
            catch {r {*}[random_stream_write [random_choice $keys]]}
        }
        assert_redis_replays $ours $keys
        $ours BGREWRITEAOF
        wait_for {[$ours field aof_rewrite_in_progress] == 0 && [$ours field aof_rewrite_scheduled] == 0}
        assert_redis_replays $ours $keys
    }
}
