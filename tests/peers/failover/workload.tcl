# Clients that push numbers onto lists and read the lists' ends, and remember what they were told. Each asks a Sentinel
# for the primary, and stays with it until something fails. No number is sent twice, and nobody calls WAIT.

# A client for a coroutine.
oo::class create YieldingClient {
    superclass Client

    method Ready {direction milliseconds} {
        chan event [my channel] $direction [info coroutine]
        yield
        chan event [my channel] $direction {}
        return 1
    }
}

oo::class create Workload {
    variable cluster lists actors connections timers last_number acknowledged_at seen

    constructor {its_cluster} {
        set cluster $its_cluster
        set lists {a b c}
        set last_number 0
        set acknowledged_at {}
        set seen {}
        set actors [lmap step {Push Push Push Transact Read Read} {
            set actor [self namespace]::actor[incr count]
            coroutine $actor my Act $step
            set actor
        }]
    }

    destructor {
        foreach actor $actors {
            after cancel $timers($actor)
            my Disconnect $actor
            rename $actor ""
        }
    }

    method acknowledged {} {dict size $acknowledged_at}

    method await_writes {count} {
        set goal [expr {[my acknowledged] + $count}]
        wait_for {[my acknowledged] >= $goal} 60
    }

    # Compares what clients were told with the primary's lists. Returns the numbers that are `doubled`, those that were
    # read and `taken_back`, and for each that was acknowledged and is `lost`, the time of its reply.
    method audit {} {
        lassign [list $acknowledged_at $seen] acknowledged_before seen_before
        set report {lost {} doubled {} taken_back {}}
        foreach list $lists {
            # As one string, which Tcl reads far faster.
            set script {return table.concat(redis.call('LRANGE', KEYS[1], 0, -1), ' ')}
            foreach number [$cluster ask [$cluster primary] EVAL_RO $script 1 $list] {
                if {[incr copies($number)] > 1} {
                    dict lappend report doubled $number
                }
            }
        }
        dict for {number time} $acknowledged_before {
            if {![info exists copies($number)]} {
                dict lappend report lost $time
            }
        }
        foreach number [dict keys $seen_before] {
            if {![info exists copies($number)]} {
                dict lappend report taken_back $number
            }
        }
        return $report
    }

    method Act {step} {
        set actor [info coroutine]
        while 1 {
            set timers($actor) [after 30 $actor]
            yield
            try {
                if {![info exists connections($actor)]} {
                    my Connect $actor
                }
                my $step $connections($actor) [lindex $lists [expr {$last_number % [llength $lists]}]]
            } trap REPLY {} - trap CLOSED {} - trap POSIX {} {
                my Disconnect $actor
                set timers($actor) [after 100 $actor]
                yield
            }
        }
    }

    method Connect {actor} {
        set ports [$cluster sentinel_ports]
        set port [lindex $ports [expr {[lsearch $actors $actor] % [llength $ports]}]]
        set connections($actor) [YieldingClient new 127.0.0.1 $port]
        set named [lindex [$connections($actor) SENTINEL GET-MASTER-ADDR-BY-NAME jobs] 1]
        my Disconnect $actor
        if {$named eq ""} {
            throw REPLY "no primary is known"
        }
        set connections($actor) [YieldingClient new 127.0.0.1 [[$cluster server_behind $named] port]]
        if {[lindex [$connections($actor) ROLE] 0] ne "master"} {
            throw REPLY "not a primary"
        }
    }

    method Disconnect {actor} {
        if {[info exists connections($actor)]} {
            $connections($actor) destroy
            unset connections($actor)
        }
    }

    method Push {connection list} {
        set numbers [list [incr last_number] [incr last_number]]
        $connection write [join [lmap number $numbers {encode_command RPUSH $list $number}] ""]
        foreach number $numbers {
            $connection read
            dict set acknowledged_at $number [clock milliseconds]
        }
    }

    method Transact {connection list} {
        set numbers [lmap - $lists {incr last_number}]
        $connection MULTI
        foreach list $lists number $numbers {
            $connection RPUSH $list $number
        }
        $connection EXEC
        foreach number $numbers {
            dict set acknowledged_at $number [clock milliseconds]
        }
    }

    method Read {connection list} {
        foreach number [$connection LRANGE $list -4 -1] {
            dict set seen $number 1
        }
    }
}

proc start_workload {cluster} {
    set workload [Workload new $cluster]
    defer $workload destroy
    return $workload
}
