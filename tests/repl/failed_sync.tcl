source tests/repl/helpers.tcl
source tests/aof/helpers.tcl

test "WAITAOF counts a replica whose sync has failed only once its log is restored" {
    set primary [start_node]
    set replica [start_faulty [list {*}$::node {*}[following $primary]]]
    wait_for_link $replica
    $primary SET a 1
    assert_equal {0 1} [$primary WAITAOF 0 1 0]
    fault_on sync-fails
    $primary SET a 2
    wait_for {[$replica field aof_fault] eq "sync-failed"}
    assert_equal {0 0} [$primary WAITAOF 0 1 100]
    fault_off sync-fails
    assert_equal {0 1} [$primary WAITAOF 0 1 0]
}
