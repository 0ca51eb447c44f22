# The server as a service: daemonize, pidfile, systemd, the server log and the crash report.
source tests/server/mock_helpers.tcl

test "daemonize returns once the server listens, and the pid file lasts as long as it" {
    set folder [temp_dir]
    set port [free_port]
    set command [list [program server] --port $port --dir $folder --daemonize yes --pidfile pid --logfile log]
    assert_equal 0 [dict get [run_program $command] status]
    set pid [string trim [read_file $folder/pid]]
    try {
        set client [connect -port $port]
        assert_match "*process_id:$pid\r*" [$client INFO server]

        set second [run_program $command]
        assert_equal 1 [dict get $second status]
        assert_match "*did not start*" [dict get $second stderr]
        assert_equal $pid [string trim [read_file $folder/pid]]
    } finally {
        exec sh -c "kill $pid"
    }
    wait_for {![file exists $folder/pid]}
    assert_match "*Ready to accept connections*" [read_file $folder/log]
}

test "systemd hears when the server is ready and when it stops" {
    set path [temp_dir]/notify
    set systemd [spawn [list $::build/tests/server/print_datagrams $path]]
    wait_for {[file exists $path]}
    set server [start_server {supervised auto daemonize yes} -env [list NOTIFY_SOCKET $path]]
    assert_equal systemd [$server field process_supervised]
    wait_for {[string match *READY=1* [$systemd output]]}
    assert_equal 0 [$server stop]
    wait_for {[string match *STOPPING=1* [$systemd output]]}
}

test "syslog gets the log's lines, with the ident and facility given" {
    set server [spawn [list [program server] --port [free_port] --dir [temp_dir] --syslog-enabled yes \
        --syslog-ident queue --syslog-facility local3] -env [mock_environment]]
    wait_for {[string match "*syslog 5 Ready to accept connections*" [$server output]]}
    assert_match "*openlog queue [expr {19 << 3}]\n*" [$server output]
}

test "a log file that was rotated away is created again" {
    set log [temp_dir]/server.log
    start_server [list logfile $log] -wait port
    wait_for {[string match "*Ready to accept connections*" [read_file $log]]}
    file rename $log $log.1
    r EVAL {redis.log(redis.LOG_WARNING, 'after\nrotation')} 0
    assert_match {*# after\\x0arotation*} [read_file $log]
}

test "a crash logs a backtrace" {
    if {[is_sanitized]} {
        skip "the sanitizer reports crashes"
    }
    set server [start_server {} -wrapper {sh -c {ulimit -c 0; exec "$@"} sh}]
    $server PING
    $server signal SEGV
    assert_equal SIGSEGV [$server wait_exit]
    assert_match "*crashed by signal SIGSEGV*Backtrace*#0 *End of the crash report*" [$server log]

    $server start {crash-log-enabled no}
    $server signal SEGV
    assert_equal SIGSEGV [$server wait_exit]
    assert_no_match *Backtrace* [$server log]
}
