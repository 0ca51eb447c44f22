# Many connections at once, which takes a client that Tcl cannot be.

test "10,000 connections are served" {
    set hard_limit [exec sh -c {ulimit -Hn}]
    if {$hard_limit ne "unlimited" && $hard_limit < 10200} {
        skip "the limit on descriptors is below 10,200"
    }
    with_server {maxclients 10010 tcp-backlog 4096} {
        set result [run_program [list sh -c {ulimit -n 10200; exec "$@"} sh \
            redis-benchmark -p [[server] port] -c 10000 -n 30000 -q INCR counter]]
        assert_equal 0 [dict get $result status] [dict get $result stderr]
        assert {[r GET counter] >= 30000 && [info_field total_connections_received] >= 10000}
        assert_equal 0 [info_field rejected_connections]
    }
}
