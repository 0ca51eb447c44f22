# The commands for deadlines on hash fields, and what they log.
source tests/types/field_deadline_helpers.tcl
source tests/rdb/old_format_helpers.tcl

with_server {appendonly yes enable-debug-command yes} {
    test_in_both_encodings "the HEXPIRE and HTTL families answer for each field" {
        r HSET h a 1 b 2 c 3
        assert_replies {
            HEXPIRE none 100 FIELDS 2 a b -> -2 -2
            HPEXPIREAT h 4000000000001 FIELDS 2 a z -> 1 -2
            HEXPIRETIME h FIELDS 3 a b z -> 4000000001 -1 -2
            HEXPIREAT h 4000000005 NX FIELDS 3 a b b -> 0 1 0
            HEXPIREAT h 4000000003 GT FIELDS 3 a b c -> 1 0 0
            HEXPIREAT h 4000000004 XX LT FIELDS 3 a b c -> 0 1 0
            HEXPIREAT h 4000000002 FIELDS 1 c LT -> 1
            HPEXPIRETIME h FIELDS 3 a b c -> 4000000003000 4000000004000 4000000002000
            HPEXPIREAT h 9223372036854775807 FIELDS 1 a -> 1
            HPEXPIRETIME h FIELDS 1 a -> 70368744177663
            HPERSIST h FIELDS 3 a a z -> 1 -1 -2
            HEXPIRE h 0 FIELDS 2 a a -> 2 -2
            HPEXPIREAT h 1 FIELDS 2 b c -> 2 2
            EXISTS h -> 0
        }
        r HSETEX h PX 99001 FIELDS 1 a 1
        assert_between 1 100 [r HTTL h FIELDS 1 a]
        assert_between 101 99001 [r HPTTL h FIELDS 1 a]
    }

    test_in_both_encodings "HSETEX, HGETEX and HGETDEL" {
        assert_replies {
            HSETEX h FXX FIELDS 1 a 1 -> 0
            HSETEX h XX FIELDS 1 a 1 -> 0
            EXISTS h -> 0
            HSETEX h NX FNX EXAT 4000000000 FIELDS 2 a 1 b 2 -> 1
            HSETEX h NX FIELDS 1 c 3 -> 0
            HSETEX h FNX FIELDS 2 c 3 b 3 -> 0
            HSETEX h FIELDS 2 a 4 c 5 KEEPTTL -> 1
            HSETEX h FXX FIELDS 1 b 6 -> 1
            HEXPIRETIME h FIELDS 3 a b c -> 4000000000 -1 -1
            HGETEX h FIELDS 2 a z -> 4 {}
            HGETEX h EXAT 4000000009 FIELDS 1 b -> 6
            HGETEX h PERSIST FIELDS 2 a c -> 4 5
            HEXPIRETIME h FIELDS 3 a b c -> -1 4000000009 -1
            HGETEX h EX 0 FIELDS 2 a a -> 4 {}
            HSETEX h PXAT 1 FIELDS 2 b 7 d 7 -> 1
            HGETDEL h FIELDS 3 b c c -> {} 5 {}
            EXISTS h -> 0
        }
    }

    fresh_test "bad arguments are refused in Redis's words" {
        r SET s v
        assert_replies {
            HEXPIRE s 1 FIELDS 1 a -> !WRONGTYPE*
            HEXPIRE h -1 FIELDS 1 a -> !ERR invalid expire time, must be >= 0
            HEXPIRE h 9223372036854775807 FIELDS 1 a -> !ERR invalid expire time in 'hexpire' command
            HEXPIRE h 1 GT LT FIELDS 1 a -> !ERR Multiple condition flags specified
            HEXPIRE h 1 FIELDS 0 a -> !ERR Parameter `numFields` should be greater than 0
            HEXPIRE h 1 FIELDS 2 a -> !ERR wrong number of arguments
            HEXPIRE h 1 FIELDS 1 a b -> !ERR unknown argument: b
            HEXPIRE h 1 NX NX NX -> !ERR missing FIELDS argument
            HTTL h FIELD 1 a -> !ERR Mandatory argument FIELDS is missing*
            HGETDEL h FIELDS 2 a -> !ERR The `numfields` parameter must match*
            HGETEX h FIELDS 1 a EX -> !ERR missing expire time
            HGETEX h FIELDS 1 a FIELDS 1 b -> !ERR FIELDS keyword specified multiple times
            HSETEX h EX 1 KEEPTTL FIELDS 1 a 1 -> !ERR Only one of EX, PX, EXAT, PXAT or KEEPTTL*
            HSETEX h FNX FXX FIELDS 1 a 1 -> !ERR Only one of FXX or FNX*
            HSETEX h FIELDS 2 a 1 b -> !ERR wrong number of arguments
        }
    }

    test_in_both_encodings "HSET clears a deadline, and the sums keep it" {
        r HSETEX h PXAT $far FIELDS 4 a 1 b 1 c 1 d 1
        r pipeline {{HSET h a 2} {HINCRBY h b 1} {HINCRBYFLOAT h c 0.5} {HSETNX h d 2} {HINCRBY h e 1}}
        assert_equal {2 2 1.5 1 1} [r HMGET h a b c d e]
        assert_equal "-1 $far $far $far -1" [r HPEXPIRETIME h FIELDS 5 a b c d e]
        assert_equal {a b c d e} [lsort [lindex [r HSCAN h 0 NOVALUES] 1]]
    }

    test_in_both_encodings "a hash that loses its last deadline is as if it never had one" {
        r HSET h a 1
        set reads {{OBJECT ENCODING h} {MEMORY USAGE h} {DUMP h} {DEBUG DIGEST} {INFO keyspace}}
        set before [r pipeline $reads]
        r HPEXPIREAT h $far FIELDS 1 a
        foreach old [lrange $before 1 end] new [lrange [r pipeline $reads] 1 end] {
            assert_not_equal $old $new
        }
        assert_match *avg_ttl=0,subexpiry=1* [r INFO keyspace]
        r HPERSIST h FIELDS 1 a
        assert_equal $before [r pipeline $reads]
    }

    fresh_test "a small hash takes its deadlines into a table" {
        r CONFIG SET hash-max-listpack-entries 4
        foreach {key pairs} [list many {b 1 c 1 d 1 e 1} long [list b [string repeat x 65]]] {
            r HSETEX $key PXAT $far FIELDS 1 a 1
            assert_equal listpackex [r OBJECT ENCODING $key]
            r HSET $key {*}$pairs
            assert_equal hashtable [r OBJECT ENCODING $key]
            assert_equal "$far -1" [r HPEXPIRETIME $key FIELDS 2 a b]
        }
    }

    fresh_test "what Redis 8.8 and Valkey 9.1 dumped is restored, under their own versions only" {
        foreach {name version other} {small 12 80 large 14 11 valkey 80 14} {
            set body [read_file tests/fuzz/corpus/rdb/$name-timed-hash.payload]
            set value [list [scan $body %c] [string range $body 1 end]]
            assert_error ERR* {r RESTORE $name 0 [rdb_payload {*}$value $other]}
            r RESTORE $name 0 [rdb_payload {*}$value $version]
            assert_equal {text 12 3 4} [r HMGET $name a b c d]
            assert_equal {4000000070000 4000000000000 -1 4000000070000} [r HPEXPIRETIME $name FIELDS 4 a b c d]
        }
    }

    fresh_test "each change is announced, and logged as its effect" {
        foreach {command effects events} {
            {HSETEX h FNX FIELDS 2 a 1 b 2} {{HSET h a 1 b 2}} hset
            {HSETEX h KEEPTTL FIELDS 1 c 3} {{HSET h c 3}} hset
            {HSETEX h FIELDS 1 d 4 NX} {} {}
            {HSETEX h FIELDS 1 d 4 EXAT 4000000000} {{HSETEX h PXAT 4000000000000 FIELDS 1 d 4}} {hset hexpire}
            {HSETEX h FXX KEEPTTL FIELDS 1 d 5} {{HSETEX h KEEPTTL FIELDS 1 d 5}} hset
            {HINCRBYFLOAT h d 0.5} {{HSETEX h KEEPTTL FIELDS 1 d 5.5}} hincrbyfloat
            {HEXPIREAT h 4000000001 NX FIELDS 3 a d z} {{HPEXPIREAT h 4000000001000 FIELDS 1 a}} hexpire
            {HGETEX h EXAT 4000000002 FIELDS 2 b z} {{HPEXPIREAT h 4000000002000 FIELDS 1 b}} hexpire
            {HGETEX h PERSIST FIELDS 2 b c} {MULTI {HPEXPIREAT h 70368744177663 FIELDS 1 b} {HPERSIST h FIELDS 1 b} EXEC} hpersist
            {HPERSIST h FIELDS 2 b c} {} {}
            {HEXPIRE h 0 FIELDS 2 a z} {{HDEL h a}} hdel
            {HSETEX h EX 0 FIELDS 1 b 9} {{HDEL h b}} {hset hdel}
            {HGETDEL h FIELDS 3 c d z} {{HDEL h c d}} {hdel del}
        } {
            set heard [events_of {set logged [effects_of {r {*}$command}]}]
            assert_equal [list $command $effects $events] [list $command $logged [lmap event $heard {lindex $event 0}]]
        }
    }
}
