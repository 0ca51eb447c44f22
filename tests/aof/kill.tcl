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
        start_faulty {appendfsync everysec}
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
            $pusher push_for 30
            cut_power $keeps_rename
            [server] start
            assert_numbers_survive [$pusher finish]
        }
    }
}

test "writes that the child never saw are synced in the new file before its rename" {
    start_faulty {appendfsync always}
    set pusher [new_pusher]
    set child [with_stopped_child BGREWRITEAOF]
    # More than the pipe holds, and the loop stands still until the child has asked for no more.
    r SET padding [string repeat x 3000000]
    $pusher push 10
    [server] signal STOP
    send_signal $child CONT
    wait_for {[regexp {^[^#]*#REDOUBT} [read_file [[server] dir]/[files_like temp-*]]] || [file size [[server] dir]/[files_like temp-*]] > 500000}
    after 60
    fault_on folder-sync-waits
    [server] signal CONT
    wait_for_step folder-sync
    cut_power 1
    [server] start
    assert_numbers_survive 10
}
