# A primary that is given by name. See slow_resolver.c.

source tests/repl/helpers.tcl

proc start_resolving {} {
    set ::answers [temp_dir]
    start_node {} -env [list LD_PRELOAD [file normalize $::build/tests/slow_resolver.so] SLOW_RESOLVER $::answers]
}

proc answer {name text} {
    file rename -force [write_file $::answers/next $text] $::answers/$name
}

test "clients are served while a name is looked up, and an unknown name is tried again" {
    set primary [start_node]
    set replica [start_resolving]
    $replica REPLICAOF primary.test [$primary port]
    wait_for {[file exists $::answers/primary.test-asked]}
    assert_equal PONG [$replica PING]
    answer primary.test ""
    wait_for {[string match "cannot connect*" [$replica field master_link_last_error]]}
    answer primary.test known
    wait_for_link $replica
}

test "a look-up that is no longer wanted holds nothing up, and its answer is dropped" {
    set unwanted [start_node]
    set primary [start_node]
    set replica [start_resolving]
    $replica REPLICAOF unwanted.test [$unwanted port]
    wait_for {[file exists $::answers/unwanted.test-asked]}
    follow $replica $primary
    answer unwanted.test known
    wait_for {[$unwanted field total_connections_received] == 2 && [$unwanted field connected_clients] == 1}
    $primary SET a 1
    assert_converges $primary $replica
    assert_equal {0 0} [sync_counts $unwanted]
}
