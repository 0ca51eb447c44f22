# Requests a second from 50 clients, with one replica and both logs on. `start` is a command that takes directives.

proc replicated {start acks command pipeline writes_per_request} {
    set server [{*}$start [list {*}$::LOGGED repl-diskless-sync-delay 0]]
    set replica [{*}$start [list {*}$::LOGGED replicaof "127.0.0.1 [$server port]"]]
    wait_for {[$replica field master_link_status] eq "up"}
    fill $server $::SET 300000
    if {$acks > 0} {
        $server CONFIG SET min-replicas-to-ack $acks
        wait_for {[$server field ack_state] eq "ok"}
    }
    while 1 {
        settle
        set result [rate $server $command -c 50 -d $pipeline -k 300000 -t 0.5]
        wait_for {[$replica field master_repl_offset] == [$server field master_repl_offset]}
        assert_equal 1 [$server field sync_full]
        yield [expr {$result * $writes_per_request}]
    }
}

case {replicated-set-p16 ops/s {>= 1.8}} {*}[trial {
    replicated [list start_side $side] 0 $::SET 16 1
}]

case_against {Redoubt with an asynchronous replica} {acked-to-async ops/s {>= 0.6}} {*}[trial {
    replicated start_server [expr {$side eq "redoubt"}] $::SET 16 1
}]

case_against {Valkey 9.1 with WAIT 1 after each pipeline} {acked-to-valkey-wait ops/s {> 1}} {*}[trial {
    set pipeline [join [lrepeat 16 {SET key:%o %v32}] { ; }]
    if {$side eq "redoubt"} {
        replicated start_server 1 $pipeline 1 16
    }
    replicated {start_peer valkey-9.1} 0 "$pipeline ; WAIT 1 0" 1 16
}]
