# Kills and power cuts while writes and rewrites go on.
source tests/aof/helpers.tcl

foreach policy {always everysec no} {
    test "kill -9 under $policy, beside rewrites, loses and doubles nothing" {
        start_faulty [list appendfsync $policy]
        foreach preamble {yes no yes no} {
            r CONFIG SET aof-use-rdb-preamble $preamble
            fault_on slow 2
            set pusher [new_pusher]
            push_beside_rewrites $pusher
            crash_and_start
            assert_numbers_survive [$pusher finish]
        }
        assert_match {*rewrite finished successfully*} [[server] whole_log]
    }
}

test "a power cut under always, beside rewrites, loses nothing" {
    start_faulty {appendfsync always}
    foreach keeps_rename {0 1 0 1} {
        fault_on slow 2
        set pusher [new_pusher]
        push_beside_rewrites $pusher
        # The cut falls during a sync, after the server has had its chance to answer too early.
        fault_on sync-waits
        $pusher send 1
        wait_for {[$pusher all_have_run]}
        cut_power $keeps_rename
        [server] start
        assert_numbers_survive [$pusher finish]
    }
}

# Leaves a rewrite waiting at one step of its end, with writes from before, during and after the child's life.
proc hold_rewrite_at {step pusher} {
    $pusher push 10
    set child [with_stopped_child BGREWRITEAOF]
    $pusher push 10
    fault_on $step-waits
    send_signal $child CONT
    wait_for_step $step
}

foreach step {rename folder-sync} {
    test "under everysec writes go on while a rewrite waits at its $step, and survive a kill" {
        start_faulty {appendfsync everysec aof-max-unsynced-seconds 600}
        set pusher [new_pusher]
        hold_rewrite_at $step $pusher
        $pusher push 10
        [server] kill
        fault_off $step-waits
        [server] start
        assert_numbers_survive 30
    }

    foreach keeps_rename {0 1} {
        test "under always a power cut at a rewrite's $step loses nothing (rename kept: $keeps_rename)" {
            start_faulty {appendfsync always}
            set pusher [new_pusher]
            hold_rewrite_at $step $pusher
            $pusher send 1
            wait_for {[info_field aof_waiting_clients] == 1}
            cut_power $keeps_rename
            [server] start
            assert_numbers_survive [$pusher finish]
        }
    }
}

foreach padding {0 1000000} {
    test "writes that the child never saw are synced in the new file before its rename ($padding bytes more)" {
        start_faulty {appendfsync always}
        set pusher [new_pusher]
        # The child's only sync comes after the last of its diff.
        fault_on sync-waits
        set child [with_stopped_child BGREWRITEAOF]
        send_signal $child CONT
        wait_for_step sync
        send_signal $child STOP
        fault_off sync-waits
        r SET padding [string repeat x $padding]
        $pusher push 10
        fault_on folder-sync-waits
        send_signal $child CONT
        wait_for_step folder-sync
        cut_power 1
        [server] start
        assert_numbers_survive 10
    }
}

test "after a rewrite under always, a power cut finds the new file" {
    start_faulty {appendfsync always}
    rewrite
    [new_pusher] push 10
    cut_power
    [server] start
    assert_numbers_survive 10
}

test "a start makes durable what a killed server had only written" {
    start_faulty {appendfsync no}
    [new_pusher] push 10
    crash_and_start
    cut_power
    [server] start
    assert_numbers_survive 10
}

test "a clean stop syncs the log under any policy" {
    start_faulty {appendfsync no}
    r SET a 1
    [server] stop
    assert_equal [file size [log_path]] [durable_size]
}
