# CONFIG SET appendonly.
source tests/aof/helpers.tcl

# Leaves a log that says 1, and the log off.
proc start_with_stale_log {} {
    start_faulty
    r SET n 1
    r CONFIG SET appendonly no
    r SET n 2
}

test "the log goes from off through waiting to on, with the writes made meanwhile" {
    start_faulty {appendonly no appendfsync always}
    r INCR n
    set child [with_stopped_child CONFIG SET appendonly yes]
    assert_equal {1 waiting-for-rewrite} [list [info_field aof_enabled] [info_field aof_state]]
    # More than the diff keeps in memory, so that the spool is read.
    set megabyte [string repeat x 1048576]
    foreach n [numbers 50] {
        r pipeline [list [list SET big $megabyte] {INCR n}]
    }
    send_signal $child CONT
    wait_for_rewrite
    assert_equal {on appendonly.aof} [list [info_field aof_state] [files_like *]]
    r INCR n
    cut_power
    [server] start {appendonly yes}
    r GET n
} 52

test "turning the log off syncs it, ends a rewrite and frees the name" {
    start_faulty {appendfsync no}
    r SET a 1
    with_stopped_child BGREWRITEAOF
    r CONFIG SET appendonly no
    r SET a 2
    assert_equal [file size [log_path]] [durable_size]
    assert_equal {0 appendonly.aof} [list [info_field aof_rewrite_in_progress] [files_like *]]
    start_server {appendonly yes} -dir [[server] dir]
    r GET a
} 1

test "turning the log on and off inside MULTI applies nothing twice" {
    start_server
    r pipeline {MULTI {INCR n} {CONFIG SET appendonly yes} {INCR n} {CONFIG SET appendonly no}
        {CONFIG SET appendonly yes} {INCR n} EXEC {INCR n}}
    wait_for_rewrite
    r INCR n
    crash_and_start {appendonly yes}
    r GET n
} 5

test "a first rewrite that fails is tried again" {
    start_faulty {appendonly no}
    fault_on child-dies
    r CONFIG SET appendonly yes
    wait_for {[info_field aof_last_bgrewrite_status] eq "err"}
    r INCR n
    fault_off child-dies
    wait_for {[info_field aof_state] eq "on"}
    crash_and_start {appendonly yes}
    r GET n
} 1

test "SHUTDOWN before the first rewrite has ended finishes the job" {
    start_with_stale_log
    with_stopped_child CONFIG SET appendonly yes
    r SET n 3
    [server] restart
    list [r GET n] [files_like *]
} {3 appendonly.aof}

test "SHUTDOWN refuses if it cannot finish the first rewrite" {
    start_with_stale_log
    with_stopped_child CONFIG SET appendonly yes
    fault_on full
    assert_error {ERR Errors trying to SHUTDOWN*} {r SHUTDOWN}
    fault_off full
    wait_for {[info_field aof_state] eq "on"}
    crash_and_start
    r GET n
} 2

foreach {newest saves expected} {"the old log" 0 1 "a snapshot" 1 2} {
    test "after a kill before the first rewrite has ended, the newest file loads: $newest" {
        start_with_stale_log
        if {$saves} {
            file mtime [log_path] [expr {[clock seconds] - 5}]
            r SAVE
        }
        set child [with_stopped_child CONFIG SET appendonly yes]
        [server] kill
        end_stopped_child $child
        [server] start
        list [r GET n] [files_like appendonly*]
    } [list $expected appendonly.aof]
}
