# Servers, load and measuring, for the cases. load/requests.h explains the placeholders in commands.

set MILLION 1000000
set SET {SET key:%k %v32}
set LOGGED {appendonly yes auto-aof-rewrite-percentage 0}

proc start_side {side {directives {}} args} {
    if {$side ne "redoubt"} {
        lappend args -program [dict get $::peer_programs $side]
    }
    start_server $directives {*}$args
}

# The options are those of the load program.
proc start_load {port command args} {
    spawn [list $::build/bench/load -p $port {*}$args {*}$command]
}

# Returns a dict of requests, nulls, per_second, p99_ms, p999_ms and longest_ms.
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
    dict get [run_load $server $command -t 1 {*}$args] per_second
}

# Sends the command once for each of `count` key numbers.
proc fill {server command count} {
    run_load $server $command -c 4 -d 64 -k $count -n $count
}

# Has the disk take what any side has written, which would otherwise slow the next.
proc settle {} {
    exec sync --file-system [temp_dir]
}

# Runs the script once for all the cases of a group, and returns its result.
proc shared {key script} {
    if {![info exists ::shared($key)]} {
        set ::shared($key) [uplevel 1 $script]
        defer unset ::shared($key)
    }
    return $::shared($key)
}

# A folder on ext4 as distributions make it. A cloud image's own file system may have no journal.
proc journaled_folder {} {
    set image [temp_dir]/disk.img
    set folder [temp_dir]
    if {[catch {
        exec mkfs.ext4 -q -E lazy_itable_init=0,lazy_journal_init=0 $image 2G 2>@1
        exec losetup --find --show --direct-io=on $image
    } device]} {
        skip "needs root, mkfs.ext4 and a loop device"
    }
    defer exec losetup --detach $device
    exec mount $device $folder
    defer exec umount --lazy $folder
    return $folder
}

# After a pause, in which a server can give back what it has freed.
proc resident_bytes {server} {
    after 300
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
