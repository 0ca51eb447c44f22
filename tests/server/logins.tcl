# Only a login logs a connection in.
source tests/server/mock_helpers.tcl

# Sets `admin`, which is logged in, and `stranger`, which has been refused.
proc start_locked {{directives {}}} {
    upvar 1 admin admin stranger stranger
    start_server [list requirepass old {*}$directives]
    set admin [connect]
    $admin AUTH old
    set stranger [connect]
    assert_error NOAUTH* {$stranger PING}
}

foreach {way open close} {
    "CONFIG SET" {CONFIG SET requirepass ""} {CONFIG SET requirepass new}
    "ACL SETUSER" {ACL SETUSER default nopass} {ACL SETUSER default >new}
    "turning the user off" {ACL SETUSER default nopass} {ACL SETUSER default off}
} {
    test "a connection is served only while there is no password: $way" {
        start_locked
        $admin {*}$open
        assert_equal OK [$stranger SET key 1]
        set newcomer [connect]
        $newcomer PING
        $admin {*}$close
        assert_error NOAUTH* {$stranger SET key 2}
        assert_error NOAUTH* {$stranger HELLO 3}
        assert_equal {1 1} [list [$admin GET key] [$newcomer GET key]]
    }
}

test "an ACL file that is open for a while logs nobody in" {
    set file [temp_dir]/users.acl
    write_file $file ""
    start_locked [list aclfile $file]
    foreach password {nopass >new} {
        write_file $file "user default on $password ~* &* +@all\n"
        $admin ACL LOAD
    }
    assert_error NOAUTH* {$stranger PING}
    $stranger AUTH new
    assert_equal PONG [$stranger PING]
}

test "neither RESET nor HELLO is a login, but AUTH is" {
    start_locked
    set member [connect]
    assert_error NOAUTH* {$member PING}
    $admin CONFIG SET requirepass ""
    $stranger RESET
    $stranger HELLO 2
    $member AUTH default anything
    $admin CONFIG SET requirepass new
    assert_error NOAUTH* {$stranger PING}
    assert_equal PONG [$member PING]
}

test "a transaction that was queued without a password does not run with one" {
    start_locked
    $admin CONFIG SET requirepass ""
    $stranger MULTI
    $stranger SET key 1
    $admin CONFIG SET requirepass new
    assert_error *NOAUTH* {$stranger EXEC}
    assert_equal 0 [$admin EXISTS key]
}

test "what a connection began to listen to without a password ends with one" {
    start_locked
    foreach command {{SUBSCRIBE news} MONITOR {BLPOP jobs 0} {CLIENT TRACKING on BCAST} {PSYNC ? -1}} {
        set listener [connect]
        assert_error NOAUTH* {$listener PING}
        $admin CONFIG SET requirepass ""
        set id [$listener CLIENT ID]
        $listener send {*}$command
        wait_for {![string match "* flags=N *" [$admin CLIENT LIST ID $id]]}
        $admin CONFIG SET requirepass new
        assert_equal "" [$admin CLIENT LIST ID $id]
    }
}

test "under protected mode, removing the password does not let in who waits on another machine" {
    start_mocked {requirepass old}
    set admin [connect]
    $admin AUTH old
    mock remote
    set stranger [connect]
    assert_error NOAUTH* {$stranger PING}
    $admin CONFIG SET requirepass ""
    assert_equal 1 [regexp -all {\mid=} [$admin CLIENT LIST]]
    assert_equal "" [$stranger wait_closed]
}
