# How scripts are refused, and how their errors are counted.

with_server {} {
    test "a command's error is counted once, whether the script catches it or passes it on" {
        r SET text x
        foreach {script count} {
            {redis.pcall('LPUSH', 'text', 1)} 1
            {pcall(redis.call, 'LPUSH', 'text', 1)} 1
            {redis.call('LPUSH', 'text', 1)} 1
            {return redis.pcall('LPUSH', 'text', 1)} 1
            {error(redis.pcall('LPUSH', 'text', 1))} 1
            {return {err = redis.pcall('LPUSH', 'text', 1).err}} 2
            {return redis.error_reply('WRONGTYPE of its own')} 1
        } {
            r CONFIG RESETSTAT
            catch {r EVAL $script 0}
            assert_equal [list $script count=$count $count] \
                [list $script [info_field errorstat_WRONGTYPE] [info_field total_error_replies]]
        }
    }
}

test "a stale replica runs only the scripts that allow it" {
    set primary [start_server {requirepass unknown-to-the-replica}]
    start_server [list replicaof "127.0.0.1 [$primary port]" replica-serve-stale-data no]
    foreach command {EVAL EVAL_RO} {
        assert_error "MASTERDOWN *" {r $command {return redis.call('GET', 'k')} 0}
        assert_error "MASTERDOWN *" {r $command {return 1} 0}
        assert_equal 1 [r $command "#!lua flags=allow-stale,no-writes\nreturn 1" 0]
    }
}
