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
    $workload await_writes 40
    set times [lsort -integer [lmap time [dict get [$workload audit] lost] {expr {$time - $start}}]]
    assert {$times eq "" || [lindex $times 0] >= 0} $times
    if {$times ne ""} {
        puts "$what took back [llength $times] writes, acknowledged [lindex $times 0] to [lindex $times end] ms after it"
    }
    llength $times
}

test "a forced SENTINEL FAILOVER takes back only what is written during it" {
    count_losses "A forced failover" {
        $cluster force_failover
        $cluster await_failover
    }
}

test "FAILOVER takes nothing back" {
    count_losses FAILOVER {
        set old [$cluster primary]
        set new [lindex [$cluster replicas] 0]
        $old FAILOVER TO 127.0.0.1 [[$cluster relay $new] port]
        wait_for {[$old field master_failover_state] eq "no-failover"}
        $cluster adopt $new
    }
} 0

test "a forced SENTINEL FAILOVER takes nothing back while writes are paused" {
    count_losses "A paused failover" {
        set old [$cluster primary]
        $old CLIENT PAUSE 100000 WRITE
        foreach replica [$cluster replicas] {
            wait_for {[$replica field slave_repl_offset] == [$old field master_repl_offset]}
        }
        $cluster force_failover
        $cluster await_failover
        wait_for {[$old field connected_slaves] == 0}
        $old CLIENT UNPAUSE
    }
} 0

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
