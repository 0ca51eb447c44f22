# Version 2 of the log: its line stands before each batch that a reader of version 1 would misread, and nowhere else.

source tests/aof/helpers.tcl
source tests/rdb/helpers.tcl
source tests/rdb/old_format_helpers.tcl

set line "#REDOUBT-AOF:2:\r\n"

# What a reader of version 1 gets through before it refuses the file.
proc classic_part {} {
    set log [read_file [log_path]]
    set end [string first $::line $log]
    expr {$end < 0 ? $log : [string range $log 0 $end-1]}
}

proc is_classic {} {
    expr {[classic_part] eq [read_file [log_path]]}
}

set library "#!lua name=l\nserver.register_function('f', function() return 1 end)"
set demanding_library "#!lua name=l\nif redis.REDIS_VERSION_NUM >= 0x070400 then redis.register_function('f', function() end) end"
set stream {{XADD s 1-1 f v} {XGROUP CREATE s g 0} {XREADGROUP GROUP g c STREAMS s >}}

test "newer commands whose effects have classic words leave the log at version 1" {
    start_server {appendonly yes aof-use-rdb-preamble no}
    r pipeline [list {SET k a} {SET k b IFEQ a} {MSETEX 1 m v EX 100} {HSET h f v g w} {HGETDEL h FIELDS 1 f} {*}$stream \
        {XACKDEL s g IDS 1 1-1} {FUNCTION LOAD "#!lua name=l\nredis.register_function('f', function() return 'server' end)"}]
    assert {[is_classic]}
    rewrite
    assert {[is_classic]}
}

foreach checksum {yes no} {
    foreach {word commands} [list \
        HPEXPIREAT {{HSET h f v} {HEXPIRE h 1000 FIELDS 1 f}} \
        XNACK [list {*}$stream {EVAL {redis.call('XNACK', 's', 'g', 'FAIL', 'IDS', 1, '1-1')} 0}] \
        REDIS_VERSION_NUM [list [list FUNCTION LOAD $demanding_library]] \
        register_function [list [list FUNCTION LOAD $library]]] {
        test "$word comes only after the line, also when rewritten, with aof-checksum $checksum" {
            start_server [list appendonly yes aof-use-rdb-preamble no aof-checksum $checksum enable-debug-command yes]
            r SET before 1
            r pipeline $commands
            assert_match *before* [classic_part]
            set digest [r DEBUG DIGEST]
            foreach step {{} rewrite} {
                eval $step
                assert_match *$word* [read_file [log_path]]
                assert_no_match *$word* [classic_part]
                assert_equal 0 [dict get [run_program [list [program check-aof] [log_path]]] status]
                crash_and_start
                assert_equal $digest [r DEBUG DIGEST]
            }
            r pipeline {FLUSHALL {FUNCTION FLUSH}}
            rewrite
            assert {[is_classic]}
        }
    }
}

test "a payload that is restored is logged in the oldest words that hold it" {
    start_server
    r pipeline [list {HSET h f v g w} {HEXPIRE h 1000 FIELDS 1 f} {XADD s IDMP p 1 * f v} [list FUNCTION LOAD $library]]
    lassign [r pipeline {{DUMP h} {DUMP s} {FUNCTION DUMP} {HPEXPIRETIME h FIELDS 2 f g}}] hash stream_payload libraries deadlines
    foreach command [list [list RESTORE h 0 $hash] [list FUNCTION RESTORE $libraries] [list RESTORE s 0 $stream_payload]] {
        start_server {appendonly yes}
        r {*}$command
        assert_no_match *RESTORE* [classic_part]
    }
    r RESTORE h 0 $hash
    assert_match *RESTORE*\x0a\x00*HPEXPIREAT* [read_file [log_path]]
    crash_and_start
    assert_equal $deadlines [r HPEXPIRETIME h FIELDS 2 f g]
}

test "libraries from a later server's payload are logged in one that version 1 reads" {
    start_server {appendonly yes}
    set source [rdb_string "#!lua name=l\nredis.register_function('f', function() return redis.REDIS_VERSION end)"]
    foreach {version policy} {14 {} 80 REPLACE} {
        set payload [rdb_payload 245 $source $version]
        r FUNCTION RESTORE $payload {*}$policy
        assert_equal -1 [string first $payload [read_file [log_path]]]
        assert {[string first [encode_commands [list FUNCTION RESTORE [r FUNCTION DUMP] {*}$policy]] [classic_part]] > 0}
    }
    crash_and_start
    r FCALL f 0
} 7.4.0

test "the line is in the diff of a rewrite that began on classic data" {
    start_faulty
    r HSET h f v
    set child [with_stopped_child BGREWRITEAOF]
    r HEXPIRE h 1000 FIELDS 1 f
    send_signal $child CONT
    wait_for_rewrite
    assert_match REDIS0010*HPEXPIREAT* [read_file [log_path]]
    assert_no_match *HPEXPIREAT* [classic_part]
}

test "the line can be torn like its batch, a reseal keeps it, and version 3 is refused" {
    start_server {appendonly yes}
    r HSET h f v
    r HEXPIRE h 1000 FIELDS 1 f
    [server] kill
    set log [read_file [log_path]]
    set start [string length [classic_part]]
    foreach torn [list [string range $log 0 $start+13] [string replace $log $start+13 $start+16 \0\0\0\0] \
        [string replace $log $start+15 $start+16 \0\0]] {
        write_file [log_path] $torn
        [server] start
        assert_equal {-1 1} [list [r HTTL h FIELDS 1 f] [[server] count_log "torn tail"]]
        [server] kill
    }
    write_file [log_path] [string map {HSET hset} $log]
    assert_match *resealed* [dict get [run_program [list [program check-aof] --reseal [log_path]]] output]
    assert_match *$line*HPEXPIREAT* [read_file [log_path]]
    write_file [log_path] [string map [list $line "#REDOUBT-AOF:3:\r\n"] $log]
    assert_match "*later version*" [[server] start_fails]
}
