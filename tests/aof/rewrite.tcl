# BGREWRITEAOF, automatic rewrites, and turning the log on and off.
source tests/aof/helpers.tcl

foreach preamble {yes no} {
    test "a rewrite keeps every type (preamble $preamble)" {
        start_server [list appendonly yes aof-use-rdb-preamble $preamble]
        fill_every_type
        set expected [describe_every_type]
        rewrite
        assert_equal [expr {$preamble eq "yes"}] [string match REDIS0010* [read_file [log_path]]]
        assert_equal [file size [log_path]] [info_field aof_base_size]
        crash_and_start
        assert_equal $expected [describe_every_type]
    }
}

test "a collection is rewritten 64 items at a time" {
    start_server {appendonly yes aof-use-rdb-preamble no}
    r RPUSH list {*}[numbers 130]
    rewrite
    regexp -all -inline {\*\d+} [logged_bytes]
} {*2 *66 *66 *4}

test "the diff selects its database again" {
    start_faulty
    r pipeline {{SELECT 3} {SET a 1}}
    set child [with_stopped_child BGREWRITEAOF]
    r SET b 2
    assert_error {ERR Background append only file rewriting already in progress} {r BGREWRITEAOF}
    assert_equal child [info_field aof_rewrite_phase]
    send_signal $child CONT
    wait_for_rewrite
    assert {[info_field aof_last_cow_size] > 0}
    crash_and_start
    r pipeline {{SELECT 3} {MGET a b}}
} {OK {1 2}}

test "a stopped child costs less than 100 MB while 400 MB are written" {
    start_faulty {appendfsync no auto-aof-rewrite-percentage 0}
    r SETRANGE source 1048575 x
    set child [with_stopped_child BGREWRITEAOF]
    set before [proc_status [[server] pid] VmRSS]
    set request [encode_command SET big [r GET source]][encode_command INCR n]
    foreach n [numbers 400] {
        r write $request
        assert_equal [list OK $n] [list [r read] [r read]]
    }
    assert_between 1 [expr {64 << 20}] [info_field aof_rewrite_buffer_length]
    if {![is_sanitized]} {
        assert_between 0 100000 [expr {[proc_status [[server] pid] VmRSS] - $before}]
    }
    send_signal $child CONT
    wait_for_rewrite
    crash_and_start
    r GET n
} 400

test "a restart removes its own leftovers and nobody else's" {
    start_faulty
    set strangers {temp-notes.txt temp-rewrite-1-other.aof temp-rewriteaof-bg-123.aof}
    foreach name $strangers {
        write_file [[server] dir]/$name ""
    }
    set child [with_stopped_child BGREWRITEAOF]
    [server] kill
    end_stopped_child $child
    assert_equal 4 [llength [files_like temp-*]]
    [server] start
    assert_equal $strangers [files_like temp-*]
}

proc open_descriptors {} {
    llength [glob /proc/[[server] pid]/fd/*]
}

proc fail_rewrites {count} {
    for {} {$count > 0} {incr count -1} {
        catch {r BGREWRITEAOF}
        r INCR n
        wait_for {[string match *aof_rewrite_in_progress:0* [r INFO persistence]]}
    }
}

foreach fault {fork-fails child-dies} {
    test "a thousand rewrites that fail leak nothing ($fault)" {
        # A sanitizer makes each fork dear.
        set count [expr {[is_sanitized] ? 100 : 1000}]
        start_faulty
        fault_on $fault
        r PING
        set descriptors [open_descriptors]
        fail_rewrites 10
        set memory [info_field used_memory]
        fail_rewrites [expr {$count - 10}]
        assert_equal "err $count" [lmap name {aof_last_bgrewrite_status aof_rewrites_consecutive_failures} {info_field $name}]
        wait_for {[open_descriptors] <= $descriptors}
        assert {[info_field used_memory] - $memory < 50000}
        assert_equal appendonly.aof [files_like *]
        crash_and_start
        assert_equal $count [r GET n]
    }
}

test "BGREWRITEAOF inside MULTI applies nothing twice" {
    start_server {appendonly yes}
    set replies [lindex [r pipeline {MULTI {INCR n} BGREWRITEAOF {INCR n} EXEC}] end]
    wait_for_rewrite
    assert_equal 1 [info_field aof_rewrites]
    crash_and_start
    assert_equal 2 [r GET n]
    assert_equal {1 {Background append only file rewriting scheduled} 2} $replies
}

test "BGREWRITEAOF in one batch with other writes applies nothing twice" {
    start_server {appendonly yes}
    set script {EVAL "redis.call('INCR', 'n') redis.call('INCR', 'n')" 0}
    r pipeline [list $script BGREWRITEAOF $script]
    wait_for_rewrite
    crash_and_start
    r GET n
} 4

test "a rewrite that is due does not begin in the middle of a busy script" {
    start_server {appendonly yes busy-reply-threshold 1}
    set script {
        redis.call('INCR', 'n')
        for turn = 1, 5000000 do end
        return redis.call('INCR', 'n')
    }
    assert_equal 2 [lindex [r pipeline [list MULTI BGREWRITEAOF EXEC [list EVAL $script 0]]] end]
    wait_for_rewrite
    assert_equal 1 [info_field aof_rewrites]
    crash_and_start
    r GET n
} 2

test "a rewrite during BGSAVE is scheduled" {
    start_server {appendonly yes}
    set reply [lindex [r pipeline {{SET a 1} BGSAVE BGREWRITEAOF}] end]
    assert_equal "Background append only file rewriting scheduled" $reply
    wait_for_rewrite
    info_field aof_rewrites
} 1

test "growth starts a rewrite, and a failed one is retried only after a pause" {
    start_faulty {auto-aof-rewrite-min-size 10kb}
    r SET a [string repeat x 5000]
    assert_equal 0 [info_field aof_rewrites]
    fault_on fork-fails
    set began [clock milliseconds]
    r SET a [string repeat x 6000]
    wait_for {[info_field aof_rewrites_consecutive_failures] >= 2}
    assert {[clock milliseconds] - $began >= 900}
    fault_off fork-fails
    wait_for {[info_field aof_last_bgrewrite_status] eq "ok"}
    assert {[file size [log_path]] < 7000}
}

test "aof-keep-generations keeps the last replaced logs" {
    start_server {appendonly yes aof-keep-generations 2}
    foreach n {1 2 3} {
        r SET n $n
        rewrite
    }
    assert_equal {appendonly.aof appendonly.aof.old-2 appendonly.aof.old-3} [files_like *]
    [server] kill
    file rename -force [log_path].old-2 [log_path]
    [server] start
    r GET n
} 2

test "BGREWRITEAOF with the log off writes a log, and leaves it off" {
    start_server
    r SET a 1
    rewrite
    r SET a 2
    assert_equal 0 [info_field aof_enabled]
    crash_and_start {appendonly yes}
    r GET a
} 1
