# Options that only one of Redis 8.8 and Valkey 9.1 has, beside the one that has it.

source tests/random/helpers.tcl

proc assert_same_answers {ours peer commands} {
    foreach command $commands expected [$peer pipeline $commands] actual [$ours pipeline $commands] {
        assert_equal $expected $actual $command
    }
}

test "polygons hold the places that they hold in Valkey, at the same distances" {
    set commands [lmap n [lsearch -all [lrepeat 400 x] x] {
        list GEOADD g {*}[expr {$n % 2 ? [generator::nearby] : [generator::anywhere]}] place$n
    }]
    for {set i 0} {$i < 300} {incr i} {
        set count [generator::between 3 7]
        set vertices [lmap _ [lrepeat $count {}] {
            expr {$i % 2 ? [generator::nearby] : [list [expr {80 * rand() - 40}] [expr {100 * rand() - 50}]]}
        }]
        lappend commands [list GEOSEARCH g BYPOLYGON $count {*}[concat {*}$vertices] ASC WITHDIST]
    }
    assert_same_answers [start_server] [start_peer valkey-9.1] $commands
}

test "AGGREGATE COUNT gives Redis's scores" {
    set commands {{ZADD a 1 x 2 y inf z} {ZADD b -inf x 5 w} {SADD c x y w}}
    for {set i 0} {$i < 300} {incr i} {
        set weights [concat [generator::weight] [generator::weight] [generator::weight]]
        lappend commands [list [random_choice {ZUNION ZINTER}] 3 a b c WEIGHTS {*}$weights AGGREGATE COUNT WITHSCORES]
    }
    assert_same_answers [start_server] [start_peer redis-8.8] $commands
}
