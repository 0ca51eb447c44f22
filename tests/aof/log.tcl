# What goes into the log, and what replay makes of it.
source tests/aof/helpers.tcl

test "without checksums the log has the classic bytes" {
    start_server {appendonly yes aof-checksum no}
    r pipeline {{SET a 1} {GET a} {DEL missing} {SELECT 12} {MULTI} {INCR b} {INCR b} {EXEC}}
    [server] stop
    assert_equal [encode_commands {SELECT 0} {SET a 1} {SELECT 12} MULTI {INCR b} {INCR b} EXEC] \
        [read_file [log_path]]
}

test "deadlines are logged as absolute times, and an expiry as a DEL" {
    start_server {appendonly yes}
    r pipeline {{SET a 1 EX 1000} {SET b 1} {PEXPIRE b 2000000}}
    set logged [encode_commands {SELECT 0} [list SET a 1 PXAT [r PEXPIRETIME a]] {SET b 1} \
        [list PEXPIREAT b [r PEXPIRETIME b]]]
    assert_equal $logged [logged_bytes]
    r SET brief 1 PX 1
    wait_for {[string match *[encode_command DEL brief] [logged_bytes]]}
}

test "aof-timestamp-enabled puts times into a classic log" {
    start_server {appendonly yes aof-checksum no aof-timestamp-enabled yes}
    r SET a 1
    assert {[regexp {^#TS:(\d+)\r\n\*2} [read_file [log_path]] -> seconds]}
    assert_between 0 60 [expr {[clock seconds] - $seconds}]
}

test "a log has a format line, a time and batches, and a clean stop ends it on an empty one" {
    start_server {appendonly yes appendfsync always}
    r SET a 1
    r SET b 2
    [server] stop
    set lines [regexp -all -inline -line {^#[^\r]*} [read_file [log_path]]]
    assert_match {#REDOUBT-AOF:1:*} [lindex $lines 0]
    assert_match {#TS:*} [lindex $lines 1]
    assert_match {#B:1:0:* #B:2:1:1b:* #B:3:1:0:*} [join [lsearch -all -inline $lines #B:*]]
    assert_equal [encode_commands {SELECT 0} {SET a 1} {SET b 2}] [logged_bytes]
}

test "aof-checksum can change while the server runs, also during a rewrite" {
    start_faulty
    foreach setting {no yes no} {
        set child [with_stopped_child BGREWRITEAOF]
        r pipeline [list {INCR n} [list CONFIG SET aof-checksum $setting] {INCR n}]
        send_signal $child CONT
        wait_for_rewrite
        r INCR n
        assert_equal [expr {$setting eq "yes"}] [regexp {#B:[^\n]*\n[^#]*INCR[^#]*$} [string range [read_file [log_path]] end-50 end]]
        set expected [r GET n]
        crash_and_start [list aof-checksum $setting]
        assert_equal $expected [r GET n]
    }
}

test "an empty file and a plain log load, and are appended to" {
    new_server {appendonly yes}
    foreach {bytes expected} [list "" 1 [encode_commands {SET n 5} MULTI {INCR n} EXEC] 7] {
        write_file [log_path] $bytes
        [server] start
        r INCR n
        crash_and_start
        assert_equal $expected [r GET n]
        [server] kill
    }
}

test "commands typed at the end of a log load" {
    start_server {appendonly yes}
    r SET a 1
    [server] stop
    append_file [log_path] [encode_commands {SET b 2}]
    [server] start
    r SET c 3
    crash_and_start
    r MGET a b c
} {1 2 3}

test "nothing expires during replay" {
    start_server {appendonly yes}
    r pipeline {{SET k 1 PX 500} {INCR k} {PERSIST k} {SET gone 1 PX 500} {INCR gone}}
    set deadline [r PEXPIRETIME gone]
    [server] kill
    wait_for {[clock milliseconds] > $deadline}
    [server] start
    r MGET k gone
} {2 {}}

test "nothing is evicted or refused during replay" {
    start_server {appendonly yes}
    r pipeline [lmap n [numbers 50] {list SETRANGE key$n 100000 x}]
    crash_and_start {maxmemory 1mb maxmemory-policy noeviction}
    assert_equal 50 [r DBSIZE]
}

test "replay ignores renamed commands and ACLs" {
    start_server {appendonly yes}
    r pipeline {{SET old 1} FLUSHDB {SET new 1}}
    crash_and_start {rename-command {FLUSHDB ""} user {default on nopass ~* +@all -set}}
    r KEYS *
} new

test "an unknown command stops the start, naming the file and the offset" {
    new_server {appendonly yes}
    set good [encode_commands {SET a 1}]
    write_file [log_path] $good[encode_commands {NOSUCH a} {SET b 1}]
    assert_match "*appendonly.aof*offset [string length $good] *NOSUCH*--reseal*" [[server] start_fails]
}

test "a command that fails in the replay draws a warning" {
    new_server {appendonly yes}
    write_file [log_path] [encode_commands {SET a text} {INCR a} {SET b 1}]
    [server] start
    assert_equal 1 [[server] count_log "1 command(s) in appendonly.aof failed"]
    r MGET a b
} {text 1}

test "during the replay clients get -LOADING, and INFO and the server log show the progress" {
    new_faulty {busy-reply-threshold 0} -wait port
    # The replay serves clients after each megabyte. The rename before it waits until our requests are there.
    set megabyte [encode_command SET big [string repeat x 1100000]]
    set delay [encode_command EVAL {for i = 1, 300000 do tostring(i) end} 0]
    set size [file size [write_file [log_path].superseded [string repeat $delay$megabyte 8]]]
    fault_on rename-waits
    [server] start
    r write [encode_commands {GET big} {INFO persistence}]
    wait_for_step rename
    fault_off rename-waits
    assert_error {LOADING *} {r read}
    assert_match "*loading:1*loading_total_bytes:$size*loading_loaded_perc:*" [r read]
    [server] wait_for_log "Ready to accept"
    assert_equal {0 1100000} [list [info_field loading] [r STRLEN big]]
    assert {[[server] count_log "Loading: * bytes so far"] > 0}
}

test "one write followed by silence is synced within a second" {
    start_faulty {appendfsync everysec hz 1}
    set write_and_watch {
        r INCR n
        wait_for {[durable_size] == [file size [log_path]]}
    }
    # The write that is timed comes just after a sync, so it has the longest wait.
    assert_can_take_at_most 1000 $write_and_watch $write_and_watch
    wait_for {[info_field aof_unsynced_bytes] == 0}
    assert_equal [info_field aof_written_offset] [info_field aof_synced_offset]
    assert_equal [file size [log_path]] [info_field aof_current_size]
}

test "appendfsync changes while the server runs" {
    start_faulty {appendfsync no}
    fault_on sync-waits
    r SET a 1
    assert_equal 0 [info_field aof_pending_bio_fsync]
    assert {[info_field aof_unsynced_bytes] > 0}
    r CONFIG SET appendfsync always
    set writer [connect -deferred 1]
    $writer SET a 2
    wait_for {[info_field aof_waiting_clients] == 1}
    r CONFIG SET appendfsync no
    $writer read
} OK

test "no-appendfsync-on-rewrite suspends syncs while a child lives" {
    start_faulty {appendfsync always no-appendfsync-on-rewrite yes}
    set child [with_stopped_child BGREWRITEAOF]
    set syncs [info_field aof_fsyncs]
    r SET a 1
    assert_equal $syncs [info_field aof_fsyncs]
    send_signal $child KILL
    wait_for {[info_field aof_unsynced_bytes] == 0}
}
