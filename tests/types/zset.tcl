proc fill_zset {key args} {
    r DEL $key
    r ZADD $key {*}$args
}

foreach {encoding entries} {listpack 128 skiplist 0} {
    with_server [list zset-max-listpack-entries $entries] {
        test "ZADD orders by score, then by member ($encoding)" {
            assert_equal 5 [fill_zset z 2 b 2 a -inf low 1.5 10 1.5 9]
            assert_equal $encoding [r OBJECT ENCODING z]
            assert_equal {low -inf 10 1.5 9 1.5 a 2 b 2} [r ZRANGE z 0 -1 WITHSCORES]
            assert_equal {3 1 5} [list [r ZRANK z a] [r ZREVRANK z a] [r ZCARD z]]
            assert_equal {2 {} 1.5} [r ZMSCORE z a missing 9]
        }

        test "ZADD obeys NX, XX, GT, LT, CH and INCR ($encoding)" {
            fill_zset z 5 a 5 b
            assert_equal 1 [r ZADD z NX 1 a 1 c]
            assert_equal 1 [r ZADD z XX CH 6 a 5 b 1 d]
            assert_equal 2 [r ZADD z GT CH 1 a 7 b 0 e]
            assert_equal 0 [r ZADD z LT 4 a 8 b]
            assert_equal {} [r ZADD z GT INCR -1 a]
            assert_equal 4.5 [r ZINCRBY z 0.5 a]
            assert_equal {e 0 c 1 a 4.5 b 7} [r ZRANGE z 0 -1 WITHSCORES]
            assert_equal {0 0} [list [r ZADD absent XX 1 a] [r EXISTS absent]]
        }

        test "a bad score changes nothing ($encoding)" {
            fill_zset z inf a
            assert_error "ERR value is not a valid float" {r ZADD z 1 b nan c}
            assert_error "ERR resulting score is not a number (NaN)" {r ZINCRBY z -inf a}
            assert_error "ERR syntax error" {r ZADD z 1 b 2}
            assert_error "ERR XX and NX*" {r ZADD z NX XX 1 b}
            assert_equal {a inf} [r ZRANGE z 0 -1 WITHSCORES]
        }

        test "ranges by rank and score ($encoding)" {
            fill_zset z 1 a 2 b 3 c 4 d 5 e
            assert_equal {d c} [r ZREVRANGE z 1 -3]
            assert_equal {a b c d e} [r ZRANGE z -9223372036854775808 9223372036854775807]
            assert_equal {c d} [r ZRANGEBYSCORE z (1 (5 LIMIT 1 9]
            assert_equal {c b} [r ZRANGE z 4 -inf BYSCORE REV LIMIT 1 2]
            assert_equal {} [r ZRANGEBYSCORE z -inf +inf LIMIT -1 2]
            assert_equal {3 0} [list [r ZCOUNT z 2 4] [r ZCOUNT z 4 2]]
            assert_equal 2 [r ZRANGESTORE copy z +inf (3 BYSCORE REV]
            assert_equal {d 4 e 5} [r ZRANGE copy 0 -1 WITHSCORES]
            assert_equal {0 0} [list [r ZRANGESTORE copy z 9 10] [r EXISTS copy]]
            assert_error "ERR min or max is not a float" {r ZCOUNT z a 1}
        }

        test "ranges by member ($encoding)" {
            fill_zset z 0 a 0 b 0 bb 0 c 0 {}
            assert_equal {b bb} [r ZRANGEBYLEX z (a (c]
            assert_equal {bb b} [r ZREVRANGEBYLEX z + \[b LIMIT 1 5]
            assert_equal {5 4 0} [list [r ZLEXCOUNT z - +] [r ZLEXCOUNT z ( +] [r ZLEXCOUNT z + -]]
            assert_error "ERR min or max not valid string range item" {r ZLEXCOUNT z a +}
        }

        test "removing the last member removes the key ($encoding)" {
            fill_zset z 0 a 0 b 0 c 0 d 0 e 0 f
            assert_equal 2 [r ZREMRANGEBYLEX z \[b \[c]
            assert_equal 1 [r ZREMRANGEBYRANK z -1 -1]
            assert_equal 1 [r ZREM z a missing]
            assert_equal {d e} [r ZRANGE z 0 -1]
            assert_equal {2 0} [list [r ZREMRANGEBYSCORE z 0 0] [r EXISTS z]]
        }

        test "union, intersection and difference take sets too ($encoding)" {
            fill_zset x 1 a 2 b 3 c
            fill_zset y 10 b 20 c inf d
            r SADD plain c d
            assert_equal {d 0 a 2 b 4 c 6} [r ZUNION 2 x y WEIGHTS 2 0 WITHSCORES]
            assert_equal {c 24} [r ZINTER 3 x y plain WITHSCORES]
            assert_equal {b 10 c 20} [r ZINTER 2 x y AGGREGATE MAX WITHSCORES]
            assert_equal {a b} [r ZDIFF 3 x plain missing]
            assert_equal {2 1} [list [r ZINTERCARD 2 x y] [r ZINTERCARD 2 x y LIMIT 1]]
            assert_equal 3 [r ZUNIONSTORE x 2 x x]
            assert_equal {a 2 b 4 c 6} [r ZRANGE x 0 -1 WITHSCORES]
            assert_equal $encoding [r OBJECT ENCODING x]
            assert_equal {0 0} [list [r ZDIFFSTORE y 2 x x] [r EXISTS y]]
        }

        test "pops take from either end ($encoding)" {
            fill_zset z 1 a 2 b 3 c 4 d 5 e
            assert_equal {a 1} [r ZPOPMIN z]
            assert_equal {e 5 d 4} [r ZPOPMAX z 2]
            assert_equal {z b 2} [r BZPOPMIN missing z 0]
            assert_equal {z {{c 3}}} [r ZMPOP 2 missing z MAX COUNT 9]
            assert_equal 0 [r EXISTS z]
        }

        test "ZRANDMEMBER reaches every member and repeats only on request ($encoding)" {
            fill_zset z 1 a 2 b 3 c 4 d 5 e 6 f 7 g
            foreach count {2 5} {
                set seen {}
                for {set i 0} {$i < 80} {incr i} {
                    set picks [lsort -unique [r ZRANDMEMBER z $count]]
                    assert_equal $count [llength $picks]
                    lappend seen {*}$picks
                }
                assert_equal {a b c d e f g} [lsort -unique $seen]
            }
            assert_equal 1000 [llength [r ZRANDMEMBER z -500 WITHSCORES]]
            assert_equal 7 [llength [r ZRANDMEMBER z 50]]
            assert_error "ERR value is out of range*" {r ZRANDMEMBER z -9223372036854775807 WITHSCORES}
        }

        test "ZSCAN returns every match ($encoding)" {
            fill_zset z {*}[concat {*}[lmap n [lrepeat 100 0] {list [incr total] m$total}]]
            set cursor 0
            set found {}
            while 1 {
                lassign [r ZSCAN z $cursor MATCH m?0 COUNT 7] cursor pairs
                set found [dict merge $found $pairs]
                if {$cursor == 0} break
            }
            assert_equal {9 30} [list [dict size $found] [dict get $found m30]]
            unset total
        }
    }
}

with_server {zset-max-listpack-entries 3 zset-max-listpack-value 4} {
    test "either threshold converts a sorted set" {
        fill_zset z 1 a 2 b 3 cccc
        assert_equal listpack [r OBJECT ENCODING z]
        r ZADD z 4 d
        assert_equal skiplist [r OBJECT ENCODING z]
        fill_zset z 1 a 2 bbbbb
        assert_equal skiplist [r OBJECT ENCODING z]
    }

    test "RESP3 has doubles and pairs" {
        fill_zset z 0.1 a 2 b
        set c [connect -resp 3]
        assert_equal ",0.1\r\n" [$c raw ZSCORE z a]
        assert_equal "*2\r\n:0\r\n,2\r\n" [$c raw ZREVRANK z b WITHSCORE]
        assert_equal "_\r\n" [$c raw ZRANK z missing WITHSCORE]
        assert_equal {{a 0.1} {b 2}} [$c ZRANGE z 0 -1 WITHSCORES]
        assert_equal {a 0.1} [$c ZPOPMIN z]
        assert_equal {{b 2}} [$c ZPOPMIN z 1]
    }

    test "blocked pops are served in order of arrival" {
        set first [connect -deferred 1]
        set second [connect -deferred 1]
        $first BZPOPMAX other queue 0
        wait_for_blocked 1
        $second BZMPOP 0 1 queue MIN COUNT 5
        wait_for_blocked 2
        r ZADD queue 1 a 2 b 3 c
        assert_equal {queue c 3} [$first read]
        assert_equal {queue {{a 1} {b 2}}} [$second read]
    }

    test "a stored result wakes a blocked pop" {
        set waiter [connect -deferred 1]
        $waiter BZPOPMIN target 0
        wait_for_blocked 1
        fill_zset z 1 a
        r ZUNIONSTORE target 1 z
        assert_equal {target a 1} [$waiter read]
    }

    test "a blocking pop times out, and never waits in a transaction" {
        assert_equal "*-1\r\n" [r raw BZPOPMIN nothing 0.01]
        r MULTI
        r BZMPOP 0 1 nothing MIN
        assert_equal "*1\r\n*-1\r\n" [r raw EXEC]
    }
}

foreach limit {128 0} {
    test "ZSCAN NOSCORES gives only members, with a listpack limit of $limit" {
        start_server [list zset-max-listpack-entries $limit]
        r ZADD z 1 a 2 b 3 other
        assert_equal {a b} [lsort [lindex [r ZSCAN z 0 NOSCORES MATCH ?] 1]]
        assert_error "ERR NOSCORES option can only be used in ZSCAN" {r SCAN 0 NOSCORES}
    }
}
