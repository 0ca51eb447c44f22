# Measures what the promise of min-replicas-to-ack leaves out, at Sentinel's usual pace.

source tests/peers/failover/cluster.tcl
source tests/peers/failover/workload.tcl

# Runs the script once both replicas have all that was acknowledged. Whatever is lost must have come later.
proc count_losses {what script} {
    set cluster [start_cluster {min-replicas-to-ack 1} 0]
    set workload [start_workload $cluster]
    $workload await_writes 40
    set start [clock milliseconds]
    assert_equal {OK 2} [[$cluster primary] pipeline {{SET mark 1} {WAIT 2 0}}]
    eval $script
    $cluster settle
    set times [lsort -integer [lmap time [dict get [$workload audit] lost] {expr {$time - $start}}]]
    assert {$times eq "" || [lindex $times 0] >= 0} $times
    puts "$what took back [llength $times] writes, acknowledged [lindex $times 0] to [lindex $times end] ms after it"
    llength $times
}

test "a forced SENTINEL FAILOVER takes back only what is written during it" {
    count_losses "A forced failover" {
        $cluster force_failover
        $cluster await_failover
    }
}

test "a partition that leaves the old primary with a replica takes back what is written there" {
    assert {0 < [count_losses "A partition" {
        set relays [lmap server [list [$cluster primary] [lindex [$cluster replicas] 0]] {$cluster relay $server}]
        foreach relay $relays {
            $relay isolate [[lindex $relays 1] port]
        }
        $cluster alert
        $cluster await_failover
        puts "The partition lasted [expr {[clock milliseconds] - $start}] ms"
        foreach relay $relays {
            $relay heal
        }
    }]}
}
