test "the benchmark measures both servers" {
    set result [run_program [list tclsh tests/bench/bench.tcl --build $::build memory-zset] -timeout 150]
    assert {[regexp {^memory-zset +[\d.]+ vs +[\d.]+ B +ratio +[\d.]+ +target} [dict get $result output]]} $result
}
