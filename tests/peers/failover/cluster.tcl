# One primary, two replicas and three Sentinels, with a relay in front of each server.

source tests/peers/failover/relay.tcl
source tests/peers/sentinel_helpers.tcl

oo::class create Cluster {
    variable servers relays sentinels sentinel_ports primary

    method start {directives {is_brisk 1}} {
        foreach - {1 2 3} {
            set port [free_port]
            set own [list appendonly yes replica-announce-port $port repl-diskless-sync-delay 0 {*}$directives]
            if {[info exists primary]} {
                lappend own replicaof "127.0.0.1 [[my relay $primary] port]"
            }
            set server [start_server $own]
            lappend servers $server
            dict set relays $server [Relay new $port [$server port]]
            defer [my relay $server] destroy
            set primary [lindex $servers 0]
        }
        wait_for {[my Replicates]}
        set sentinels [lmap - {1 2 3} {my StartSentinel $is_brisk}]
        my settle
    }

    method primary {} {return $primary}
    method replicas {} {lsearch -all -inline -not -exact $servers $primary}
    method relay {server} {dict get $relays $server}
    method sentinel_ports {} {return $sentinel_ports}

    method server_behind {port} {
        dict for {server relay} $relays {
            if {[$relay port] == $port} {
                return $server
            }
        }
    }

    # Sentinel closes the connections of a server whose role it changes.
    method ask {server args} {
        wait_for {![catch {$server {*}$args} reply] || [$server disconnect] ne ""}
        return $reply
    }

    method tell_sentinels {args} {
        foreach sentinel $sentinels {
            $sentinel SENTINEL {*}$args
        }
    }

    # Sentinels act only between this call and the end of await_failover, since nothing is promised about a
    # primary that is deposed for being slow.
    method alert {} {
        alert_sentinels {*}$sentinels
    }

    method force_failover {} {
        wait_for {![catch {[lindex $sentinels 0] SENTINEL FAILOVER jobs}]}
    }

    # Returns once every Sentinel names the same new primary.
    method await_failover {} {
        wait_for {[llength [set named [my Named]]] == 1 && $named ne $primary} 120
        set primary $named
        my tell_sentinels SET jobs down-after-milliseconds 600000
    }

    # What an operator does after FAILOVER, of which Sentinel knows nothing.
    method adopt {new} {
        set primary $new
        set port [[my relay $new] port]
        foreach replica [my replicas] {
            my ask $replica REPLICAOF 127.0.0.1 $port
        }
        wait_for {[my Replicates]}
        my tell_sentinels REMOVE jobs
        my tell_sentinels MONITOR jobs 127.0.0.1 $port 2
    }

    # Returns once both replicas follow the primary, and every Sentinel knows that.
    method settle {} {
        wait_for {[my Replicates] && 0 ni [lmap sentinel $sentinels {my SeesAll $sentinel}]} 120
    }

    method Named {} {
        lsort -unique [lmap sentinel $sentinels {
            my server_behind [lindex [$sentinel SENTINEL GET-MASTER-ADDR-BY-NAME jobs] 1]
        }]
    }

    method Replicates {} {
        set linked "*master_port:[[my relay $primary] port]\r\nmaster_link_status:up*"
        expr {0 ni [lmap replica [my replicas] {string match $linked [my ask $replica INFO replication]}]}
    }

    method SeesAll {sentinel} {
        set view [$sentinel SENTINEL MASTER jobs]
        set linked [lsearch -all -glob [$sentinel SENTINEL REPLICAS jobs] \
            "* flags slave * master-link-status ok * master-port [dict get $view port] *"]
        expr {[dict get $view flags] eq "master" && [dict get $view num-other-sentinels] == 2 && [llength $linked] == 2}
    }

    method StartSentinel {is_brisk} {
        lassign [start_sentinel [[my relay $primary] port] 2] sentinel
        lappend sentinel_ports [lindex [chan configure [$sentinel channel] -peername] 2]
        if {$is_brisk} {
            hasten_sentinels $sentinel
        }
        return $sentinel
    }
}

proc start_cluster {args} {
    set cluster [Cluster new]
    defer $cluster destroy
    $cluster start {*}$args
    return $cluster
}
