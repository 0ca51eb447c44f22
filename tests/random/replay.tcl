# After any commands, the log gives the data that the server holds: as it was appended, and after a rewrite.
# REPLAY_ROUNDS sets the length of each test, and --seed the commands.

source tests/random/workload_helpers.tcl

set rounds [expr {[info exists env(REPLAY_ROUNDS)] ? $env(REPLAY_ROUNDS) : 10}]
set target [start_server]

proc fingerprint {} {
    list [r DEBUG DIGEST] [lsort [r FUNCTION LIST WITHCODE]]
}

# The limits are the default ones at loading, whatever they were, since the log must not depend on them. Only the
# bytes of a HyperLogLog do.
proc assert_log_gives_data {stage} {
    set live [fingerprint]
    with_log_loaded [r CONFIG GET hll-sparse-max-bytes] {} {
        assert_equal $live [fingerprint] $stage
    }
}

proc check_round {round} {
    run_workload 600 $::target
    assert_log_gives_data "after replay in round $round"
    set preamble [expr {$round % 2 ? "no" : "yes"}]
    rewrite_log $preamble
    assert_log_gives_data "after a rewrite with preamble $preamble in round $round"
}

proc unused_writes {} {
    never_succeeded [server] [r COMMAND LIST FILTERBY ACLCAT write]
}

foreach {limits encodings} [list default {} small $small_encodings] {
    test "every write replays and is rewritten to the same data, with $limits encoding limits" {
        start_server [list appendonly yes appendfsync no enable-debug-command yes hz 100 {*}$encodings]
        # This is rare among random commands.
        r pipeline {{SET a 1} FLUSHALL}
        # Others may take some more rounds until they happen to succeed.
        for {set round 1} {$round <= $rounds || ($round <= 80 && [unused_writes] ne "")} {incr round} {
            check_round $round
        }
        assert_equal {} [unused_writes]
    }
}
