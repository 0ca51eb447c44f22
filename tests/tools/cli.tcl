# redoubt-cli without a terminal. tests/peers/cli_output.tcl compares its output with redis-cli's.
source tests/aof/helpers.tcl
source tests/tools/cli_helpers.tcl

set socket [temp_dir]/socket
with_server [list unixsocket $socket repl-diskless-sync-delay 0] {
    test "each output mode prints a nested reply" {
        r FLUSHALL
        r SET text "a\"\xff"
        assert_equal "1) \"a\\\"\\xff\"\n2) (nil)\n" [cli --no-raw MGET text missing]
        assert_equal "a\"\xff\n\n" [cli MGET text missing]
        assert_equal "\"a\\\"\\xff\",NULL\n" [cli --csv MGET text missing]
        assert_equal "\[\"a\\\"\xff\",null\]\n" [cli --json MGET text missing]
        assert_equal {["a\\\"\\xff",null]} [string trim [cli --quoted-json MGET text missing]]
    }

    test "-s, -n and -u choose the connection" {
        r FLUSHALL
        assert_equal OK\n [cli -s $socket -n 3 SET where three]
        assert_equal three\n [cli -u redis://localhost:[[server] port]/3 GET where]
        assert_equal 0 [r EXISTS where]
    }

    test "-4 and -6 still reach a host that has no such address" {
        foreach flags {-4 -6 {-6 -h localhost} {-4 -h localhost}} {
            assert_equal PONG\n [cli {*}$flags PING] $flags
        }
    }

    test "a database that cannot be selected stops the command" {
        r SET precious 1
        foreach {arguments input} {{-n 99 FLUSHDB} "" {-n 99} FLUSHDB\n} {
            assert_match "status 1 *SELECT failed*" [cli_result $arguments -input $input]
        }
        assert_equal 1 [r GET precious]
    }

    test "-r repeats and -x takes binary input" {
        r FLUSHALL
        assert_equal 1\n2\n3\n [cli -r 3 -i 0.001 INCR count]
        assert_equal "" [cli -r 0 INCR count]
        assert_equal 3 [r GET count]
        set bytes [random_bytes 200000]
        cli_result {-x SET blob} -input $bytes
        assert_equal $bytes [r GET blob]
        assert_equal $bytes [cli -D "" GET blob]
    }

    test "-e turns an error reply into exit status 1" {
        assert_match "status 0 stdout ?ERR unknown*" [cli_result NOPE]
        assert_match "status 1 stdout {} stderr ?ERR unknown*" [cli_result {-e NOPE}]
        assert_match "status 1 stdout {PONG\n} *" [cli_result -e -input PING\nNOPE\nPING\n]
    }

    test "standard input takes quotes, repeat counts and CRLF" {
        set result [cli_result {} -input "SET 'a b' \"x\\ty\"\r\n\n2 GET \"a b\"\nGET \"a\nquit\nPING\n"]
        assert_equal "OK\nx\ty\nx\ty\nInvalid argument(s)\n" [dict get $result stdout]
    }

    test "--eval splits keys from arguments at the comma" {
        set script [write_file [temp_dir]/script.lua {return {#KEYS, KEYS[2], ARGV[1], ARGV[2]}}]
        assert_equal "2,\"b\",\"c\",\",\"\n" [cli --csv --eval $script a b , c ,]
        assert_match "status 1 *Can't open file*" [cli_result {--eval missing.lua}]
    }

    test "--pipe sends more than the sockets hold, and counts replies and errors" {
        r FLUSHALL
        set input [string repeat [encode_command APPEND log [string repeat x 100]] 50000]
        assert_match "status 0 *errors: 0, replies: 50000*" [cli_result --pipe -input $input]
        assert_equal 5000000 [r STRLEN log]
        assert_match "status 1 *errors: 1, replies: 2*ERR unknown*" [cli_result --pipe -input "NOPE\r\nPING"]
    }

    test "--pipe gives up on input that ends inside a command" {
        assert_match "status 1 *No reply for 1 seconds*" \
            [cli_result {--pipe --pipe-timeout 1} -input "*1\r\n\$999\r\nabc"]
    }

    test "--scan lists every matching key" {
        r FLUSHALL
        set keys {}
        for {set i 0} {$i < 300} {incr i} {
            lappend keys job:$i
            r MSET job:$i 1 other:$i 1
        }
        assert_equal [lsort $keys] [lsort -unique [cli --scan --pattern job:* --count 20]]
    }

    test "--bigkeys and --memkeys find the largest key of each type" {
        r FLUSHALL
        r MSET short a long [string repeat x 5000]
        r RPUSH queue a b c
        r HSET user name x
        r SADD tags a b
        r ZADD ranks 1 a
        r XADD events * a b
        set report [cli --bigkeys]
        foreach line {
            {Sampled 7 keys} {string found '"long"' has 5000 bytes} {list found '"queue"' has 3 items}
            {1 hashs with 1 fields} {1 sets with 2 members} {1 zsets with 1 members} {1 streams with 1 entries}
        } {
            assert_match *$line* $report
        }
        assert_match {*string found '"long"' has 5??? bytes*} [cli --memkeys]
    }

    test "--memkeys-samples sets how many elements are looked at" {
        r FLUSHALL
        r CONFIG SET slowlog-log-slower-than 0
        defer r CONFIG SET slowlog-log-slower-than 10000
        r SADD tags a b
        foreach {flags report} {{} {*set found '"tags"' has * bytes*} --keystats {*Top 10*}} {
            r SLOWLOG RESET
            assert_match $report [cli {*}$flags --memkeys-samples 0]
            assert_match "*{MEMORY USAGE tags SAMPLES 0}*" [r SLOWLOG GET]
        }
    }

    test "--keystats ranks keys by memory, and adds up types and sizes" {
        r FLUSHALL
        assert_match "*Keys sampled: 0\n*" [cli --keystats]
        r MSET small a "the largest" [string repeat x 5000] middle [string repeat x 600]
        r RPUSH queue a b c
        set report [cli --keystats --top 2]
        foreach lines {
            "Keys sampled: 4\n" "---\n  1 *K string     \"the largest\"\n  2 *B string     \"middle\"\n\n"
            {list       "queue" has 3 items} {string     "the largest" has 5000 bytes}
            "1.00K   75.0000%          3\n     8.00K  100.0000%          4" {string          3  75.00% * 1867.00 5601 bytes}
        } {
            assert_match *$lines* $report
        }
    }

    test "--hotkeys lists the most used keys first, and needs an LFU policy" {
        r FLUSHALL
        r SET cold 1
        assert_match "status 1 *LFU*not selected*" [cli_result --hotkeys]
        r CONFIG SET maxmemory-policy allkeys-lfu lfu-log-factor 0 lfu-decay-time 0
        defer r CONFIG SET maxmemory-policy noeviction
        r FLUSHALL
        foreach {key reads} {cold 0 warm 10 "very hot" 30 hot 20} {
            r pipeline [list [list SET $key 1] {*}[lrepeat $reads [list GET $key]]]
        }
        assert_match "*Sampled 4 keys*!\nhot key found with counter: 35\tkeyname: \"very hot\"\n*: 25\tkeyname: \"hot\"\n" \
            [cli --hotkeys --top 2 --count 1]
    }

    test "-X puts standard input in place of its tag, and -c is accepted" {
        r FLUSHALL
        cli_result {-c -X TAG RPUSH queue first TAG TAG} -input "\xef\xbb\xbfa\0\n"
        assert_equal [list first "\xef\xbb\xbfa\0\n" TAG] [r LRANGE queue 0 -1]
        assert_match "status 1 *no such argument*" [cli_result {-X TAG DEL queue}]
        assert_match "status 1 *mutually exclusive*" [cli_result {-x -X TAG DEL queue TAG}]
        assert_equal 1 [r EXISTS queue]
    }

    test "command files and scripts are read as editors save them" {
        set text "RPUSH list caf\u00e9\nRPUSH list 'a\rb' #c\u00a0d\n"
        set expected [list caf\xc3\xa9 a\rb #c\xc2\xa0d]
        set forms [lmap form [list \ufeff$text [string map {\n \r\n} $text] [string map {\n \r} "# Ann's\n$text"] \
            [string map {"RPUSH list " \ufeffRPUSH\ list\ } $text] [string map {"RPUSH list c" RPUSH\u00a0list\u00a0c} $text] \
            "# a comment\n\n  [string trimright $text]"] {encoding convertto utf-8 $form}]
        set wide [encoding convertto unicode \ufeff$text]
        foreach form [list {*}$forms $wide] {
            r FLUSHALL
            assert_equal 1\n3\n [dict get [cli_result -e -input $form] output] $form
            assert_equal $expected [r LRANGE list 0 -1]
        }
        foreach encoding {utf-8 unicode} {
            assert_match "status 0 *errors: 0, replies: 1*" [cli_result --pipe -input [encoding convertto $encoding \ufeffPING\r\n]]
            assert_equal 7\n [cli --eval [write_file [temp_dir]/script.lua [encoding convertto $encoding "\ufeffreturn 7"]]]
        }
        assert_match "status 1 *damaged UTF-16*" [cli_result {} -input ${wide}x]
    }

    test "a command file may be longer than one read, and so may a line" {
        r FLUSHALL
        set value [string repeat x 150000]
        cli_result {} -input "[string repeat "APPEND text [string repeat y 999]\n" 100]APPEND text $value\nAPPEND text z"
        assert_equal [string repeat y 99900]${value}z [r GET text]
    }

    test "--rdb fetches a snapshot that loads, in both forms of the transfer" {
        r FLUSHALL
        r SET blob [set bytes [random_bytes 150000]]
        foreach diskless {yes no} {
            r CONFIG SET repl-diskless-sync $diskless
            set folder [temp_dir]
            cli --rdb $folder/dump.rdb
            assert_equal dump.rdb [glob -tails -directory $folder *]
            with_server {} -dir $folder {
                assert_equal $bytes [r GET blob]
            }
        }
        assert_match REDIS00* [cli --rdb -]
    }

    test "--stat and --latency print figures" {
        r FLUSHALL
        r MSET a 1 b 2
        assert_match "*\nkeys *\n2 *(+0)*\n2 *(+1)*" [cli --stat -r 2 -i 0.01]
        assert {[regexp {^\d+,\d+,\d+\.\d\d,[1-9]\d*\n$} [cli --latency --csv -i 0.03]]}
        assert_equal 8 [llength [cli --latency-history -r 2 -i 0.02]]
    }

    test "subscribe and monitor modes print as things happen" {
        set subscriber [spawn [list [program cli] -p [[server] port] -3 --csv SUBSCRIBE news]]
        set monitor [spawn [list [program cli] -p [[server] port] MONITOR]]
        wait_for {[string match *news* [$subscriber output]] && [string match OK* [$monitor output]]}
        r PUBLISH news hello
        wait_for {[string match {*"message","news","hello"*} [$subscriber output]]}
        wait_for {[string match {*"PUBLISH" "news" "hello"*} [$monitor output]]}
    }
}

test "--aof shows the policy, the size and a rewrite" {
    start_faulty {appendonly yes appendfsync always}
    r SET key [random_bytes 3000]
    assert_match "*policy*\nalways *.??K *0B *0 * on\n" [cli --aof -r 1]
    with_stopped_child BGREWRITEAOF
    assert_match "*, rewriting *%*" [cli --aof -r 1]
    r CONFIG SET appendonly no
    assert_match "* off*" [cli --aof -r 1]
}

test "passwords come from -a, -u, REDISCLI_AUTH or --askpass" {
    start_server {requirepass p@ss user "ann on >hers ~* +@all"}
    assert_match NOAUTH* [cli PING]
    assert_match "status 0 stdout {PONG\n} stderr ?Warning*" [cli_result {-a p@ss PING}]
    assert_equal ann\n [cli --user ann --pass hers ACL WHOAMI]
    assert_equal ann\n [cli -u redis://ann:hers@127.0.0.1 ACL WHOAMI]
    assert_equal PONG\n [cli -u redis://:p%40ss@ PING]
    assert_equal PONG\n [dict get [cli_result PING -env {REDISCLI_AUTH p@ss}] output]
    assert_equal PONG\n [dict get [cli_result {--askpass PING} -input p@ss\n] output]
    assert_match "*AUTH failed: WRONGPASS*" [cli_result {-a wrong PING}]
    assert_match "OK\nOK\n* db=2 *" [dict get [cli_result {-n 2} -input "AUTH p@ss\nSET a 1\nCLIENT INFO\n"] stdout]
}

test "SHUTDOWN succeeds without a reply, and then nothing answers" {
    start_server
    assert_equal "" [cli SHUTDOWN NOSAVE]
    [server] wait_exit
    assert_match "status 1 *Could not connect*Connection refused*" [cli_result PING]
}

test "a wrong command line is refused by name" {
    foreach {arguments message} {
        --bogus "Unknown option '--bogus'"  -p "-p needs a value"  {-p 70000} "from 1 to 65535"
        {-i soon} "number of seconds"  --tls "TLS"  {-u http://x} "must begin with"  {-u rediss://x} "no TLS"
        {-u redis://x:y} "the port"  {-u redis://:%4@x} "hexadecimal"
    } {
        assert_match "status 1 *$message*" [run_program [list [program cli] {*}$arguments]]
    }
}

proc cli_against {replies args} {
    run_program [list [program cli] -p [mock_server {*}$replies] {*}$args]
}

test "attributes are skipped, and big numbers and bulk errors are printed" {
    set reply "|1\r\n+ttl\r\n:3\r\n*2\r\n(123456789012345678901234567890\r\n!3\r\nBAD\r\n"
    assert_equal "1) (big number) 123456789012345678901234567890\n2) (error) BAD\n" \
        [dict get [cli_against [list $reply] --no-raw PING] output]
}

test "a broken reply ends in a clear error" {
    foreach {reply message} [list \
        "HTTP/1.1 400\r\n" "does not speak RESP" "\$-7\r\n" "bad length" ":x\r\n" "bad integer" \
        "\$1\r\nabc\r\n" "declared length" "=1\r\na\r\n" "declared length" \
        "*9223372036854775807\r\n:1\r\n" "closed" "\$9223372036854775807\r\nabc" "closed" \
        [string repeat "*1\r\n" 5000] "nested too deeply"] {
        assert_match "status 1 *$message*" [cli_against [list $reply] PING]
    }
}

test "a cut-off snapshot leaves the earlier file alone" {
    set folder [temp_dir]
    write_file $folder/dump.rdb earlier
    assert_match "status 1 *transfer failed after 5 bytes*" \
        [cli_against [list +OK\r\n +OK\r\n "\n\$100\r\nREDIS"] --rdb $folder/dump.rdb]
    assert_equal dump.rdb [glob -tails -directory $folder *]
    assert_equal earlier [read_file $folder/dump.rdb]
}
