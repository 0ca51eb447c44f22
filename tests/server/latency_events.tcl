# Each event of the latency monitor, on a clock that makes everything slow.
source tests/server/mock_helpers.tcl

proc start_slow {args} {
    start_mocked [list latency-monitor-threshold 1 {*}$args]
    mock slow
}

# Runs the script until the event has been recorded.
proc provoke {event script} {
    wait_for {[eval $script; llength [r LATENCY HISTORY $event]] > 0}
}

test "expiry and eviction" {
    start_slow
    provoke expire-cycle {r SET brief 1 PX 1}
    r CONFIG SET maxmemory-policy allkeys-lru maxmemory [expr {[info_field used_memory] + 1000000}]
    provoke eviction-cycle {r SET k[incr ::written] [string repeat v 300000]}
}

test "writing and syncing the log" {
    start_slow appendonly yes appendfsync always
    foreach event {aof-write aof-write-alone aof-fsync-always} {
        provoke $event {r INCR counter}
    }
}

test "a write beside a child" {
    start_slow appendonly yes appendfsync no
    # The child cannot end before it has synced its snapshot.
    mock stuck-sync
    r SET a 1
    r BGSAVE
    provoke fork {}
    provoke aof-write-active-child {r INCR counter}
}

test "a write beside a sync" {
    start_slow appendonly yes appendfsync everysec aof-max-unsynced-seconds 0
    mock stuck-sync
    provoke aof-write-pending-fsync {r INCR counter}
}

test "the end of a rewrite" {
    start_slow appendonly yes
    r BGREWRITEAOF
    provoke aof-rename {r INCR counter}
    provoke aof-rewrite-diff-write {}
}
