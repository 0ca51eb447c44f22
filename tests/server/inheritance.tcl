# Nothing that a program inherits from its parent breaks it.
source tests/server/mock_helpers.tcl

# A wrapper that runs the shell commands and then becomes the program.
proc after_shell {commands} {
    list bash -c "$commands; exec \"\$@\"" bash
}

test "ignored and blocked signals keep neither a rewrite from succeeding nor the server from stopping" {
    start_server {appendonly yes} -wrapper {env --ignore-signal=CHLD --block-signal=TERM}
    r SET key 1
    r BGREWRITEAOF
    wait_for {![info_field aof_rewrite_in_progress]}
    assert_equal ok [info_field aof_last_bgrewrite_status]
    assert_equal 0 [[server] stop]
}

test "processes that the server did not start are reaped" {
    set pids [temp_dir]/pids
    start_server {} -wrapper [after_shell "for i in {1..20}; do sleep 100 & echo \$! >> $pids; done"]
    foreach pid [read_file $pids] {
        send_signal $pid KILL
    }
    foreach pid [read_file $pids] {
        wait_for {![file exists /proc/$pid]} 10
    }
}

test "with its standard streams closed, the server prints into none of its own files" {
    start_server {appendonly yes} -wrapper [after_shell "exec <&- >&- 2>&-"] -wait port
    wait_for {![catch {r SET key 1}]}
    assert_equal {/dev/null /dev/null /dev/null} [lmap fd {0 1 2} {file readlink /proc/[[server] pid]/fd/$fd}]
}

test "with its standard output closed, the client does not print into its connection" {
    start_server
    r SET text "SET injected 1"
    set result [run_program [list {*}[after_shell "exec >&-"] [program cli] -p [[server] port] GET text]]
    assert_equal {1 0} [list [dict get $result status] [r EXISTS injected]]
}

test "the client waits for input that is not blocking" {
    start_server
    lassign [chan pipe] reader writer
    fconfigure $reader -blocking 0
    set client [open |[list env ASAN_OPTIONS=detect_leaks=0 [program cli] -p [[server] port] <@ $reader]]
    defer close $reader
    foreach value {1 2} {
        wait_for {[regexp {State:\s+[SZ]} [read_file /proc/[pid $client]/status]]}
        puts $writer "SET key $value"
        flush $writer
        wait_for {[r GET key] == $value} 10
    }
    close $writer
    assert_equal "OK\nOK\n" [read $client]
    close $client
}

test "a limit on file size gives a tool an error, and leaves no partial file" {
    start_server {repl-diskless-sync-delay 0}
    r SET key [random_bytes 20000]
    set folder [temp_dir]
    set result [run_program [list prlimit --fsize=4096 [program cli] -p [[server] port] --rdb $folder/copy.rdb]]
    assert_equal {1 {}} [list [dict get $result status] [glob -nocomplain $folder/*]]
}

foreach {mask mode} {777 00600 000 00644} {
    test "under umask $mask, the server can use its files and nobody else can change them" {
        start_server {appendonly yes pidfile pid} -wrapper [after_shell "umask $mask"]
        r SAVE
        foreach name {appendonly.aof dump.rdb pid} {
            assert_equal $mode [file attributes [[server] dir]/$name -permissions]
        }
    }
}

test "inherited descriptors do not come out of those that are kept for the log" {
    set wrapper [after_shell {for i in {1..40}; do exec {fd}</dev/null; done; ulimit -n 100}]
    start_server {} -wrapper $wrapper
    assert_between 1 12 [info_field maxclients]
}

test "a small stack is raised for deeply nested values" {
    start_server {} -wrapper {prlimit --stack=131072:}
    set script {return type(cmsgpack.unpack(('\145'):rep(3900) .. '\1'))}
    assert_equal table [r EVAL $script 0]
    assert_equal 0 [[server] count_log WARNING]
}

test "the start warns of limits that it cannot lift" {
    start_server {} -wrapper {prlimit --stack=1048576 --cpu=1000}
    assert_equal {1 1} [lmap line {"limited to 1024 KB" "after 1000 seconds"} {[server] count_log $line}]
}

# Sends the signal to the child that the command starts, which is held in its sync.
proc signal_child {name args} {
    mock stuck-sync
    r {*}$args
    wait_for {[regexp {started by pid (\d+)} [[server] log] -> pid]}
    send_signal $pid $name
    wait_for {![process_is_alive $pid]}
    file delete $::mocks/stuck-sync
}

test "SIGUSR1 cancels a rewrite, which is no failure" {
    start_mocked {appendonly yes}
    signal_child USR1 BGREWRITEAOF
    wait_for {![info_field aof_rewrite_in_progress]}
    assert_equal {ok 0} [list [info_field aof_last_bgrewrite_status] [info_field aof_rewrites_consecutive_failures]]
    assert_equal 1 [[server] count_log "cancelled by SIGUSR1"]
}

test "the rewrite that turns the log on begins again after SIGUSR1" {
    start_mocked {}
    r SET key 1
    signal_child USR1 CONFIG SET appendonly yes
    assert_equal {1 0} [lindex [r pipeline {{INCR key} {WAITAOF 1 0 0}}] 1]
    assert_equal 0 [[server] count_log failed]
}

test "SIGUSR1 cancels a snapshot without stopping writes, and leaves the server itself alone" {
    start_mocked {save "3600 1"}
    signal_child USR1 BGSAVE
    [server] signal USR1
    wait_for {![info_field rdb_bgsave_in_progress]}
    assert_equal {ok OK} [list [info_field rdb_last_bgsave_status] [r SET key 1]]
}
