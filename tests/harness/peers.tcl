# The releases of Redis and Valkey that Debian lacks: redis-7.2, redis-8.8 and valkey-9.1. Each is a folder of
# $REDOUBT_PEERS, which is build/peers unless it is set. `.ci/run peer_servers` installs them.

proc peers_home {} {
    expr {[info exists ::env(REDOUBT_PEERS)] ? $::env(REDOUBT_PEERS) : "$::root/build/peers"}
}

# The path of a peer's server, cli, sentinel, benchmark, check-aof or check-rdb.
proc peer_program {peer name} {
    set path [file normalize [peers_home]/$peer/bin/[lindex [split $peer -] 0]-$name]
    if {![file executable $path]} {
        fail "$path is missing. Install it with: .ci/run peer_servers"
    }
    return $path
}

proc new_peer {peer {directives {}} args} {
    new_server $directives -program [peer_program $peer server] {*}$args
}

proc start_peer {peer {directives {}} args} {
    [new_peer $peer $directives {*}$args] start
}
