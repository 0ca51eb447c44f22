# What INFO says of a replica that has fallen behind.

source tests/repl/helpers.tcl

with_server $::node {
    test "the stream that a lagging replica holds back is mem_clients_slaves" {
        attach_to [server]
        r pipeline [lrepeat 25 [list SET key [string repeat x 1000000]]]
        regexp {mem_clients_slaves:(\d+).*mem_replication_backlog:(\d+).*mem_total_replication_buffers:(\d+)} \
            [r INFO memory] -> replicas backlog total
        assert {$replicas > 10000000}
        assert_between 0 100000 [expr {$replicas + $backlog - $total}]
    }

    test "shutdown_in_milliseconds is there while a shutdown waits" {
        attach_to [server]
        r SET key 1
        r CONFIG SET shutdown-timeout 600
        [connect -deferred 1] SHUTDOWN
        wait_for_blocked 1
        assert_between 500000 600000 [info_field shutdown_in_milliseconds]
        r SHUTDOWN ABORT
        assert_no_match *shutdown_in_milliseconds* [r INFO server]
        r CONFIG SET shutdown-timeout 0
    }
}
