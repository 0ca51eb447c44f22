with_server {} {
    test "a pipeline split at any byte gives the same replies" {
        set bytes "[encode_command SET k "a\r\nb"]ECHO \"x y\"\r\n\r\n*0\r\n[encode_command GET k]"
        set c [connect]
        for {set cut 1} {$cut < [string length $bytes]} {incr cut} {
            $c write [string range $bytes 0 $cut-1]
            r PING
            $c write [string range $bytes $cut end]
            assert_equal [list OK "x y" "a\r\nb"] [list [$c read] [$c read] [$c read]]
        }
    }

    test "long pipelines of several clients keep each client's order" {
        set clients [lmap n {1 2 3} {connect}]
        foreach c $clients {
            $c write [string repeat [encode_command INCR counter:$c] 3000]
        }
        foreach c $clients {
            for {set n 1} {$n <= 3000} {incr n} {
                assert_equal $n [$c read]
            }
        }
    }

    test "large values and many arguments pass whole" {
        set value [string repeat [random_bytes 1000] 12000]
        r SET big $value
        assert {[r GET big] eq $value}
        assert_equal 100000 [r RPUSH many {*}[lrepeat 100000 x]]
    }

    test "a protocol error is reported after the earlier replies, and closes only that connection" {
        foreach {bytes message} {
            "*x\r\n" "invalid multibulk length" "*1\r\n\$-5\r\n" "invalid bulk length"
            "*10000001\r\n" "invalid multibulk length"
            "*1\r\nx\r\n" "expected '$', got 'x'" "get \"a\r\n" "unbalanced quotes in request"
        } {
            set c [connect]
            $c write "PING\r\n$bytes"
            assert_equal PONG [$c read]
            assert_equal "-ERR Protocol error: $message\r\n" [$c read_raw]
            $c wait_closed
            assert_equal PONG [r PING]
        }
    }

    test "QUIT replies, and runs nothing after it" {
        set c [connect]
        $c write "QUIT\r\nSET after 1\r\n"
        assert_equal OK [$c read]
        $c wait_closed
        assert_equal 0 [r EXISTS after]
    }

    test "a client that closes its sending side still gets its replies" {
        set channel [socket 127.0.0.1 [[server] port]]
        fconfigure $channel -translation binary
        puts -nonewline $channel "SET k 1\r\nINCR k\r\n"
        close $channel write
        assert_equal "+OK\r\n:2\r\n" [read $channel]
        close $channel
    }
}

test "a unix socket is served and removed at the end" {
    set path [file join [temp_dir] s]
    set s [start_server [list unixsocket $path unixsocketperm 700]]
    assert_match "* flags=U *" [dict get [run_program [list [program cli] -s $path CLIENT INFO]] stdout]
    assert_equal 0 [$s stop]
    assert {![file exists $path]}
}

test "IPv6 loopback is served" {
    if {[catch {close [socket -server list -myaddr ::1 0]}]} {
        skip "this machine has no IPv6"
    }
    set s [start_server {} -args {--bind 127.0.0.1 ::1}]
    assert_match {*addr=\[::1\]:*} [[connect -server $s -host ::1] CLIENT INFO]
}

test "a port that is taken stops the start, and the port can change live" {
    set s [start_server]
    assert_match "*Cannot listen on*Address*in use*" [[new_server] start_fails {} -args [list --port [$s port]]]
    set port [free_port]
    $s CONFIG SET port $port
    assert_equal PONG [[connect -port $port] PING]
}

test "SHUTDOWN, SIGTERM and SIGINT end the server cleanly" {
    set s [start_server {appendonly yes}]
    foreach ending {{catch {$s SHUTDOWN}} {$s signal TERM} {$s signal INT}} count {1 2 3} {
        assert_equal $count [$s INCR starts]
        assert_error "ERR No shutdown in progress." {$s SHUTDOWN ABORT}
        eval $ending
        assert_equal 0 [$s wait_exit]
        $s start
    }
}

test "--version and --help" {
    assert_match "Redoubt server v=*" [dict get [run_program [list [program server] --version]] stdout]
    assert_match "Usage: redoubt-server*" [dict get [run_program [list [program server] --help]] stdout]
}
