# How long a SET waits at a fixed rate of 10,000 a second, counted from when it was due to be sent.

proc latency {policy side} {
    set server [start_side $side [list {*}$::LOGGED appendfsync $policy]]
    while 1 {
        settle
        set result [run_load $server $::SET -c 50 -r 10000 -k 100000 -t 1.5]
        yield [list [dict get $result p99_ms] [dict get $result p999_ms]]
    }
}

foreach policy {no everysec always} {
    case [list latency-$policy-p99 ms - latency-$policy-p99.9 ms -] latency $policy
}
