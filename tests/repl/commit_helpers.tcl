# For the tests of min-replicas-to-ack.

source tests/repl/helpers.tcl
source tests/aof/helpers.tcl

set ::acking {appendonly yes min-replicas-to-ack 1 min-replicas-max-lag 0}

proc wait_for_counting {primary count} {
    wait_for {[$primary field ack_counting_replicas] == $count}
}

# Returns a primary that needs one replica, and that replica.
proc start_pair {{directives {}} {replica_directives {}}} {
    set primary [start_node [dict merge $::acking $directives]]
    set replica [start_replica $primary [dict merge {appendonly yes} $replica_directives]]
    wait_for_counting $primary 1
    list $primary $replica
}

# Sends a command on a new connection, which is returned once the reply waits at the gate.
proc send_held {primary args} {
    set before [$primary field ack_waiting_clients]
    set client [connect -server $primary]
    $client send {*}$args
    wait_for {[$primary field ack_waiting_clients] == $before + 1 || [$client has_reply]}
    assert_held $primary $client
    return $client
}

# Two round trips make the server end a turn of its loop.
proc assert_held {primary client} {
    $primary INFO server
    $primary INFO server
    assert {![$client has_reply 20]} "(the reply has left)"
}
