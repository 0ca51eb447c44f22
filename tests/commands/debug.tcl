# The DEBUG subcommands and directives that other projects' test suites rely on.

with_server {enable-debug-command yes} {
    test "DEBUG PROTOCOL gives a well-formed reply of each type, in both protocols" {
        set modern [connect -resp 3]
        foreach {type old new} {
            string $ $ integer : : double $ , bignum $ ( null $ _ array * * set * ~ map * % verbatim $ =
            true : # false : #
        } {
            assert_equal $old [string index [r raw DEBUG PROTOCOL $type] 0]
            assert_equal $new [string index [$modern raw DEBUG PROTOCOL $type] 0]
        }
        assert_equal "Some real reply following the push reply" [$modern DEBUG PROTOCOL push]
        assert_equal {server-cpu-usage 42} [$modern read]
        assert_error "ERR RESP2 is not supported*" {r DEBUG PROTOCOL push}
        assert_error "ERR Wrong protocol type name*" {r DEBUG PROTOCOL other}
    }

    test "SET-DISABLE-DENY-SCRIPTS lets scripts call DEBUG PROTOCOL, but nothing that replaces the data" {
        set script {redis.setresp(3) return redis.call('DEBUG', unpack(ARGV))}
        assert_error "*not allowed from script*" {r EVAL $script 0 PROTOCOL attrib}
        r DEBUG SET-DISABLE-DENY-SCRIPTS 1
        assert_equal "Some real reply following the attribute" [r EVAL $script 0 PROTOCOL attrib]
        assert_error "*not allowed from script*" {r EVAL $script 0 RELOAD}
        assert_error "*not allowed from script*" {r EVAL {redis.call('SCRIPT', 'FLUSH')} 0}
        r DEBUG SET-DISABLE-DENY-SCRIPTS 0
        assert_error "*not allowed from script*" {r EVAL $script 0 PROTOCOL attrib}
    }
}

test "with the log off, DEBUG LOADAOF loads what BGREWRITEAOF wrote, and keeps the data if there is nothing" {
    start_server {enable-debug-command yes}
    r SET early 1
    assert_error "ERR Error trying to load the AOF files*" {r DEBUG LOADAOF}
    r BGREWRITEAOF
    wait_for {[info_field aof_rewrite_in_progress] == 0}
    r SET late 1
    assert_equal OK [r DEBUG LOADAOF]
    assert_equal early [r KEYS *]
}

foreach preamble {yes no} {
    test "rdb-key-save-delay holds up a snapshot and a rewrite, with aof-use-rdb-preamble $preamble" [string map [list PREAMBLE $preamble] {
        foreach {command field} {BGSAVE rdb_bgsave_in_progress BGREWRITEAOF aof_rewrite_in_progress} {
            start_server {rdb-key-save-delay 600000000 hz 500 aof-use-rdb-preamble PREAMBLE}
            r SET key 1
            r $command
            wait_for {[info_field eventloop_cycles] > 100}
            assert_equal 1 [info_field $field]
            [server] kill
        }
    }]
}

test "key-load-delay holds up the load of a snapshot or a log, while clients are told so" {
    foreach directives {{save "3600 1"} {appendonly yes}} {
        start_server [list enable-debug-command yes {*}$directives]
        r DEBUG POPULATE 2000
        [server] stop
        [server] start {key-load-delay 100000} -wait port
        assert_error "LOADING *" {r GET key:1}
        r CONFIG SET key-load-delay 0
        wait_for {[info_field loading] == 0}
        assert_equal 2000 [r DBSIZE]
    }
}
