# Torn tails and damage.
source tests/aof/helpers.tcl

proc write_hundred_keys {} {
    start_server {appendonly yes appendfsync always}
    foreach n [numbers 100] {
        r SET key$n value[expr {1000 + $n}]
    }
    [server] kill
}

proc assert_refused_as_damage {from to} {
    set original [read_file [log_path]]
    set damaged [string map [list $from $to] $original]
    assert_not_equal $original $damaged
    write_file [log_path] $damaged
    set output [[server] start_fails]
    assert {[regexp {appendonly.aof: it is damaged at offset (\d+).*redoubt-check-aof --fix} $output -> offset]} $output
    assert_between 0 100 [expr {[string first $to $damaged] - $offset}]
    assert_equal $damaged [read_file [log_path]]
    assert_equal appendonly.aof [files_like *]
}

foreach checksum {yes no} {
    test "a cut at each byte of a last transaction keeps all of it or none, and later writes (checksum $checksum)" {
        start_faulty [list aof-checksum $checksum]
        r SET before 1
        set start [file size [log_path]]
        r pipeline {MULTI {INCR a} {INCR b} EXEC}
        [server] kill
        set whole [read_file [log_path]]
        # A sanitizer makes each start dear.
        set step [expr {[is_sanitized] ? 11 : 1}]
        for {set length [string length $whole]} {$length >= $start} {incr length -$step} {
            write_file [log_path] [string range $whole 0 $length-1]
            [server] start
            r SET later 1
            crash_and_start
            set expected [expr {$length == [string length $whole] ? "1 1 1 1" : "1 {} {} 1"}]
            assert_equal $expected [r MGET before a b later] "cut at $length"
            [server] kill
        }
    }

    test "zero bytes after the log are a torn tail, which is saved aside (checksum $checksum)" {
        start_server [list appendonly yes aof-checksum $checksum]
        r MSET a 1 b 2
        [server] kill
        set sound [read_file [log_path]]
        set zeros [string repeat \0 5000]
        append_file [log_path] $zeros
        [server] start
        assert_equal {1 2} [r MGET a b]
        assert_equal $sound [read_file [log_path]]
        assert_equal $zeros [read_file [[server] dir]/[files_like appendonly.aof.torn-*]]
        assert_equal 5000 [info_field aof_torn_tail_bytes]
        assert_equal 1 [[server] count_log "torn tail*offset [string length $sound] "]
    }
}

test "aof-load-truncated no refuses a torn tail" {
    write_hundred_keys
    set log [read_file [log_path]]
    set torn [string range $log 0 [string first value1100 $log]]
    write_file [log_path] $torn
    assert_match {*torn tail*aof-load-truncated yes*} [[server] start_fails {aof-load-truncated no}]
    assert_equal $torn [read_file [log_path]]
}

test "a changed digit is damage" {
    write_hundred_keys
    assert_refused_as_damage value1050 value1750
}

test "a changed length is damage" {
    write_hundred_keys
    assert_refused_as_damage "\$9\r\nvalue1050" "\$99999\r\nvalue1050"
}

test "after a clean stop, a change to the last write is damage" {
    start_server {appendonly yes}
    r SET last value1
    [server] stop
    assert_refused_as_damage value1 value2
}

test "a change to a log rewritten as commands is damage" {
    start_server {appendonly yes aof-use-rdb-preamble no}
    r SET key value1
    rewrite
    [server] kill
    assert_refused_as_damage value1 value2
}

test "a change to the preamble stops the start" {
    start_server {appendonly yes}
    r SET key value1
    rewrite
    [server] kill
    write_file [log_path] [string map {value1 value2} [read_file [log_path]]]
    assert_match {*appendonly.aof: the snapshot at its start*untouched*} [[server] start_fails]
}
