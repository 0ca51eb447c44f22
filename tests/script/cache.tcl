# The memory of cached scripts, and the names that Valkey and Redis 7.4 added.

source tests/aof/helpers.tcl

proc eval_distinct {count} {
    r pipeline [lmap n [lsearch -all [lrepeat $count x] x] {list EVAL "return '$n[string repeat x 1000]'" 0}]
}

proc sha_of {source} {
    r EVAL {return redis.sha1hex(ARGV[1])} 0 $source
}

with_server {appendonly yes appendfsync no eval-cache-max-memory 100kb} {
    test "EVAL's scripts give way, unless they are in use or were also loaded" {
        r pipeline {{EVAL "return 1" 0} {EVAL "return 2" 0} {EVAL "return 3" 0} {SCRIPT LOAD "return 3"}}
        lassign [lmap n {1 2 3} {sha_of "return $n"}] unused busy loaded
        for {set round 0} {$round < 30} {incr round} {
            r EVAL "return '$round[string repeat y 5000]'" 0
            assert_equal 2 [r EVALSHA $busy 0]
        }
        eval_distinct 200
        assert_error NOSCRIPT* {r EVALSHA $unused 0}
        assert_equal {3 {return 3}} [list [r EVALSHA $loaded 0] [r SCRIPT SHOW $loaded]]
        assert_error NOSCRIPT* {r SCRIPT SHOW $unused}
        assert {[info_field evicted_scripts] > 150}
    }

    test "the interpreter gets the memory of evicted scripts back" {
        eval_distinct 12000
        assert {[info_field used_memory_vm_eval] + [info_field used_memory_scripts_eval] < 6e6}
    }

    test "a script larger than the whole bound still runs" {
        assert_equal 200000 [r EVAL "return #'[string repeat x 200000]'" 0]
    }

    test "server is redis, and os has only a clock" {
        assert_equal {1 1 {}} [r EVAL {return {server == redis, os.clock() > 0, os.exit or false}} 0]
        assert_error *readonly* {r EVAL {os.clock = nil} 0}
    }

    test "a library that uses server loads, and survives a kill" {
        r FUNCTION LOAD "#!lua name=v\nserver.register_function('v', function() return server.call('PING') end)"
        assert_error "*nonexistent global variable 'os'*" {r FUNCTION LOAD "#!lua name=w\nos.clock()"}
        assert_equal PONG [r FCALL v 0]
        crash_and_start
        assert_equal PONG [r FCALL v 0]
    }
}

test "an old log's EVALSHA finds its script, however many came between" {
    set dir [temp_dir]
    set source "return redis.call('INCR', 'n')"
    start_server
    set log [encode_command EVAL $source 0]
    for {set n 0} {$n < 20} {incr n} {
        append log [encode_command EVAL "return $n" 0]
    }
    write_file $dir/appendonly.aof $log[encode_command EVALSHA [sha_of $source] 0]
    start_server {appendonly yes eval-cache-max-memory 1} -dir $dir
    assert_equal 2 [r GET n]
}
