# A disk that takes long to sync.
source tests/aof/helpers.tcl

test "kill -9 under everysec with syncs of 1.5 s loses nothing" {
    start_faulty {appendfsync everysec}
    fault_on slow 1500
    set pusher [new_pusher]
    r BGREWRITEAOF
    $pusher push_until {[info_field aof_delayed_fsync] > 0}
    [server] kill
    fault_off slow
    [server] start
    assert_numbers_survive [$pusher finish]
}

test "a power cut under everysec with syncs of 3 s loses at most 2 s of writes" {
    start_faulty {appendfsync everysec}
    fault_on slow 3000
    set pusher [new_pusher]
    $pusher push_until {[info_field aof_fsyncs] > 0}
    # The next sync never ends, so that the cut has something to take.
    fault_on sync-waits
    $pusher push_until {[info_field aof_unsynced_age_ms] > 2500 && [info_field aof_delayed_fsync] > 0}
    assert_equal 1 [[server] count_log "The disk is slow"]
    cut_power
    set last [$pusher finish]
    [server] start
    assert_numbers_survive 0
    set first_lost [expr {[r LLEN numbers] + 1}]
    assert {$first_lost <= $last} "the cut took nothing, so it shows nothing"
    set lost_ms [$pusher least_time_between $first_lost $last]
    assert {$lost_ms <= 2000} "$lost_ms ms of writes were lost"
}

test "under always a read waits only for a write to its own key" {
    start_faulty {appendfsync always}
    r MSET quiet 1 busy 1
    fault_on sync-waits
    set writer [connect -deferred 1]
    set reader [connect -deferred 1]
    $writer SET busy 2
    wait_for_step sync
    $reader GET busy
    wait_for {[info_field aof_waiting_clients] == 2}
    assert_equal {1 PONG} [list [r GET quiet] [r PING]]
    assert {![$writer has_reply] && ![$reader has_reply]}
    fault_off sync-waits
    list [$writer read] [$reader read]
} {OK 2}

test "under always the writes that gather during one sync share the next" {
    start_faulty {appendfsync always}
    set before [info_field aof_fsyncs]
    fault_on sync-waits
    set writers [lmap n [numbers 10] {connect -deferred 1}]
    foreach writer $writers {
        $writer INCR n
        wait_for_step sync
    }
    wait_for {[info_field aof_waiting_clients] == 10}
    fault_off sync-waits
    assert_equal [numbers 10] [lsort -integer [lmap writer $writers {$writer read}]]
    expr {[info_field aof_fsyncs] - $before}
} 2

test "behind a stuck sync, reads go on and aof_buf stays bounded" {
    start_faulty {appendfsync everysec aof-max-unsynced-seconds 1 auto-aof-rewrite-percentage 0}
    fault_on sync-waits
    r SET quiet 1
    wait_for {[info_field aof_unsynced_age_ms] >= 1000}
    set megabyte [string repeat x 1048576]
    set writer [connect -deferred 1]
    puts -nonewline [$writer channel] [string repeat [encode_command SET big $megabyte] 100]
    flush [$writer channel]
    wait_for {[info_field aof_buffer_length] > 64 << 20}
    wait_for {[info_field blocked_clients] == 1}
    assert {![$writer has_reply]}
    assert_between 64 80 [expr {[info_field aof_buffer_length] >> 20}]
    assert_between 0 16 [expr {([info_field used_memory] - [info_field mem_aof_buffer]) >> 20}]
    assert_equal {1 1} [list [r GET quiet] [info_field aof_delayed_fsync]]
    fault_off sync-waits
    foreach n [numbers 100] {
        assert_equal OK [$writer read]
    }
}

test "with aof-max-unsynced-seconds 0 writers never wait" {
    start_faulty {appendfsync everysec aof-max-unsynced-seconds 0}
    fault_on sync-waits
    wait_for {[set count [r INCR n]] && [info_field aof_unsynced_age_ms] > 2000}
    assert_equal 0 [info_field aof_delayed_fsync]
    [server] kill
    fault_off sync-waits
    [server] start
    assert_equal $count [r GET n]
}

# Leaves a writer's INCR n in a write that blocks beside a sync.
proc block_write_beside_sync {} {
    r SET idle 1
    wait_for {[info_field aof_unsynced_bytes] == 0}
    fault_on sync-waits
    r INCR n
    wait_for_step sync
    fault_on write-waits
    set writer [connect -deferred 1]
    $writer INCR n
    wait_for_step write
    return $writer
}

test "a write that blocks beside a sync holds up its writer and no reader" {
    start_faulty {aof-max-unsynced-seconds 0}
    set writer [block_write_beside_sync]
    $writer INCR n
    assert_equal 1 [r GET idle]
    assert {![$writer has_reply]}
    fault_off write-waits
    assert_equal {2 3} [list [$writer read] [$writer read]]
    [server] kill
    fault_off sync-waits
    [server] start
    r GET n
} 3

test "a write that ends beyond the bound of everysec is not acknowledged before a sync" {
    start_faulty {aof-max-unsynced-seconds 0}
    set writer [block_write_beside_sync]
    wait_for {[info_field aof_unsynced_age_ms] > 2000}
    # The write has begun, so the bound can no longer put it off.
    r CONFIG SET aof-max-unsynced-seconds 2
    fault_off write-waits
    wait_for {[info_field aof_buffer_length] == 0}
    assert {![$writer has_reply]}
    assert_equal {1 1} [list [info_field aof_delayed_fsync] [[server] count_log "The disk is slow"]]
    fault_off sync-waits
    $writer read
} 2

test "a write that fails on its thread is owed like any other" {
    start_faulty {aof-max-unsynced-seconds 0}
    set writer [block_write_beside_sync]
    $writer INCR n
    fault_on full
    fault_off write-waits
    wait_for {[info_field aof_fault] eq "write-failed"}
    assert {![$writer has_reply]}
    fault_off full sync-waits
    assert_equal {2 3} [list [$writer read] [$writer read]]
    crash_and_start
    r GET n
} 3

test "after one slow write, the next does not stop the loop" {
    start_faulty {appendfsync no}
    r SET idle 1
    set writer [connect -deferred 1]
    foreach n {1 2} {
        fault_on write-waits
        $writer INCR n
        wait_for_step write
        set began [clock milliseconds]
        wait_for {$n == 1 ? [clock milliseconds] - $began > 50 : [r GET idle] == 1}
        fault_off write-waits
        assert_equal $n [$writer read]
    }
}

test "a write that is under way when a rewrite ends reaches the new file" {
    start_faulty {appendfsync no}
    set child [with_stopped_child BGREWRITEAOF]
    fault_on rename-waits
    send_signal $child CONT
    wait_for_step rename
    fault_on write-waits
    set writer [connect -deferred 1]
    $writer INCR n
    wait_for_step write
    fault_off rename-waits
    wait_for_rewrite
    fault_off write-waits
    assert_equal 1 [$writer read]
    r INCR n
    crash_and_start
    r GET n
} 2
