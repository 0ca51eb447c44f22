proc bench {args} {
    dict get [run_program [list tclsh tests/bench/bench.tcl --build $::build --rounds 1 {*}$args] -timeout 150] output
}

test "the benchmark measures beside the newest Redis and Valkey" {
    assert_match {memory-zset * B * ratio * target *Redis 8.8*:*Valkey 9.1*:*} [bench memory-zset]
}

test "the benchmark measures latency beside a peer that it is given" {
    set output [bench --peers [list [peer_program redis-7.2 server]] latency-always]
    assert_match {latency-always-p99 * ms * ratio *Redis 7.2*latency-always-p99.9 *} $output
    assert_no_match *Valkey* $output
}
