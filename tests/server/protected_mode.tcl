# What a client on another machine may do.
source tests/server/mock_helpers.tcl

proc start_with_remote_peers {directives} {
    start_mocked $directives
    mock remote
    [server] disconnect
}

proc assert_denied {} {
    assert_match "-DENIED *protected mode*" [[connect] wait_closed]
}

test "without a password, only this machine is served" {
    set socket [temp_dir]/socket
    start_with_remote_peers [list unixsocket $socket]
    assert_denied
    assert_equal "PONG\n" [dict get [run_program [list [program cli] -s $socket PING]] stdout]
}

test "protected mode follows the default user's password" {
    start_with_remote_peers {requirepass secret}
    set admin [connect]
    $admin AUTH secret
    $admin ACL SETUSER default nopass
    assert_denied
    $admin ACL SETUSER default off
    assert_denied
    $admin ACL SETUSER default resetpass
    assert_error NOAUTH* {[connect] PING}
    $admin ACL SETUSER default on nopass
    $admin CONFIG SET protected-mode no
    assert_equal PONG [[connect] PING]
}

test "what is enabled for local clients is refused to others" {
    start_with_remote_peers {protected-mode no enable-debug-command local enable-protected-configs local}
    assert_error "ERR DEBUG command not allowed*" {r DEBUG DIGEST}
    assert_error "*protected config*" {r CONFIG SET dbfilename other.rdb}
}
