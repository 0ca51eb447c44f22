# The promise of min-replicas-to-ack, under real Sentinels and seeded faults. FAILOVERS sets the length of the run.

source tests/peers/failover/cluster.tcl
source tests/peers/failover/workload.tcl

set failovers [expr {[info exists ::env(FAILOVERS)] ? $::env(FAILOVERS) : 5}]

# Stalls each replica, its link or neither, for a while. Returns the replicas that are left stopped.
proc cause_lag {cluster} {
    set stopped {}
    set stalled {}
    foreach replica [$cluster replicas] {
        switch [random_choice {link link process none}] {
            link {lappend stalled [[$cluster relay $replica] port]}
            process {lappend stopped $replica}
        }
    }
    [$cluster relay [$cluster primary]] stall $stalled
    signal_each $stopped STOP
    pause [expr {50 + [random_int 200]}]
    return $stopped
}

proc signal_each {servers name} {
    foreach server $servers {
        $server signal $name
    }
}

proc kill_under_lag {cluster workload} {
    set primary [$cluster primary]
    $workload await_writes 40
    for {set spells [random_int 3]} {$spells > 0} {incr spells -1} {
        signal_each [cause_lag $cluster] CONT
    }
    set stopped [cause_lag $cluster]
    $primary signal KILL
    [$cluster relay $primary] cut
    signal_each $stopped CONT
    $primary wait_exit
}

proc wipe {server} {
    file delete -force {*}[glob -directory [$server dir] *]
}

# Each ends in one failover. The old primary comes back as a primary, since that is what its file says.
set mishaps {
    "the process is lost" {
        kill_under_lag $cluster $workload
        $cluster alert
        $cluster await_failover
        $old start
    }
    "the machine is lost, and comes back empty at once" {
        kill_under_lag $cluster $workload
        wipe $old
        $old start
        $cluster alert
        $cluster await_failover
    }
    "the process is restarted, and later the disk is lost" {
        kill_under_lag $cluster $workload
        $old start
        $cluster settle
        kill_under_lag $cluster $workload
        wipe $old
        $cluster alert
        $cluster await_failover
        $old start
    }
    "the end of the log is lost, and the server is back at once" {
        set log [read_file [$old dir]/appendonly.aof]
        kill_under_lag $cluster $workload
        write_file [$old dir]/appendonly.aof $log
        $old start
        $cluster alert
        $cluster await_failover
    }
    "the disk fills" {
        signal_each [cause_lag $cluster] CONT
        exec prlimit --pid [$old pid] --fsize=[file size [$old dir]/appendonly.aof]
        [$cluster relay $old] stall {}
        $cluster alert
        $cluster await_failover
        $old kill
        $old start
    }
}

proc suffer {mishap cluster workload} {
    set old [$cluster primary]
    eval [dict get $::mishaps $mishap]
    $cluster settle
}

harness::in_scope 0 {
    set cluster [start_cluster {min-replicas-to-ack 1}]
    set workload [start_workload $cluster]
    for {set round 0} {$round < $failovers} {incr round} {
        set mishap [lindex [dict keys $mishaps] [expr {$round % [dict size $mishaps]}]]
        test "failover [expr {$round + 1}] takes nothing back: $mishap" {
            suffer $mishap $cluster $workload
            assert_equal {lost {} doubled {} taken_back {}} [$workload audit]
        }
    }
    puts "[$workload acknowledged] writes were acknowledged across $failovers failovers"
}

test "without min-replicas-to-ack the same faults lose writes" {
    set cluster [start_cluster {}]
    set workload [start_workload $cluster]
    while {[dict get [set report [$workload audit]] lost] eq ""} {
        assert {[incr attempts] <= 15} "(nothing was lost)"
        suffer "the process is lost" $cluster $workload
    }
    puts "[llength [dict get $report lost]] writes were lost in failover $attempts"
}
