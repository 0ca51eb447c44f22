# Conditions on strings, digests, MSETEX and INCREX, and the classic words in which they are logged.
source tests/types/collection_helpers.tcl

with_server {appendonly yes} {
    fresh_test "SET compares the old value or its digest" {
        assert_replies {
            SET k a IFEQ a ->
            SET k a IFDEQ e6c632b61e964e1f ->
            SET k a IFNE a -> OK
            SET k b IFNE a ->
            SET k b IFEQ x GET -> a
            SET k b IFDNE E6C632B61E964E1F ->
            SET k b IFDEQ e6c632b61e964e1f GET -> a
            SET k c IFDNE e6c632b61e964e1f -> OK
            SET k d IFEQ c NX ->
            SET k d IFEQ c XX EX 100 -> OK
            SET k e IFEQ d KEEPTTL -> OK
            TTL k -> 80..100
            SET k f IFDEQ e6c6 GET -> !ERR must be exactly 16 hexadecimal characters
            SET k f NX IFEQ e -> !ERR syntax error
            SET k f IFEQ e IFNE x -> !ERR syntax error
            SET k f IFEQ -> !ERR syntax error
            GET k -> e
            RPUSH list a -> 1
            SET list v IFNE x -> !WRONGTYPE*
        }
    }

    fresh_test "DELEX and DELIFEQ delete on a condition" {
        r MSET a a b b c c
        r RPUSH list a
        assert_replies {
            DELEX a IFEQ b -> 0
            DELEX a IFDNE e6c632b61e964e1f -> 0
            DELEX a IFDEQ e6c632b61e964e1f -> 1
            DELEX a IFNE x -> 0
            DELEX b WHEN b -> !ERR Invalid condition*
            DELEX b IFEQ -> !ERR wrong number of arguments*
            DELEX b IFNE x -> 1
            DELIFEQ c x -> 0
            DELIFEQ c c -> 1
            DELEX list IFEQ a -> !ERR Key should be of string type*
            DELIFEQ list a -> !WRONGTYPE*
            DELEX list -> 1
            DBSIZE -> 0
        }
    }

    fresh_test "DIGEST gives what xxhsum does for each class of lengths" {
        foreach {length digest} {
            0 2d06800538d394c2 3 178e97a55c30304f 8 4fdd94d918ebefb3 16 4246951ded1f9054
            100 4cc94200f68e01bf 240 c563b5db0d03e63f 241 d76bc1908895488f 3000 ac1a871a0ebfb872
        } {
            r SET k [string range [string repeat "The quick brown fox " 200] 0 $length-1]
            assert_equal $digest [r DIGEST k]
        }
        assert_equal {null {}} [r typed DIGEST none]
    }

    fresh_test "MSETEX sets all of its keys or none" {
        assert_replies {
            MSETEX 2 a 1 b 2 XX -> 0
            MSETEX 2 a 1 b 2 NX EX 100 -> 1
            MSETEX 2 c 3 b 4 NX -> 0
            MSETEX 2 c 3 b 4 KEEPTTL -> 1
            MGET a b c -> 1 4 3
            TTL b -> 80..100
            TTL c -> -1
            MSETEX 1 b 5 -> 1
            TTL b -> -1
            MSETEX 0 a 1 -> !ERR invalid numkeys value
            MSETEX 2 a 1 b -> !ERR wrong number of key-value pairs
            MSETEX 1 a 1 GET -> !ERR syntax error
            MSETEX 1 a 1 EX 0 -> !ERR invalid expire time in 'msetex' command
            COMMAND GETKEYS MSETEX 2 a 1 b 2 NX -> a b
        }
    }

    fresh_test "INCREX keeps a counter within its bounds" {
        assert_replies {
            INCREX n UBOUND 0 -> 0 0
            EXISTS n -> 0
            INCREX n BYINT 8 UBOUND 10 EX 100 -> 8 8
            INCREX n BYINT 8 UBOUND 10 EX 900 -> 8 0
            INCREX n BYINT 8 UBOUND 10 SATURATE EX 900 ENX -> 10 2
            TTL n -> 80..100
            INCREX n LBOUND 50 SATURATE PERSIST -> 50 40
            TTL n -> -1
            INCREX n BYINT 9223372036854775807 -> 50 0
            INCREX n BYINT 9223372036854775807 SATURATE -> 9223372036854775807 9223372036854775757
            INCREX n UBOUND -5 SATURATE -> !ERR applied increment would overflow
            INCREX n LBOUND 2 UBOUND 1 -> !ERR LBOUND can't be greater than UBOUND
            INCREX n ENX -> !ERR ENX flag requires an expiration
            INCREX n BYINT -1 PXAT 1 -> 9223372036854775806 -1
            EXISTS n -> 0
            INCREX f BYFLOAT 1.5 -> 1.5 1.5
            INCREX f UBOUND 1.75 BYFLOAT 1 SATURATE -> 1.75 0.25
            INCREX f -> !ERR value is not an integer*
        }
        assert_equal "*2\r\n,2.25\r\n,0.5\r\n" [[connect -resp 3] raw INCREX f BYFLOAT 0.5]
    }

    fresh_test "BITCOUNT without an end counts to the last byte" {
        r SET k \x01\x03\x07
        assert_equal {6 5 3 0} [lmap start {0 1 -1 3} {r BITCOUNT k $start}]
    }

    fresh_test "the later operations of BITOP agree with their definitions" {
        foreach {operation rule} {
            DIFF {$first && !$others} DIFF1 {!$first && $others} ANDOR {$first && $others} ONE {$first + $others == 1}
        } {
            foreach lengths {{37 5 20} {3 40 33} {0 17 1}} {
                set sources [lmap key {a b c} length $lengths {
                    r SET $key [set bytes [random_bytes $length]]
                    binary scan $bytes B* bits
                    split $bits ""
                }]
                set expected [lmap a [lindex $sources 0] b [lindex $sources 1] c [lindex $sources 2] {
                    lassign [list [expr {$a eq 1}] [expr {($b eq 1) + ($c eq 1)}]] first others
                    expr $rule
                }]
                r BITOP $operation out a b c
                assert_equal [binary format B* [join $expected ""]] [r GET out]
            }
        }
        assert_error "ERR BITOP ANDOR must be called with at least two*" {r BITOP andor out a}
    }

    fresh_test "each is logged in words that Redis 7.0 knows" {
        foreach {command effects} {
            {SET k a IFNE x} {{SET k a}}
            {SET k b IFEQ x} {}
            {SET k b IFEQ a PXAT 4000000000000} {{SET k b PXAT 4000000000000}}
            {SET k c IFEQ b KEEPTTL} {{SET k c KEEPTTL}}
            {DELIFEQ k c} {{DEL k}}
            {MSETEX 2 a 1 b 2 NX} {{MSET a 1 b 2}}
            {MSETEX 2 a 1 b 2 EXAT 4000000000} {MULTI {SET a 1 PXAT 4000000000000} {SET b 2 PXAT 4000000000000} EXEC}
            {MSETEX 1 a 3 KEEPTTL} {{SET a 3 KEEPTTL}}
            {INCREX a} {{SET a 4 PXAT 4000000000000}}
            {INCREX a UBOUND 4} {}
            {INCREX a BYFLOAT 0.5 PERSIST} {{SET a 4.5}}
            {BITOP DIFF out b none} {{SET out 2}}
            {BITOP ONE out none} {{DEL out}}
            {DELEX a} {{DEL a}}
        } {
            assert_equal [list $command $effects] [list $command [effects_of {r {*}$command}]]
        }
    }
}
