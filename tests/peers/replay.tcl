# Redis loads the log of any commands to the data that we hold: as it was appended, and after a rewrite.

source tests/random/workload_helpers.tcl
source tests/peers/differential/compare.tcl

compare_with installed

set rounds [expr {[info exists env(REPLAY_ROUNDS)] ? $env(REPLAY_ROUNDS) : 6}]
set target [start_server]

# Both servers load it, so that they choose the same encodings. tests/random/replay.tcl shows that we then hold what
# we held before.
proc assert_redis_loads_log {encodings} {
    with_log_loaded $encodings {} {
        set loaded [server]
        with_log_loaded $encodings {-redis 1} {
            pair_twins $loaded [server] 2
            compare_data
            assert_equal [lsort [$loaded FUNCTION LIST WITHCODE]] [lsort [r FUNCTION LIST WITHCODE]]
            assert_equal 0 [[server] count_log CRITICAL] "(a command failed in Redis)\n[[server] log_tail]"
        }
    }
}

foreach {limits encodings} [list default {} small $small_encodings] {
    test "Redis loads the log of random commands, with $limits encoding limits" {
        start_server [list appendonly yes enable-debug-command yes hz 100 {*}$encodings]
        for {set round 1} {$round <= $rounds} {incr round} {
            run_workload 600 $target
            assert_redis_loads_log $encodings
            rewrite_log [expr {$round % 2 ? "no" : "yes"}]
            assert_redis_loads_log $encodings
        }
    }
}
