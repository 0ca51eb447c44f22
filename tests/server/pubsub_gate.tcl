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
