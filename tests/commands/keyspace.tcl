source tests/types/collection_helpers.tcl

with_server {appendonly yes enable-debug-command yes} {
    fresh_test "RENAME, COPY and MOVE carry the value and its deadline" {
        assert_replies {
            RENAME a b -> !ERR no such key
            RPUSH a x y -> 2
            EXPIRE a 100 -> 1
            SET taken 1 -> OK
            RENAMENX a taken -> 0
            RENAME a a -> OK
            RENAME a b -> OK
            COPY b taken -> 0
            COPY b taken REPLACE -> 1
            RPUSH b z -> 3
            LRANGE taken 0 -1 -> x y
            TTL taken -> 80..100
            COPY b b -> !ERR source and destination objects are the same
            MOVE b 16 -> !ERR DB index is out of range
            MOVE b 1 -> 1
            SWAPDB 0 1 -> OK
            KEYS * -> b
            TTL b -> 80..100
            TYPE b -> list
            TOUCH b b none -> 2
            UNLINK b none -> 1
            RANDOMKEY ->
        }
    }

    fresh_test "EXPIRE's conditions" {
        assert_replies {
            SET k v -> OK
            EXPIRE k 100 XX -> 0
            EXPIRE k 100 GT -> 0
            EXPIRE k 100 LT -> 1
            EXPIRE k 200 NX -> 0
            EXPIRE k 200 XX GT -> 1
            EXPIRE k 1 NX GT -> !ERR NX and XX, GT or LT options at the same time are not compatible
            EXPIRE k 1 soon -> !ERR Unsupported option soon
            EXPIRE k 9223372036854775807 -> !ERR invalid expire time in 'expire' command
            PEXPIREAT k 4102444800600 -> 1
            EXPIRETIME k -> 4102444801
            PERSIST k -> 1
            PERSIST k -> 0
            PEXPIREAT k -1 -> 1
            PTTL k -> -2
        }
    }

    fresh_test "a due key is removed when it is looked up, and that is logged" {
        r DEBUG SET-ACTIVE-EXPIRE 0
        defer r DEBUG SET-ACTIVE-EXPIRE 1
        r SET k 5 PXAT 1
        assert_equal {1 {}} [list [r DBSIZE] [r KEYS *]]
        assert_equal {MULTI {DEL k} {INCR k} EXEC} [effects_of {assert_equal 1 [r INCR k]}]
    }

    fresh_test "SCAN removes the due keys that it passes" {
        r DEBUG SET-ACTIVE-EXPIRE 0
        defer r DEBUG SET-ACTIVE-EXPIRE 1
        r pipeline {{SET due 1 PXAT 1} {SET lasting 1}}
        assert_equal {{DEL due}} [effects_of {assert_equal {0 lasting} [r SCAN 0]}]
        assert_equal 1 [r DBSIZE]
    }

    fresh_test "the sweep finds a few due keys among many that have no deadline" {
        r DEBUG POPULATE 50000
        r CONFIG RESETSTAT
        foreach key [numbered brief 20] {
            r SET $key v PX 20
        }
        r SET lasting v EX 1000
        wait_for {[r DBSIZE] == 50001}
        assert_equal 20 [info_field expired_keys]
        wait_for {[regexp {^keys=50001,expires=1,avg_ttl=[1-9]} [info_field db0]]}
    }

    fresh_test "SCAN gives every lasting key while the table grows" {
        r DEBUG POPULATE 1000 old
        r RPUSH old:list x
        set cursor 0
        set seen {}
        while 1 {
            lassign [r SCAN $cursor MATCH old:* COUNT 50 TYPE string] cursor keys
            lappend seen {*}$keys
            r DEBUG POPULATE 200 new[incr round]
            if {$cursor == 0} break
        }
        assert_equal [lsort [numbered old: 1000]] [lsort -unique $seen]
        assert_error "ERR invalid cursor" {r SCAN x}
        assert_error "ERR syntax error" {r SCAN 0 COUNT 0}
    }

    fresh_test "FLUSHDB empties one database and FLUSHALL all" {
        r SET a 1
        r COPY a a DB 3
        r FLUSHDB ASYNC
        assert_match "*# Keyspace\r\ndb3:keys=1,*" [r INFO keyspace]
        assert_error "ERR syntax error" {r FLUSHALL NOW}
        r FLUSHALL
        assert_equal "# Keyspace\r\n" [r INFO keyspace]
    }

    fresh_test "the digest follows the data, not its encoding, and survives a replay" {
        assert_equal [string repeat 0 40] [r DEBUG DIGEST]
        r SADD small 1 2
        r SADD large 2 1 {*}[numbered m 200]
        r SREM large {*}[numbered m 200]
        assert_equal [r DEBUG DIGEST-VALUE small] [r DEBUG DIGEST-VALUE large]
        set digest [r DEBUG DIGEST]
        r DEBUG LOADAOF
        assert_equal $digest [r DEBUG DIGEST]
        r EXPIRE small 100
        assert_not_equal $digest [r DEBUG DIGEST]
    }
}
