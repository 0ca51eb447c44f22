# AGGREGATE COUNT and BYPOLYGON, whose stored results are logged in words that every server knows.

source tests/aof/helpers.tcl

with_server {appendonly yes appendfsync no enable-debug-command yes} {
    test "AGGREGATE COUNT adds up the weights of the sets that hold a member" {
        r pipeline {FLUSHALL {ZADD z 5 a inf b} {SADD s a c}}
        assert_equal {b 1 c 1 a 2} [r ZUNION 2 z s AGGREGATE COUNT WITHSCORES]
        assert_equal {a 5} [r ZINTER 2 z s WEIGHTS 2 3 AGGREGATE COUNT WITHSCORES]
    }

    test "BYPOLYGON finds the places inside, and measures from the mean of the vertices" {
        r pipeline {FLUSHALL {GEOADD g 13.1 38.1 a 13.5 38.5 b 13.9 38.2 c 13.9 38.9 d}}
        assert_equal {{b 18459.0749} {c 37979.3432} {a 43583.1842}} \
            [r GEOSEARCH g BYPOLYGON 3 13 38 14 38 13.5 39 WITHDIST ASC]
        assert_equal {a c} [lsort [r GEOSEARCH g BYPOLYGON 5 13 38 14 38 14 38.8 13.5 38.3 13 38.8]]
        assert_error "*at least 3 vertices" {r GEOSEARCH g BYPOLYGON 4 13 38 14 38 13.5 39}
        assert_error "ERR syntax error" {r GEOSEARCH g FROMMEMBER a BYPOLYGON 3 13 38 14 38 13.5 39}
    }

    test "their stores survive a kill, and the log holds neither option" {
        r pipeline {FLUSHALL {SET emptied 1} {SET counted 1 EX 100000}}
        for {set i 0} {$i < 128} {incr i} {
            r GEOADD g [expr {$i / 10.0}] 1 place$i
        }
        assert_equal 128 [r ZUNIONSTORE counted 2 g g AGGREGATE COUNT]
        assert_equal 0 [r ZINTERSTORE emptied 2 g missing AGGREGATE COUNT AGGREGATE MIN]
        assert_equal 71 [r GEOSEARCHSTORE g g BYPOLYGON 4 -1 0 7.05 0 7.05 2 -1 2 STOREDIST]
        set digest [r DEBUG DIGEST]
        crash_and_start
        assert_equal $digest [r DEBUG DIGEST]
        assert_no_match *COUNT* [logged_bytes]
        assert_no_match *BYPOLYGON* [logged_bytes]
    }
}
