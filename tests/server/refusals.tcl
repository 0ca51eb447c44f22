# Nothing that the system may refuse ends the server.
source tests/server/mock_helpers.tcl
source tests/aof/helpers.tcl

proc start_refused {directives args} {
    set environment [mock_environment]
    foreach {name text} $args {
        write_file $::mocks/$name $text
    }
    start_server $directives -env $environment
}

foreach policy {always everysec} {
    test "without threads, the log is written and synced under $policy" {
        start_refused [list appendonly yes appendfsync $policy] no-tasks ""
        assert_equal {OK 2 {1 0}} [r pipeline {{SET key 1} {INCR key} {WAITAOF 1 0 0}}]
        assert_equal 1 [[server] count_log "Cannot start the thread bio_sync*ulimit -u*"]
        assert_equal 0 [[server] stop]
        [server] start
        assert_equal 2 [r GET key]
    }
}

test "without tasks, values are freed and a rewrite fails, until the limit is lifted" {
    start_mocked {appendonly yes}
    mock no-tasks
    foreach key {first second} {
        r SADD $key {*}[lmap i [lrepeat 1000 0] {random_bytes 8}]
    }
    r UNLINK first
    wait_for {[info_field lazyfreed_objects] == 1}
    assert_error ERR* {r BGREWRITEAOF}
    assert_error ERR* {r BGSAVE}
    [server] wait_for_log "rewrite*failed*ulimit -u"
    [server] wait_for_log "Cannot save in the background*ulimit -u"
    file delete $::mocks/no-tasks
    r UNLINK second
    [server] wait_for_log "The thread bio_lazy_free has started"
    r BGREWRITEAOF
    wait_for {[info_field aof_last_bgrewrite_status] eq "ok" && [info_field lazyfreed_objects] == 2}
}

test "a replica without threads looks up its primary and loads its data" {
    set primary [start_server {repl-diskless-sync-delay 0 bind "127.0.0.1 -::1"}]
    $primary SET key 1
    start_refused [list replicaof "localhost [$primary port]"] no-tasks ""
    [server] wait_for_log "Cannot start the thread bio_resolve"
    wait_for {[info_field master_link_status] eq "up"}
    assert_equal 1 [r GET key]
}

test "without getrandom, each start still has its own ID" {
    start_refused {} no-random ""
    set first [info_field run_id]
    [server] restart
    assert_not_equal $first [info_field run_id]
}

test "a long reply arrives though its socket cannot be polled" {
    start_refused {hz 500} no-polling ""
    r SETRANGE key 7999999 x
    assert_equal 8000000 [string length [r GET key]]
}

proc leave_address_space {kilobytes} {
    if {[is_sanitized]} {
        skip "sanitizers need unlimited address space"
    }
    regexp {VmSize:\s+(\d+)} [read_file /proc/[[server] pid]/status] -> used
    exec prlimit --pid [[server] pid] --as=[expr {($used + $kilobytes) * 1024}]
}

test "a rewrite does without the memory for its diff" {
    start_faulty {appendonly yes appendfsync no}
    r SET key before
    set child [with_stopped_child BGREWRITEAOF]
    leave_address_space 6000
    r SET key during
    [server] wait_for_log "no memory to pass new writes to the rewrite"
    send_signal $child CONT
    [server] wait_for_log "rewrite finished successfully"
    [server] kill
    [server] start
    assert_equal during [r GET key]
}

test "a hash table that is refused a larger array goes on in the old one" {
    start_server {enable-debug-command yes}
    r DEBUG POPULATE 262000
    leave_address_space 2000
    set count 262000
    wait_for {[r SET new:[incr count] 1] eq "OK" && [r DEBUG POPULATE [expr {min(262200, $count + 150)}]] eq "OK" &&
              [[server] count_log "The system refused * bytes for a larger hash table"] == 1}
    assert_equal {value:7 1} [r MGET key:7 new:262001]
}

test "a rewrite may run out of descriptors at any step, and leaks none" {
    start_server {appendonly yes}
    r SET key 1
    set descriptors /proc/[[server] pid]/fd
    set open [llength [glob $descriptors/*]]
    for {set limit $open} {$limit == $open || [catch {r BGREWRITEAOF}]} {incr limit} {
        wait_for {[llength [glob $descriptors/*]] == $open}
        exec prlimit --pid [[server] pid] --nofile=$limit:
        assert {$limit < $open + 20}
    }
    [server] wait_for_log "rewrite finished successfully"
    assert {[[server] count_log "failed*Too many open files*ulimit -n"] > 2}
}

proc overcommit_warnings {mode directives} {
    start_refused $directives overcommit_memory $mode \
        meminfo "CommitLimit: 3000000 kB\nCommitted_AS: 952000 kB\n"
    [server] count_log "likely to refuse a fork once the server uses about 100? MB*vm.overcommit_memory=1"
}

test "the start warns when overcommit is likely to refuse a fork" {
    assert_equal 1 [overcommit_warnings 2 {}]
    assert_equal 1 [overcommit_warnings 2 {maxmemory 1500mb}]
    assert_equal 0 [overcommit_warnings 2 {maxmemory 500mb}]
    assert_equal 0 [overcommit_warnings 1 {}]
}

# Fills a heap that is large enough for huge pages, and has a child come and go.
proc outlive_child {} {
    r DEBUG POPULATE 4000 key 4000
    r BGSAVE
    wait_for {![info_field rdb_bgsave_in_progress]}
}

test "huge pages are joined only while the system allows them" {
    if {[is_sanitized]} {
        skip "sanitizer builds use malloc"
    }
    start_refused {enable-debug-command yes hz 100} enabled "always madvise \[never\]\n"
    outlive_child
    r BLPOP nothing 0.05
    assert_equal 0 [[server] count_log "joining huge pages"]
    write_file $::mocks/enabled "always \[madvise\] never\n"
    outlive_child
    [server] wait_for_log "joining huge pages"
}

test "disable-thp keeps the heap off huge pages, and says no unless it does" {
    start_server {enable-debug-command yes disable-thp yes}
    outlive_child
    assert {[regexp {THP_enabled:\s+0} [read_file /proc/[[server] pid]/status]]}
    assert {[regexp {AnonHugePages:\s+0 } [read_file /proc/[[server] pid]/smaps_rollup]]}
    assert_equal {disable-thp no} [[start_server] CONFIG GET disable-thp]
}
