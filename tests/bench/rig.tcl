# Servers, load and measuring, for the cases. load/requests.h explains the placeholders in commands.

set MILLION 1000000
set SET {SET key:%k %v32}
set LOGGED {appendonly yes auto-aof-rewrite-percentage 0}

proc start_side {side {directives {}} args} {
    start_server $directives -redis [expr {$side eq "redis"}] {*}$args
}

# The options are those of the load program.
proc start_load {port command args} {
    spawn [list $::build/bench/load -p $port {*}$args {*}$command]
}

# Returns a dict of requests, nulls, per_second and longest_ms.
proc await_load {process} {
    if {[$process wait 600] != 0} {
        error [string trim [$process output]]
    }
    $process output
}

proc stop_load {process} {
    $process signal TERM
    await_load $process
}

proc run_load {server command args} {
    await_load [start_load [$server port] $command {*}$args]
}

proc rate {server command args} {
    dict get [run_load $server $command -t 2 {*}$args] per_second
}

# Sends the command once for each of `count` key numbers.
proc fill {server command count} {
    run_load $server $command -c 4 -d 64 -k $count -n $count
}

# Lets the other side's last sync finish.
proc settle {} {
    after 1200
}

proc resident_bytes {server} {
    regexp {VmRSS:\s*(\d+)} [read_file /proc/[$server pid]/status] -> kilobytes
    expr {$kilobytes * 1024.0}
}

proc seconds_for {script} {
    set start [clock microseconds]
    uplevel 1 $script
    expr {([clock microseconds] - $start) / 1e6}
}

proc await_rewrite {server} {
    wait_for {[regexp {aof_rewrite_in_progress:0\s+aof_rewrite_scheduled:0} [$server INFO persistence]]} 120
    assert_equal ok [$server field aof_last_bgrewrite_status]
}
