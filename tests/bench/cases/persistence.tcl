# What the log and snapshots cost: reads beside syncs, start-up and rewrites.

case {reads-beside-always ops/s {>= 40}} {*}[trial {
    set server [start_side $side [list {*}$::LOGGED appendfsync always] -env [list LD_PRELOAD $::build/bench/slow_disk.so]]
    fill $server $::SET 100000
    while 1 {
        set writers [start_load [$server port] {SET other:%k %v32} -c 10 -k 100000 -t 10]
        set reads [rate $server {GET key:%k} -c 10 -k 100000 -t 0.5]
        assert {[dict get [stop_load $writers] per_second] > 1000} "(the writers were starved)"
        yield $reads
    }
}]

# Each returns the path of a file with two million keys.
proc plain_log {} {
    set path [temp_dir]/appendonly.aof
    set log [open $path wb]
    set template [encode_command SET key:000000000000 [string repeat v 32]]
    set template [string map {000000000000 %012d} $template]
    for {set n 0} {$n < 3 * $::MILLION} {incr n} {
        puts -nonewline $log [format $template [expr {$n * 7919 % (2 * $::MILLION)}]]
    }
    close $log
    return $path
}

# Written by Debian's Redis 7.0, whose format every side reads.
proc redis_snapshot {} {
    set server [start_redis]
    fill $server $::SET [expr {2 * $::MILLION}]
    $server SAVE
    $server kill
    return [$server dir]/dump.rdb
}

# Seconds from the start of the process to its first PONG.
proc start_up {make_file appendonly side} {
    set path [shared file $make_file]
    while 1 {
        set folder [temp_dir]
        file copy $path $folder
        set seconds [seconds_for {
            set server [start_side $side [list appendonly $appendonly] -dir $folder -wait port]
            while {[catch {$server PING}] && [$server alive]} {
                after 5
            }
        }]
        assert_equal [expr {2 * $::MILLION}] [$server DBSIZE]
        $server kill
        file delete -force $folder
        yield $seconds
    }
}

case {replay-aof s {<= 0.16}} start_up plain_log yes
case {load-rdb s {<= 0.2}} start_up redis_snapshot no

case {rewrite-stall ms {<= 0.25} rewrite-copied MB -} {*}[trial {
    set command {SET key:%k %v400}
    set keys $::MILLION
    set server [start_side $side {auto-aof-rewrite-percentage 0}]
    fill $server $command $keys
    $server CONFIG SET appendonly yes
    await_rewrite $server
    while 1 {
        settle
        set writer [start_load [$server port] $command -k $keys -t 60]
        after 200
        $server BGREWRITEAOF
        await_rewrite $server
        after 200
        yield [list [dict get [stop_load $writer] longest_ms] [expr {[$server field aof_last_cow_size] / 1e6}]]
    }
}]
