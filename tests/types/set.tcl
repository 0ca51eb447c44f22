source tests/types/collection_helpers.tcl

with_server {} {
    foreach {encoding integers entries} {intset 512 128 listpack 512 128 hashtable 0 0} {
        r CONFIG SET set-max-intset-entries $integers
        catch {r CONFIG SET set-max-listpack-entries $entries}
        set prefix [expr {$encoding eq "intset" ? "" : "m"}]
        set members [lsort [numbered $prefix 40]]

        fresh_test "membership in a $encoding set" {
            assert_equal 40 [r SADD s {*}$members {*}$members]
            assert_equal $encoding [r OBJECT ENCODING s]
            assert_equal $members [lsort [r SMEMBERS s]]
            assert_equal {1 0 0} [r SMISMEMBER s ${prefix}7 ${prefix}07 other]
            assert_equal 1 [r SMOVE s t ${prefix}7]
            assert_equal 0 [r SMOVE s t ${prefix}7]
            assert_equal 1 [r SMOVE t t ${prefix}7]
            assert_equal {0 1 39} [list [r SISMEMBER s ${prefix}7] [r SISMEMBER t ${prefix}7] [r SCARD s]]
            assert_equal 39 [r SREM s other {*}$members]
            assert_equal 0 [r EXISTS s]
        }

        fresh_test "random members of a $encoding set" {
            r SADD s {*}$members
            foreach count {0 1 5 39} {
                assert_equal $count [llength [lsort -unique [r SRANDMEMBER s $count]]]
            }
            assert_equal $members [lsort [r SRANDMEMBER s 9223372036854775807]]
            assert_equal 3 [llength [r SRANDMEMBER s -3]]
            assert_equal $members [lsort -unique [r SRANDMEMBER s -5000]]
            assert {[r SRANDMEMBER s] in $members}
            assert_equal $members [lsort [concat [r SPOP s] [r SPOP s 3] [r SPOP s 30] [r SPOP s 100]]]
            assert_equal 0 [r EXISTS s]
        }

        fresh_test "SSCAN of a $encoding set" {
            r SADD s {*}$members
            set found {}
            set cursor 0
            while 1 {
                lassign [r SSCAN s $cursor COUNT 3 MATCH *9] cursor batch
                lappend found {*}$batch
                if {$cursor == 0} break
            }
            assert_equal [lsearch -all -inline $members *9] [lsort -unique $found]
        }
    }
    r CONFIG SET set-max-intset-entries 512
    catch {r CONFIG SET set-max-listpack-entries 128}

    fresh_test "sets convert exactly at their limits" {
        foreach {key members fitting extra grown} [list \
            a [numbered "" 512] intset 512 hashtable \
            b [numbered "" 127] intset x listpack \
            c [numbered "" 128] intset x hashtable \
            d [numbered m 128] listpack x hashtable \
            e [string repeat x 64] listpack [string repeat x 65] hashtable] {
            r SADD $key {*}$members
            assert_equal $fitting [r OBJECT ENCODING $key]
            r SADD $key $extra
            assert_equal $grown [r OBJECT ENCODING $key]
            assert_equal [lsort [concat $members $extra]] [lsort [r SMEMBERS $key]]
        }
    }

    fresh_test "set algebra agrees with a model, across encodings" {
        for {set round 0} {$round < 40} {incr round} {
            r FLUSHALL
            set keys {}
            foreach key {a b c} {
                set model($key) {}
                set prefixes [random_choice {{{}} {{} m}}]
                for {set n [random_choice {0 5 100 700}]} {$n > 0} {incr n -1} {
                    dict set model($key) [random_choice $prefixes][random_int 200] 1
                }
                if {[dict size $model($key)]} {
                    r SADD $key {*}[dict keys $model($key)]
                }
            }
            lassign [list [random_choice {a b}] [random_choice {a b c}] c] x y z
            set expected(SUNION) [dict keys [dict merge $model($x) $model($y) $model($z)]]
            set expected(SDIFF) [dict keys [dict remove $model($x) {*}[dict keys $model($y)] {*}[dict keys $model($z)]]]
            set expected(SINTER) [lmap member [dict keys $model($x)] {
                if {![dict exists $model($y) $member] || ![dict exists $model($z) $member]} continue
                set member
            }]
            assert_equal [expr {min(3, [llength $expected(SINTER)])}] [r SINTERCARD 3 $x $y $z LIMIT 3]
            foreach command {SUNION SDIFF SINTER} {
                assert_equal [lsort $expected($command)] [lsort [r $command $x $y $z]]
                assert_equal [llength $expected($command)] [r ${command}STORE out $x $y $z]
                assert_equal [lsort $expected($command)] [lsort [r SMEMBERS out]]
            }
        }
    }

    fresh_test "a stored result replaces any value and its deadline" {
        assert_replies {
            SADD a 1 2 x -> 3
            SADD b 2 1 y -> 3
            SET out v EX 100 -> OK
            SINTERSTORE out a b -> 2
            TTL out -> -1
            OBJECT ENCODING out -> intset
            SDIFFSTORE a a b -> 1
            SINTERSTORE out a missing -> 0
            EXISTS out -> 0
        }
    }

    fresh_test "bad set arguments change nothing" {
        assert_replies {
            SADD s a -> 1
            SET text v -> OK
            SMOVE s text a -> !WRONGTYPE*
            SMOVE missing text a -> 0
            SINTER missing text -> !WRONGTYPE*
            SUNIONSTORE s s text -> !WRONGTYPE*
            SPOP s -1 -> !ERR value is out of range, must be positive
            SPOP s 1 2 -> !ERR syntax error
            SRANDMEMBER s x -> !ERR value is not an integer or out of range
            SINTERCARD 0 s -> !ERR numkeys should be greater than 0
            SINTERCARD 2 s -> !ERR Number of keys can't be greater than number of args
            SINTERCARD 1 s LIMIT -1 -> !ERR LIMIT can't be negative
            SSCAN s x -> !ERR invalid cursor
            SSCAN s 0 COUNT 0 -> !ERR syntax error
            SSCAN s 0 TYPE set -> !ERR syntax error
            SMEMBERS s -> a
        }
    }

    fresh_test "sets are sets in RESP3" {
        set client [connect -resp 3]
        r SADD s a
        foreach command {{SMEMBERS s} {SUNION s} {SINTER s} {SDIFF s} {SPOP s 1}} {
            assert_equal "~1\r\n\$1\r\na\r\n" [$client raw {*}$command]
        }
        assert_equal "~0\r\n" [$client raw SPOP s 1]
        assert_equal "*0\r\n" [$client raw SRANDMEMBER s 1]
        assert_equal "_\r\n" [$client raw SPOP s]
    }

    fresh_test "set events" {
        assert_equal {{sadd a} {srem a} {sadd b} {sunionstore c} {del c} {spop a} {del a}} [events_of {
            r pipeline {{SADD a 1 2} {SADD a 1} {SMOVE a b 1} {SUNIONSTORE c a b} {SINTERSTORE c a b} {SPOP a}}
        }]
    }
}
