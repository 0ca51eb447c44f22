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
            r SAVE
            file mtime [[server] dir]/dump.rdb [expr {[clock seconds] - 100}]
        }
        set child [with_stopped_child CONFIG SET appendonly yes]
        [server] kill
        end_stopped_child $child
        [server] start
        list [r GET n] [files_like appendonly*]
    } [list $expected appendonly.aof]
}

test "a save that began before the log's last write does not outrank it by ending later" {
    start_faulty {appendfsync always}
    r SET n 1
    fault_on rename-waits
    r BGSAVE
    wait_for_step rename
    r SET n 2
    r CONFIG SET appendonly no
    fault_on fork-fails
    fault_off rename-waits
    r CONFIG SET appendonly yes
    wait_for {[info_field rdb_bgsave_in_progress] == 0}
    file mtime [[server] dir]/dump.rdb [expr {[clock seconds] + 100}]
    crash_and_start
    r GET n
} 2

test "a snapshot saved after the log was turned off outranks it, until the log changes" {
    start_with_stale_log
    r SAVE
    [server] kill
    set copy [temp_dir]
    file copy {*}[glob [[server] dir]/*] $copy
    [server] start
    assert_equal {2 appendonly.aof} [list [r GET n] [files_like appendonly*]]
    append_file $copy/appendonly.aof [encode_commands {SET n 3}]
    start_server {appendonly yes} -dir $copy
    list [r GET n] [files_like appendonly*]
} {3 appendonly.aof}

test "a snapshot outranks a log that was turned off while it lacked writes" {
    start_faulty
    r SET n 1
    fault_on full
    set writer [connect -deferred 1]
    $writer SET n 2
    wait_for {[info_field aof_fault] eq "write-failed"}
    r CONFIG SET appendonly no
    assert_equal OK [$writer read]
    fault_off full
    r SAVE
    crash_and_start
    r GET n
} 2

foreach moment {"at once" "after that was noticed"} {
    test "a snapshot outranks a log that was overwritten, and turned off $moment" {
        start_faulty
        r SET n 1
        fault_on fork-fails
        write_file [log_path] [encode_commands {SET n theirs}]
        if {$moment ne "at once"} {
            wait_for {[info_field aof_state] eq "restoring"}
        }
        r CONFIG SET appendonly no
        r SAVE
        fault_off fork-fails
        crash_and_start
        list [r GET n] [llength [files_like *.found-*]]
    } {1 1}
}

test "a start that cannot tell whether the log is outranked refuses" {
    start_with_stale_log
    r SAVE
    [server] kill
    fault_on unreadable 0
    assert_match "*Cannot read*Input/output error*" [[server] start_fails]
    fault_off unreadable
    [server] start
    r GET n
} 2

test "a log whose last sync failed stays outranked, whatever the disk has kept of it" {
    start_faulty {appendfsync no}
    r SET n 1
    fault_on sync-fails
    r CONFIG SET appendonly no
    fault_off sync-fails
    r SET n 2
    r SAVE
    cut_power
    append_file [log_path] [encode_commands {SET n 1}]
    [server] start
    r GET n
} 2

test "a save that cannot outrank the older log is not reported as done" {
    start_with_stale_log
    file mkdir [log_path].outranked
    assert_error "ERR*" {r SAVE}
    file delete [log_path].outranked
    r SAVE
} OK

test "an outranked log is still there if the snapshot proves damaged" {
    start_with_stale_log
    r SAVE
    [server] kill
    write_file [[server] dir]/dump.rdb REDIS0010
    [server] start_fails
    file delete [[server] dir]/dump.rdb
    [server] start
    r GET n
} 1

test "a log that was never loaded is kept when the log is turned on, and does not outrank the snapshot" {
    foreach ending {rewrite kill} {
        start_faulty
        r SET n snapshot
        r SAVE
        r SET n log
        [server] restart {appendonly no}
        set old [read_file [log_path]]
        if {$ending eq "kill"} {
            fault_on fork-fails
        }
        r CONFIG SET appendonly yes
        if {$ending eq "rewrite"} {
            wait_for_rewrite
        }
        crash_and_start {appendonly yes}
        assert_equal [list snapshot $old] [list [r GET n] [read_file [[server] dir]/[files_like *.found-*]]]
    }
}

test "what release 1.0 set aside while turning the log on is loaded, or else kept" {
    foreach {age expected kept} {100 log 0 -100 snapshot 1} {
        start_server {appendonly yes}
        r SET n snapshot
        r SAVE
        r SET n log
        [server] kill
        file rename [log_path] [log_path].superseded
        file mtime [[server] dir]/dump.rdb [expr {[clock seconds] - $age}]
        [server] start
        assert_equal [list $expected $kept] [list [r GET n] [llength [files_like *.found-*]]]
    }
}

test "a refused CONFIG SET leaves the log as it was" {
    set taken [[start_server] port]
    set server [start_server {appendonly yes enable-protected-configs yes}]
    set elsewhere [temp_dir]
    foreach change [list {appendonly no} [list dir $elsewhere]] {
        assert_error "ERR CONFIG SET failed*" {r CONFIG SET {*}$change port $taken}
        assert_equal {on 0 0} [lmap field {aof_state aof_rewrites aof_rewrite_scheduled} {info_field $field}]
    }
    assert_equal [list [list dir [file normalize [$server dir]]] {}] [list [r CONFIG GET dir] [glob -nocomplain $elsewhere/*]]
    r SET after 1
    crash_and_start
    r GET after
} 1
