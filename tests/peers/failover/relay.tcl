# The network in front of one server. Sentinels and replicas know the server only by the relay's port.

oo::class create Relay {
    variable port target listener partner replica_of stalled only_replica

    constructor {own_port server_port} {
        set port $own_port
        set target $server_port
        set partner {}
        set replica_of {}
        set stalled {}
        set only_replica ""
        set listener [socket -server [namespace code {my Arrive}] -myaddr 127.0.0.1 $port]
    }

    destructor {
        close $listener
        my cut
    }

    method port {} {return $port}

    # Holds back the stream to the replicas that announce these ports, and lets it flow to all others.
    method stall {ports} {
        set stalled $ports
        foreach channel [dict keys $partner] {
            my Watch $channel
        }
    }

    # Ends every connection. What was held back is lost, as it is with a machine.
    method cut {} {
        foreach channel [dict keys $partner] {
            my Close $channel
        }
        set stalled {}
    }

    # From now on nobody gets through, but for a replica with this port that is connected already.
    method isolate {replica_port} {
        set only_replica $replica_port
        dict for {channel other} $partner {
            if {$replica_port ni [list [my ReplicaOf $channel] [my ReplicaOf $other]]} {
                my Close $channel
            }
        }
    }

    method heal {} {
        set only_replica ""
    }

    method ReplicaOf {channel} {
        expr {[dict exists $replica_of $channel] ? [dict get $replica_of $channel] : ""}
    }

    method Arrive {outer host peer_port} {
        if {$only_replica ne "" || [catch {socket 127.0.0.1 $target} inner]} {
            close $outer
            return
        }
        dict set partner $outer $inner
        dict set partner $inner $outer
        foreach channel [list $outer $inner] {
            chan configure $channel -translation binary -blocking 0 -buffering none
            my Watch $channel
        }
    }

    method Watch {channel} {
        set is_stalled [expr {[my ReplicaOf $channel] in $stalled}]
        chan event $channel readable [expr {$is_stalled ? "" : [namespace code [list my Copy $channel]]}]
    }

    method Copy {from} {
        set to [dict get $partner $from]
        if {[catch {puts -nonewline $to [set bytes [read $from]]}] || [eof $from]} {
            my Close $from
        } elseif {[regexp {listening-port\r\n\$\d+\r\n(\d+)} $bytes -> announced]} {
            dict set replica_of $to $announced
        }
    }

    method Close {channel} {
        if {![dict exists $partner $channel]} return
        foreach end [list $channel [dict get $partner $channel]] {
            catch {close $end}
            dict unset partner $end
            dict unset replica_of $end
        }
    }
}
