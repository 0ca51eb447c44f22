# Under always, the less obvious replies that tell of a write wait for its sync too.
source tests/aof/helpers.tcl

start_faulty {appendfsync always}

# Leaves the commands executed and unsynced, and their client waiting.
proc write_unsynced {args} {
    fault_on sync-waits
    defer fault_off sync-waits
    [connect] write [encode_commands {*}$args]
    wait_for_step sync
}

# Returns the reply to the last command, having seen it wait.
proc held_reply {client args} {
    $client write [encode_commands {*}$args]
    wait_for {[$client has_reply] || [info_field aof_waiting_clients] == 2}
    assert {![$client has_reply]}
    fault_off sync-waits
    $client read
}

test "a read of a key that FLUSHALL took waits" {
    r SET flushed 1
    write_unsynced FLUSHALL
    held_reply [connect] {EXISTS flushed}
} 0

r SET dumped 1
foreach {command reply} [list {BITOP OR gone missing} 0 {SUNIONSTORE gone missing} 0 {DEL gone} 0 FLUSHDB OK \
    [list RESTORE gone 1 [r DUMP dumped] REPLACE ABSTTL] OK] {
    test "[lindex $command 0] waits for the DEL that left it nothing to remove" {
        r pipeline {FLUSHDB {SET gone 1}}
        write_unsynced {DEL gone}
        held_reply [connect] $command
    } $reply
}

test "an EXEC that a WATCH fails waits for the write that spoilt it" {
    set watcher [connect]
    $watcher pipeline {{WATCH watched} MULTI}
    write_unsynced {SET watched 1}
    assert_equal "" [held_reply $watcher EXEC]
}

test "the reply after a write under CLIENT REPLY SKIP waits for that write" {
    write_unsynced {SET other 1}
    held_reply [connect] {CLIENT REPLY SKIP} {SET skipped 1} PING
} PONG

test "FCALL waits for the FUNCTION LOAD that brought its function" {
    write_unsynced [list FUNCTION LOAD "#!lua name=library\nredis.register_function('answer', function() return 42 end)"]
    held_reply [connect] {FCALL answer 0}
} 42
