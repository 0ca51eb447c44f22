source tests/types/collection_helpers.tcl

with_server {} {
    foreach {encoding entries} {hashtable 0 listpack 128} {
        r CONFIG SET hash-max-listpack-entries $entries

        fresh_test "fields of a $encoding hash" {
            assert_replies {
                HSET h a 1 b two a 3 -> 2
                HMSET h 7 007 -> OK
                HSETNX h b other -> 0
                HSETNX h c {} -> 1
                HSET h b longer-than-before -> 0
                HMGET h a b c 7 07 -> 3 longer-than-before {} 007 {}
                HGET h a -> 3
                HSTRLEN h b -> 18
                HSTRLEN h missing -> 0
                HEXISTS h c -> 1
                HLEN h -> 4
            }
            assert_equal $encoding [r OBJECT ENCODING h]
            assert_equal [r HKEYS h] [dict keys [r HGETALL h]]
            assert_equal [r HVALS h] [dict values [r HGETALL h]]
            assert_equal {7 007 a 3} [lsort -stride 2 [lindex [r HSCAN h 0 MATCH {[a7]} COUNT 100] 1]]
            assert_equal 4 [r HDEL h a b c 7 missing]
            assert_equal 0 [r EXISTS h]
        }

        fresh_test "counters in a $encoding hash" {
            assert_replies {
                HINCRBY h n -5 -> -5
                HINCRBY h n 9223372036854775807 -> 9223372036854775802
                HINCRBY h n 6 -> !ERR increment or decrement would overflow
                HINCRBY h n 1.5 -> !ERR value is not an integer or out of range
                HINCRBYFLOAT h f 10.5 -> 10.5
                HINCRBYFLOAT h f 1e2 -> 110.5
                HINCRBY h f 1 -> !ERR hash value is not an integer
                HINCRBYFLOAT h f x -> !ERR value is not a valid float
                HSET h text abc big 1e4932 -> 2
                HINCRBYFLOAT h text 1 -> !ERR hash value is not a float
                HINCRBYFLOAT h big 1e4932 -> !ERR increment would produce NaN or Infinity
                HINCRBYFLOAT new f inf -> !ERR value is NaN or Infinity
                EXISTS new -> 0
            }
        }

        fresh_test "random fields of a $encoding hash" {
            set fields [lsort [numbered f 40]]
            foreach field $fields {
                r HSET h $field value-$field
            }
            assert {[r HRANDFIELD h] in $fields}
            assert_equal $fields [lsort [r HRANDFIELD h 41]]
            assert_equal $fields [lsort -unique [r HRANDFIELD h -5000]]
            assert_equal 30 [llength [lsort -unique [r HRANDFIELD h 30]]]
            foreach count {3 -3 -50} {
                set pairs [r HRANDFIELD h $count WITHVALUES]
                assert_equal [expr {2 * abs($count)}] [llength $pairs]
                foreach {field value} $pairs {
                    assert_equal value-$field $value
                }
            }
        }
    }

    fresh_test "hashes convert exactly at their limits" {
        set longest [string repeat x 64]
        foreach {key fitting extra} [list a [numbered f 256] {x y} b "f $longest" "f ${longest}x" c "$longest v" "${longest}x v"] {
            r HSET $key {*}$fitting
            assert_equal listpack [r OBJECT ENCODING $key]
            r HSET $key {*}$extra
            assert_equal hashtable [r OBJECT ENCODING $key]
            assert_equal [lsort -stride 2 [dict merge $fitting $extra]] [lsort -stride 2 [r HGETALL $key]]
        }
    }

    fresh_test "bad hash arguments change nothing" {
        assert_replies {
            HSET h a 1 b -> !ERR wrong number of arguments for 'hset' command
            HMSET h a 1 b -> !ERR wrong number of arguments for 'hmset' command
            HRANDFIELD h 1 WITHSCORES -> !ERR syntax error
            HRANDFIELD h -9223372036854775807 WITHVALUES -> !ERR value is out of range
            HSCAN h 0 COUNT 0 -> 0 {}
            DBSIZE -> 0
            SET text v -> OK
            HMGET text a -> !WRONGTYPE*
            HSETNX text a 1 -> !WRONGTYPE*
        }
    }

    fresh_test "hashes are maps in RESP3, and random fields are pairs" {
        set client [connect -resp 3]
        r HSET h f v
        assert_equal "%1\r\n\$1\r\nf\r\n\$1\r\nv\r\n" [$client raw HGETALL h]
        assert_equal "%0\r\n" [$client raw HGETALL missing]
        assert_equal {{f v} {f v}} [$client HRANDFIELD h -2 WITHVALUES]
    }

    fresh_test "hash events" {
        assert_equal {{hset h} {hincrby h} {hincrbyfloat h} {hdel h} {del h}} [events_of {
            r pipeline {{HSET h f 1} {HSETNX h f 2} {HINCRBY h f 1} {HINCRBYFLOAT h f 1} {HDEL h g} {HDEL h f}}
        }]
    }
}
