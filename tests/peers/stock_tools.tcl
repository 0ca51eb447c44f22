# Redis's own load tools work against us without a complaint.

with_server {appendonly yes} {
    test "redis-benchmark's default run" {
        set result [run_program [list redis-benchmark -p [[server] port] -n 300 -q]]
        assert_equal {0 {}} [list [dict get $result status] [dict get $result stderr]]
        assert_equal 20 [regexp -all {requests per second} [dict get $result stdout]]
        assert_equal 0 [info_field total_error_replies]
    }

    test "redis-cli --pipe" {
        r FLUSHALL
        for {set i 0} {$i < 20000} {incr i} {
            append commands [encode_command SET key:$i $i]
        }
        set result [run_program [list redis-cli -p [[server] port] --pipe] -input $commands]
        assert_equal {0 {}} [list [dict get $result status] [dict get $result stderr]]
        assert_match "*errors: 0, replies: 20000*" [dict get $result stdout]
        assert_equal 20000 [r DBSIZE]
    }
}
