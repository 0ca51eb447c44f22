# Clients that leave while a pause has put off their command.

proc leave_while_paused {} {
    r CLIENT PAUSE 600000 WRITE
    set writer [connect -deferred 1]
    $writer SET abandoned 1
    wait_for_blocked 1
    $writer close
}

with_server {} {
    test "the command of a client that left just before the pause ended does not run" {
        leave_while_paused
        r CLIENT UNPAUSE
        wait_for {[info_field connected_clients] == 1}
        assert_equal 0 [r EXISTS abandoned]
    }

    test "a paused client that leaves is closed while the pause lasts" {
        leave_while_paused
        wait_for {[info_field connected_clients] == 1 && [info_field blocked_clients] == 0}
        r CLIENT UNPAUSE
    }
}
