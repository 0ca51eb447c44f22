source tests/aof/helpers.tcl

test "messages, notifications, invalidations and wake-ups wait until the write before them is synced" {
    start_faulty {appendfsync always notify-keyspace-events Et}
    r XGROUP CREATE s g $ MKSTREAM
    set listeners {}
    foreach {name commands} {
        message {{SUBSCRIBE news}}
        notification {{SUBSCRIBE __keyevent@0__:xadd}}
        invalidation {{CLIENT TRACKING ON} {XLEN s}}
        broadcast {{CLIENT TRACKING ON BCAST}}
    } {
        dict set listeners $name [connect -resp 3]
        [dict get $listeners $name] pipeline $commands
    }
    foreach {name command} {reader {XREAD BLOCK 0 STREAMS s $} consumer {XREADGROUP GROUP g c BLOCK 0 STREAMS s >}} {
        dict set listeners $name [connect]
        [dict get $listeners $name] send {*}$command
    }
    wait_for_blocked 2

    fault_on sync-waits
    defer fault_off sync-waits
    [connect] write [encode_commands {XADD s 1 n 1} {PUBLISH news added}]
    wait_for_step sync
    dict for {name listener} $listeners {
        assert {![$listener has_reply 20]} "the $name left before the sync"
    }

    fault_off sync-waits
    foreach listener [dict values $listeners] expected {
        {message news added} {message __keyevent@0__:xadd s} {invalidate s} {invalidate s}
        {{s {{1-0 {n 1}}}}} {{s {{1-0 {n 1}}}}}
    } {
        assert_equal $expected [$listener read]
    }
}

test "a message from a busy script that writes nothing leaves when the script ends" {
    start_server {appendonly yes busy-reply-threshold 1}
    set listener [connect]
    $listener SUBSCRIBE news
    [connect] send EVAL {redis.call('PUBLISH', 'news', 'begun') while true do end} 0
    wait_for {[catch {r PING}]}
    r SCRIPT KILL
    $listener read
} {message news begun}

test "a busy script's message does not leave with the batch before the script's own" {
    start_server {appendonly yes busy-reply-threshold 1}
    set listener [connect]
    $listener SUBSCRIBE news
    [connect] write [encode_commands {SET earlier 1} \
        {EVAL {redis.call('SET', 'k', 1) redis.call('PUBLISH', 'news', 'k is set') while true do end} 0}]
    wait_for {[catch {r PING}]}
    assert {![$listener has_reply 20]}
    [server] kill
}

test "an aborted EXEC, and the reply after silenced writes, wait for those writes" {
    start_faulty {appendfsync always}
    set watcher [connect]
    $watcher pipeline {{WATCH k} MULTI}
    fault_on sync-waits
    defer fault_off sync-waits
    set silent [connect]
    $silent write [encode_commands {CLIENT REPLY OFF} {SET k 1} {CLIENT REPLY ON}]
    wait_for_step sync
    $watcher send EXEC
    wait_for {[info_field aof_waiting_clients] == 2} 5
    assert {![$silent has_reply] && ![$watcher has_reply]}
    fault_off sync-waits
    list [$silent read] [$watcher read_raw]
} [list OK "*-1\r\n"]

test "clients that give up waiting for the log or a pause do not use up the connections" {
    start_faulty {appendfsync always maxclients 5}
    fault_on sync-waits
    defer fault_off sync-waits
    lassign [lmap n {1 2 3} {connect}] held postponed patient
    $held send SET held 1
    wait_for_step sync
    r CLIENT PAUSE 600000 WRITE
    $postponed send SET postponed 1
    $patient send SET patient 1
    wait_for_blocked 2
    $held close
    $postponed close
    wait_for {[info_field connected_clients] == 2}
    fault_off sync-waits
    r CLIENT UNPAUSE
    list [$patient read] [r MGET held postponed patient]
} {OK {1 {} 1}}

test "on a full disk under everysec messages still arrive, and only the writer waits" {
    start_faulty
    set listener [connect]
    $listener SUBSCRIBE news
    fault_on full
    set writer [connect]
    $writer write [encode_commands {SET unlogged 1} {PUBLISH news before}]
    wait_for {[info_field aof_fault] eq "write-failed"}
    r PUBLISH news during
    $listener timeout 10
    assert_equal {{message news before} {message news during}} [list [$listener read] [$listener read]]
    assert {![$writer has_reply]}
    fault_off full
    $writer read
} OK
