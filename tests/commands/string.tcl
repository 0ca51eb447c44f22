source tests/types/collection_helpers.tcl

with_server {appendonly yes} {
    fresh_test "SET honours each option and refuses contradictions" {
        assert_replies {
            SET k a XX ->
            SET k a NX -> OK
            SET k b NX GET -> a
            SET k c XX GET EX 100 -> a
            SET k d KEEPTTL -> OK
            TTL k -> 80..100
            SET k e -> OK
            TTL k -> -1
            SET k f PXAT 1 -> OK
            GET k ->
            SET k v NX XX -> !ERR syntax error
            SET k v EX 1 PX 1 -> !ERR syntax error
            SET k v KEEPTTL EX 1 -> !ERR syntax error
            SET k v EX -> !ERR syntax error
            SET k v EX 0 -> !ERR invalid expire time in 'set' command
            SETEX k 9223372036854775807 v -> !ERR invalid expire time in 'setex' command
            RPUSH list a -> 1
            SET list v GET -> !WRONGTYPE*
            SET list v -> OK
        }
    }

    fresh_test "the other whole-string commands" {
        assert_replies {
            MSET a 1 b 2 -> OK
            MSET a 1 b -> !ERR wrong number of arguments for 'mset' command
            MSETNX c 3 b 9 -> 0
            MGET a b c -> 1 2 {}
            SETNX c 3 -> 1
            GETSET c 4 -> 3
            GETEX c EX 50 -> 4
            TTL c -> 30..50
            GETEX c PERSIST -> 4
            TTL c -> -1
            GETDEL c -> 4
            EXISTS c -> 0
        }
    }

    fresh_test "counters keep their deadline and never overflow" {
        assert_replies {
            SET n 9 EX 100 -> OK
            INCR n -> 10
            DECRBY n 20 -> -10
            INCRBYFLOAT n 0.5 -> -9.5
            TTL n -> 80..100
            INCR n -> !ERR value is not an integer or out of range
            INCRBYFLOAT n inf -> !ERR increment would produce NaN or Infinity
            SET n 9223372036854775807 -> OK
            INCR n -> !ERR increment or decrement would overflow
            DECRBY n -9223372036854775808 -> !ERR decrement would overflow
        }
    }

    fresh_test "ranges" {
        assert_replies {
            APPEND s hello -> 5
            SETRANGE s 4 "o world" -> 11
            GETRANGE s -5 -1 -> world
            GETRANGE s 3 1 ->
            GETRANGE s 6 999 -> world
            SETRANGE s -1 x -> !ERR offset is out of range
            SETRANGE s 536870912 x -> !ERR string exceeds maximum allowed size*
            SETRANGE none 5 "" -> 0
            EXISTS none -> 0
        }
        r SETRANGE padded 2 x
        assert_equal "\0\0x" [r GET padded]
    }

    fresh_test "keys and values of every length around the layout's limits keep their bytes and deadline" {
        foreach key_length {0 1 254 255 256 9000} {
            set key [string repeat k $key_length]
            foreach length {0 7 8 9 254 255 256 9000} {
                set value [random_bytes $length]
                r SET $key $value PXAT 4102444800000
                assert_equal $value [r GET $key]
                r APPEND $key !
                r RENAME $key other
                r RENAME other $key
                assert_equal 4102444800000 [r PEXPIRETIME $key]
                r PERSIST $key
                assert_equal $value! [r GET $key]
            }
        }
        assert_equal 6 [r DBSIZE]
    }

    fresh_test "encodings have Redis's names" {
        r MSET int 12 short text long [string repeat x 45] grown a
        r APPEND grown b
        assert_equal {int embstr raw raw} [lmap key {int short long grown} {r OBJECT ENCODING $key}]
    }

    fresh_test "LCS" {
        r MSET a ohmytext b mynewtext
        assert_replies {
            LCS a b -> mytext
            LCS a b LEN -> 6
            LCS a b IDX -> matches {{{4 7} {5 8}} {{2 3} {0 1}}} len 6
            LCS a b IDX MINMATCHLEN 4 WITHMATCHLEN -> matches {{{4 7} {5 8} 4}} len 6
            LCS a none ->
        }
    }

    fresh_test "the log gets absolute deadlines and results, and nothing for a write that changed nothing" {
        set effects [effects_of {
            r SET a 1 EX 100
            r SET a 2 NX
            r INCRBYFLOAT f 1.5
            r GETSET f x
            r GETEX f PX 100000
            r GETDEL none
        }]
        assert_equal [list "SET a 1 PXAT [r PEXPIRETIME a]" {SET f 1.5 KEEPTTL} {SET f x} \
            "PEXPIREAT f [r PEXPIRETIME f]"] $effects
    }
}
