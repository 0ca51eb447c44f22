# Scenarios in which the log records its place in the replication stream. simulator/places.h has their check.

set ::calm_links {repl-timeout 100000 repl-diskless-sync-delay 0}

# Beside writes, all that only the stream carries, or that it spells in another way than the log.
proc streamed_writes {server count} {
    while {[incr count -1] >= 0} {
        set message [list PUBLISH news [string repeat m [random_int 120]]]
        set commands [random_choice [list [random_pipeline] [list $message] [list {*}[random_write] $message] \
            [list MULTI {INCR counter} $message EXEC] [list {SELECT 5} $message {SELECT 0} {*}[random_write]]]]
        if {$server eq [server]} {
            insist {*}$commands
        } else {
            $server pipeline $commands
        }
    }
}

# One that reads nothing and acknowledges nothing, so that each rewrite carries the backlog for it.
proc attach_idle_replica {} {
    [connect] send PSYNC ? -1
    wait_for {[string match *state=online* [r INFO replication]] || $::is_swept}
}

proc primary_with_replica {} {
    writes 2
    attach_idle_replica
    streamed_writes [server] 8
    rewrite
    streamed_writes [server] 5
    kill_and_start
    streamed_writes [server] 5
}

foreach {policy preamble} {always yes everysec no} {
    scenario "a primary's place under $policy" [list appendfsync $policy aof-use-rdb-preamble $preamble {*}$::calm_links] \
        "promise $policy; primary_with_replica"
}

scenario "a replica's place" [list appendfsync everysec {*}$::calm_links] -prepare {
    start_primary
} {
    promise nothing
    full_sync
    promise no
    streamed_writes $::primary 8
    await_data_of_primary
    accepts BGREWRITEAOF
    streamed_writes $::primary 5
    wait_for {[rewrite_is_over]}
    await_data_of_primary

    # Promoted, it takes a write that the primary lacks, and so needs another full sync.
    insist {REPLICAOF NO ONE}
    writes 2
    promise nothing
    full_sync
    promise no
    streamed_writes $::primary 3
    await_data_of_primary
}
