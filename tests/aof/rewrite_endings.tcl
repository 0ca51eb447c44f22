# Rewrites that are aborted, cancelled or fail at their end, and what clients are told meanwhile.
source tests/aof/helpers.tcl

proc assert_survives_power_cut {key value} {
    cut_power
    [server] start {appendonly yes}
    assert_equal [list $value 0] [list [r GET $key] [info_field aof_torn_tail_bytes]]
}

# Returns the pid of a child that is stopped in its last sync, so that all further writes are left to the handover.
proc with_child_past_its_diff {} {
    fault_on sync-waits
    set child [with_stopped_child BGREWRITEAOF]
    send_signal $child CONT
    wait_for_step sync
    send_signal $child STOP
    fault_off sync-waits
    return $child
}

test "a first rewrite is aborted when its spool cannot be written, and the next has every write" {
    start_faulty {appendonly no appendfsync always}
    set child [with_stopped_child CONFIG SET appendonly yes]
    fault_on full spool
    r INCR n
    [server] wait_for_log "failed while writing the spool or the new file: No space left"
    assert {![process_is_alive $child]}
    r INCR n
    fault_off full
    wait_for {[info_field aof_state] eq "on"}
    assert_equal appendonly.aof [files_like *]
    assert_survives_power_cut n 2
}

foreach {fault cause} {child-dies "the child was writing" fork-fails "starting the child" rename-fails finishing} {
    test "when a lost log cannot be restored, writes are refused until it can ($fault)" {
        start_faulty {appendfsync always}
        r INCR n
        fault_on $fault
        file delete [log_path]
        [server] wait_for_log "failed while $cause"
        assert_error MISCONF* {r INCR n}
        assert_equal {restoring log-lost} [list [info_field aof_state] [info_field aof_fault]]
        fault_off $fault
        wait_for {[info_field aof_state] eq "on"}
        assert_equal 2 [r INCR n]
        assert_survives_power_cut n 2
    }
}

test "a write that waits for a restore goes on waiting when that fails" {
    start_faulty {appendfsync everysec}
    fault_on rename-waits
    fault_on rename-fails
    file delete [log_path]
    wait_for_step rename
    set writer [connect -deferred 1]
    $writer INCR n
    wait_for {[info_field aof_waiting_clients] == 1}
    fault_off rename-waits
    wait_for {[info_field aof_rewrites_consecutive_failures] > 0}
    assert_equal {1 0} [list [info_field aof_waiting_clients] [$writer has_reply]]
    fault_off rename-fails
    assert_survives_power_cut n [$writer read]
}

foreach command {{CONFIG SET appendonly no} SHUTDOWN} {
    test "$command cancels a handover in the midst of its copying" {
        start_faulty {appendfsync no enable-debug-command yes}
        file stat [log_path] old
        set child [with_child_past_its_diff]
        r pipeline [list [list SET padding [string repeat x 1000000]] {INCR n}]
        fault_on read-waits
        send_signal $child CONT
        wait_for_step read
        assert_equal {handover 2} [list [info_field aof_rewrite_phase] [r INCR n]]
        r write [encode_commands {DEBUG LOG "about to cancel"} $command]
        [server] wait_for_log "about to cancel"
        assert {![r has_reply 100]} "(the draft was given up while a thread was still copying into it)"
        fault_off read-waits
        [server] wait_for_log "The rewrite of appendonly.aof was cancelled"
        if {$command eq "SHUTDOWN"} {
            assert_equal 0 [[server] wait_exit]
        } else {
            assert_equal {OK OK 0} [list [r read] [r read] [info_field aof_rewrite_in_progress]]
        }
        file stat [log_path] kept
        assert_equal [list appendonly.aof $old(ino)] [list [files_like *] $kept(ino)]
        assert_survives_power_cut n 2
    }
}

test "a rewrite fails when its child cannot write the new file" {
    start_faulty {appendfsync always}
    r INCR n
    fault_on full rewrite
    r BGREWRITEAOF
    wait_for_rewrite err
    r INCR n
    assert_survives_power_cut n 2
}

foreach {copier padding} {loop 0 thread 1000000} {
    foreach fault {{full rewrite} read-fails} {
        test "a rewrite fails when the $copier cannot copy the rest of the diff ([lindex $fault 0])" {
            start_faulty {appendfsync always}
            set child [with_child_past_its_diff]
            r pipeline [list [list SET padding [string repeat x $padding]] {INCR n}]
            fault_on {*}$fault
            send_signal $child CONT
            wait_for_rewrite err
            fault_off [lindex $fault 0]
            r INCR n
            assert_survives_power_cut n 2
        }
    }
}

proc assert_write_waits_for_new_file {writer} {
    wait_for {[$writer has_reply] || [info_field aof_fault] eq "write-failed"}
    assert {![$writer has_reply]}
    fault_off full rename-waits
    assert_equal 1 [$writer read]
    wait_for_rewrite
    crash_and_start
    assert_equal 1 [r GET n]
}

test "a write that the new file refuses is not acknowledged, when a thread makes it" {
    start_faulty {appendfsync no}
    fault_on rename-waits
    r BGREWRITEAOF
    wait_for_step rename
    fault_on full rewrite
    set writer [connect -deferred 1]
    $writer INCR n
    assert_write_waits_for_new_file $writer
}

test "a write that the new file refuses is not acknowledged, when the loop makes it" {
    start_faulty {appendfsync no hz 500}
    set writer [connect]
    set child [with_child_past_its_diff]
    # The loop is held in a command, so its timer finds the child's end in the write's turn, before the last sync.
    fault_on folder-sync-waits
    $writer write [encode_commands {CLIENT REPLY SKIP} {CONFIG REWRITE} {INCR n}]
    wait_for_step folder-sync
    send_signal $child CONT
    wait_for {![process_is_alive $child]}
    fault_on rename-waits
    fault_on full rewrite
    fault_off folder-sync-waits
    assert_write_waits_for_new_file $writer
}

foreach step {rename folder-sync} {
    test "from a first rewrite's $step on, a write waits for the new log" {
        start_faulty {appendonly no appendfsync always}
        fault_on $step-waits
        r CONFIG SET appendonly yes
        wait_for_step $step
        set writer [connect -deferred 1]
        $writer INCR n
        wait_for {[$writer has_reply] || [info_field aof_waiting_clients] == 1}
        assert {![$writer has_reply]}
        fault_off $step-waits
        assert_survives_power_cut n [$writer read]
    }
}

test "a child whose parent does not answer gives up, and the old log stays" {
    start_faulty {appendfsync always}
    set child [with_stopped_child BGREWRITEAOF]
    r INCR n
    [server] signal STOP
    send_signal $child CONT
    wait_for {![process_is_alive $child]}
    [server] signal CONT
    wait_for_rewrite err
    assert_equal 1 [[server] count_log "the child was writing: *timed out"]
    assert_equal appendonly.aof [files_like *]
    r INCR n
    assert_survives_power_cut n 2
}
