# redoubt-cli and redis-cli must print the same bytes. Both talk to our server.

set commands {
    FLUSHALL
    PING
    ECHO ""
    ECHO "quote\" slash\\ /\n\r\t\a\b\x0c\x00\x01\x7f\xc3\xa9"
    NOPE "x\"y"
    INCRBY counter -9223372036854775807
    GET missing
    BLPOP missing 0.001
    LRANGE missing 0 -1
    HGETALL missing
    SMEMBERS missing
    RPUSH list 1 2 3 4 5 6 7 8 9 10 11
    LRANGE list 0 -1
    HSET hash a 1 b 2
    HGETALL hash
    SADD set 1 2 3
    SMEMBERS set
    ZADD ranks 1.5 a inf b -2 c
    ZRANGE ranks 0 -1 WITHSCORES
    XADD events 1-1 a b
    XREAD STREAMS events 0
    XINFO STREAM events FULL
    COMMAND INFO set
    COMMAND DOCS getex
    MULTI
    INCR list
    GET missing
    EXEC
    INFO cluster
    EVAL "redis.setresp(3) return {true, false, {double=0.5}, {verbatim_string={format='txt', string='a\\nb'}}}" 0
    EVAL "return {1, {}, {{2, 'a'}, false}, {err='E x'}, {ok='o\"k'}, {map={}}, {set={}}, {set={[{1, 2}]=1}}}" 0
    EVAL "return {{map={a={1}}}, {map={a={1, 2}}}, {map={a={map={b={1, 2}}}}}, {map={[{1, 2}]={map={[3]=4}}}}}" 0
    2 PING
    ECHO "unclosed
}

proc outputs_of_both {arguments args} {
    lmap client [list redis-cli [program cli]] {
        set result [run_program [list $client -p [[server] port] {*}$arguments] {*}$args]
        list [dict get $result status] [dict get $result stdout]
    }
}

proc assert_same_output {arguments args} {
    lassign [outputs_of_both $arguments {*}$args] theirs ours
    assert_not_equal "" [lindex $theirs 1] "redis-cli $arguments printed nothing"
    foreach expected [split [lindex $theirs 1] \n] actual [split [lindex $ours 1] \n] {
        assert_equal $expected $actual $arguments
    }
    assert_equal $theirs $ours
}

with_server {enable-debug-command yes} {
    foreach mode {{} --raw --no-raw --csv --json {-d , -D {;}}} {
        foreach protocol {-2 -3} {
            test "every reply type prints as in redis-cli $mode $protocol" {
                assert_same_output [list {*}$mode $protocol] -input $commands
            }
        }
    }

    # redis-cli leaves a quote unescaped in this mode, which is not JSON.
    test "quoted JSON prints as in redis-cli" {
        assert_same_output --quoted-json -input [string map {\\\" {}} $commands]
    }

    test "pushes print as in redis-cli" {
        set input "CLIENT TRACKING on\nGET tracked\nDEL tracked\nSET tracked 1\nDEL tracked\nPING\n"
        foreach mode {--raw --no-raw --csv --json} {
            assert_same_output [list $mode -3 --show-pushes yes] -input $input
        }
    }

    test "flags and modes print as in redis-cli" {
        r FLUSHALL
        r SET "a key" 1
        assert_same_output {-r 2 -n 1 PING}
        assert_same_output {-x ECHO} -input "two\nlines"
        assert_same_output --scan
        assert_same_output {--no-raw --scan --pattern a*}
        assert_same_output --pipe -input "PING\r\nNOPE\r\n"
        assert_same_output [list --eval [write_file [temp_dir]/script.lua {return {KEYS, ARGV}}] a , b c]
    }

    test "--hotkeys, -X and -c work as in the clients of Redis 8.8 and Valkey 9.1" {
        r FLUSHALL
        r CONFIG SET maxmemory-policy allkeys-lfu lfu-log-factor 0 lfu-decay-time 0
        for {set number 1} {$number <= 20} {incr number} {
            r pipeline [lrepeat $number [list INCR "key $number"]]
        }
        foreach peer {redis-8.8 valkey-9.1} {
            foreach {arguments from} {--hotkeys Sampled {-c -4 -X T ECHO T} two} {
                assert_equal {*}[lmap client [list [peer_program $peer cli] [program cli]] {
                    set output [dict get [run_program [list $client -p [[server] port] {*}$arguments] -input two\nlines] stdout]
                    assert_match *$from* $output
                    string range $output [string first $from $output] end
                }]
            }
        }
    }

    # redis-cli lists the types in a random order, and the opening comment is our own.
    test "--bigkeys reports as redis-cli does" {
        r FLUSHALL
        r SET "a key" 1
        assert_equal {*}[lmap result [outputs_of_both --bigkeys] {
            lsort [lsearch -all -inline -not -glob [split [lindex $result 1] \n] #*]
        }]
    }
}
