# Scripts and the append-only file.
source tests/script/helpers.tcl
source tests/aof/helpers.tcl

# The bytes that a request adds to the log, whether it fails or not.
proc logged_by {args} {
    r SET marker 1
    set before [string length [logged_bytes]]
    catch {r {*}$args}
    string range [logged_bytes] $before end
}

with_server {appendonly yes} {
    test "a script is logged as its effects, in one transaction" {
        r SADD choices only
        assert_equal [encode_commands MULTI {SET a 1} {SREM choices only} EXEC] \
            [logged_by EVAL {redis.call('SET', 'a', 1) redis.call('GET', 'a') redis.call('SPOP', 'choices')} 0]
        assert_equal [encode_commands {INCR a}] [logged_by EVAL {redis.call('INCR', 'a')} 0]
        assert_equal "" [logged_by EVAL {redis.call('DEL', 'missing')} 0]
    }

    test "a script that fails halfway is logged as far as it got" {
        assert_equal [encode_commands MULTI {SET a 1} {SET b 2} EXEC] \
            [logged_by EVAL {redis.call('SET', 'a', 1) redis.call('SET', 'b', 2) error('stop')} 0]
    }

    test "set_repl holds until its script ends" {
        assert_equal [encode_commands {SET shown 1}] [logged_by EVAL {
            redis.set_repl(redis.REPL_REPLICA) redis.call('SET', 'hidden', 1)
            redis.set_repl(redis.REPL_AOF) redis.call('SET', 'shown', 1)
            redis.set_repl(redis.REPL_NONE)
        } 0]
        assert_equal [encode_commands {SET next 1}] [logged_by SET next 1]
    }
}

test "under always, a script's reply waits for the sync of any key that it read" {
    start_faulty {appendfsync always}
    set writer [connect -deferred 1]
    set reader [connect -deferred 1]
    set bystander [connect]
    fault_on sync-waits
    $writer SET undeclared new
    wait_for_step sync
    $reader EVAL {return redis.call('GET', 'undeclared')} 0
    wait_for {[string match *cmdstat_eval:calls=1,* [$bystander INFO commandstats]]}
    assert_equal 1 [$bystander EVAL {return 1} 0]
    assert {![$reader has_reply]}
    fault_off sync-waits
    $reader read
} new

test "while the log cannot be written, a script may read but not write" {
    start_faulty
    r SET a old
    fault_on full
    [connect -deferred 1] SET b 1
    wait_for {[info_field aof_last_write_status] eq "err"}
    assert_error MISCONF* {lua {redis.call('SET', 'a', 'new')}}
    assert_error MISCONF* {lua "#!lua\nreturn 1"}
    assert_equal old [lua {return redis.call('GET', 'a')}]
    fault_off full
}

test "an old log that holds scripts replays as it ran then" {
    set folder [temp_dir]
    set count {return redis.call('INCR', KEYS[1])}
    set draw {redis.call('RPUSH', 'draws', math.random(1000), redis.call('SMEMBERS', 'set')[1])}
    write_file $folder/appendonly.aof [encode_commands {SADD set c a b} [list EVAL $count 1 n] \
        {EVALSHA 61636018f4e6b5817b89791bbed242f93fa089e3 1 n} [list EVAL $draw 0] [list EVAL $draw 0]]
    start_server {appendonly yes} -dir $folder
    assert_equal 2 [r GET n]
    assert_equal {171 a 171 a} [r LRANGE draws 0 -1]
}

test "the scripts in an old snapshot load" {
    set folder [temp_dir]
    write_file $folder/dump.rdb "REDIS0009\xfa\x03lua\x08return 1\xff[string repeat \0 8]"
    start_server {} -dir $folder
    r EVALSHA e0e1f9fabfc9d4800c877a703b823ac0578ff8db 0
} 1
