# What list, set and hash commands write to the log, and the limits on their replies.
source tests/types/collection_helpers.tcl

with_server {appendonly yes} {
    fresh_test "a command that changes nothing logs nothing" {
        r pipeline {{RPUSH l a} {SADD s a} {HSET h f v}}
        assert_equal {} [effects_of {
            r pipeline {
                {LPUSHX none a} {LPOP none} {LPOP l 0} {LREM l 0 b} {LINSERT l AFTER b c} {LTRIM l 0 -1}
                {LMOVE none l LEFT LEFT} {BLPOP none 0.001} {SADD s a} {SREM s b} {SMOVE s t b} {SMOVE s s a}
                {SPOP s 0} {SINTERSTORE none s none} {HSETNX h f w} {HDEL h g} {SORT l ALPHA} {SORT none STORE none}
            }
        }]
    }

    fresh_test "blocking and multi-key pops are logged as plain ones" {
        r RPUSH l 1 2 3 4 5 6 7 8
        assert_equal {{LPOP l} {RPOP l} {LMOVE l m LEFT RIGHT} {RPOPLPUSH l m} {RPOP l 1} {LPOP l 3}} [effects_of {
            r pipeline {
                {BLPOP none l 0} {BRPOP l 0} {BLMOVE l m LEFT RIGHT 0} {BRPOPLPUSH l m 0}
                {LMPOP 2 none l RIGHT} {BLMPOP 0 1 l LEFT COUNT 9}
            }
        }]
    }

    fresh_test "a woken pop follows its push in the log" {
        set waiter [blocked_in BRPOP jobs 0]
        assert_equal {{RPUSH jobs a} {RPOP jobs}} [effects_of {
            r RPUSH jobs a
            $waiter read
        }]
    }

    fresh_test "SPOP is logged as the removal of what it picked" {
        r SADD s {*}[numbered m 200]
        set effects [effects_of {set picked [list [r SPOP s] [r SPOP s 3]]}]
        assert_equal [lmap members $picked {list SREM s {*}$members}] $effects
        assert_equal {{DEL s}} [effects_of {r SPOP s 196}]
    }

    fresh_test "a float sum is logged as its result" {
        r HSET h f 1.5
        assert_equal {{HSET h f 1.75}} [effects_of {r HINCRBYFLOAT h f 0.25}]
    }

    fresh_test "SORT STORE is logged as its result, since ties have no fixed order" {
        r RPUSH l b a
        assert_equal {MULTI {DEL out} {RPUSH out a b} EXEC} [effects_of {r SORT l ALPHA STORE out}]
        assert_equal {{DEL out}} [effects_of {r SORT none STORE out}]
    }

    fresh_test "random picks and stored results replay to the same data" {
        r SADD s {*}[numbered m 5000]
        r SPOP s 3000
        r SORT s BY none:* ALPHA STORE sorted
        r SUNIONSTORE copy s none
        r SPOP copy
        set reads {{SORT s ALPHA} {SORT copy ALPHA} {LRANGE sorted 0 -1}}
        set before [r pipeline $reads]
        assert_equal {2000 1999 2000} [lmap reply $before {llength $reply}]
        [server] restart
        assert {$before eq [r pipeline $reads]}
    }

    fresh_test "random picks that would make a huge reply are refused" {
        set large [string repeat x 1000000]
        r pipeline [list {SADD s a} {HSET h f v} [list SADD wide a $large] [list HSET deep f $large]]
        assert_replies {
            SRANDMEMBER s -4000000000 -> !ERR value is out of range*
            SRANDMEMBER s -9223372036854775808 -> !ERR value is out of range*
            HRANDFIELD h -4000000000 WITHVALUES -> !ERR value is out of range*
            SRANDMEMBER wide -100000 -> !ERR value is out of range*
            HRANDFIELD deep -1000 WITHVALUES -> !ERR value is out of range*
            SRANDMEMBER none -4000000000 ->
        }
        assert_equal 1000 [llength [r HRANDFIELD deep -1000]]
    }
}
