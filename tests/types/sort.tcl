source tests/types/collection_helpers.tcl

with_server {} {
    fresh_test "SORT orders numbers and text" {
        assert_replies {
            RPUSH l 10 9 -1.5 1e1 2 -> 5
            SORT l -> -1.5 2 9 10 1e1
            SORT_RO l DESC -> 1e1 10 9 2 -1.5
            SORT l ALPHA -> -1.5 10 1e1 2 9
            SORT l LIMIT 1 2 -> 2 9
            SORT l LIMIT -3 1 -> -1.5
            SORT l LIMIT 3 -1 -> 10 1e1
            SORT l LIMIT 5 1 ->
            SORT l LIMIT 1 0 ->
            SORT l LIMIT 4 9223372036854775807 -> 1e1
            SORT missing ->
        }
    }

    fresh_test "SORT with BY and GET reads strings and hash fields" {
        assert_replies {
            SADD ids a b c -> 3
            MSET weight:a 3 weight:b 1 name:a Ann name:c Cy -> OK
            HSET user:a age 20 -> 1
            HSET user:b age 100 -> 1
            HSET user:c age 3 -> 1
            SORT ids BY weight:* -> c b a
            SORT ids BY name:* ALPHA DESC -> c a b
            SORT ids BY weight:* GET name:* GET # -> Cy c {} b Ann a
            SORT ids ALPHA GET user:* GET fixed LIMIT 0 1 -> {} {}
        }
        assert_equal {3 20 100} [r SORT ids BY user:*->age GET user:*->age]
        assert_equal {b a c} [r SORT ids BY user:*->age ALPHA]
        r SET user:a-> arrow
        assert_equal {arrow {} {}} [r SORT ids ALPHA GET user:*->]
    }

    fresh_test "a BY pattern without a star keeps the collection's order" {
        assert_replies {
            RPUSH l c a d b -> 4
            SORT l BY nosort -> c a d b
            SORT l BY nosort DESC LIMIT 1 2 -> d a
            ZADD z 1 c 2 a 3 b -> 3
            SORT z BY nosort LIMIT 1 5 -> a b
            SORT z BY nosort DESC -> b a c
            SORT z ALPHA -> a b c
            SADD s c a b -> 3
            SORT s BY nosort STORE out -> 3
            LRANGE out 0 -1 -> a b c
        }
    }

    fresh_test "SORT STORE replaces the destination and wakes its waiters" {
        set waiter [blocked_in BLPOP out 0]
        r RPUSH l 2 1
        assert_equal {{sortstore out} {lpop out}} [events_of {r SORT l GET # GET none:* STORE out}]
        assert_equal {out 1} [$waiter read]
        assert_replies {
            LRANGE out 0 -1 -> {} 2 {}
            SORT l STORE l -> 2
            LRANGE l 0 -1 -> 1 2
            SORT missing STORE out -> 0
            EXISTS out -> 0
        }
    }

    fresh_test "every window of a long sort is right" {
        set numbers [lmap i [numbered "" 500] {random_int 300}]
        r RPUSH l {*}$numbers
        foreach {offset count} {0 1 0 10 7 30 250 250 490 50} {
            set window [list $offset [expr {$offset + $count - 1}]]
            assert_equal [lrange [lsort -integer $numbers] {*}$window] [r SORT l LIMIT $offset $count]
            assert_equal [lrange [lsort -decreasing $numbers] {*}$window] [r SORT l ALPHA DESC LIMIT $offset $count]
        }
    }

    fresh_test "a weight ends at a zero byte, and may not underflow" {
        r RPUSH l "2\x00x" "\x00x" " 1"
        assert_equal [list "\x00x" " 1" "2\x00x"] [r SORT l]
        r RPUSH l 5e-324
        assert_error "ERR One or more scores*" {r SORT l}
    }

    fresh_test "bad SORT arguments change nothing" {
        assert_replies {
            RPUSH l 1 x -> 2
            SET out v -> OK
            SORT l STORE out -> !ERR One or more scores can't be converted into double
            SORT out -> !WRONGTYPE*
            SORT l LIMIT 1 -> !ERR syntax error
            SORT l LIMIT a 1 -> !ERR value is not an integer or out of range
            SORT_RO l ALPHA STORE out -> !ERR syntax error
            GET out -> v
            COMMAND GETKEYS SORT l STORE a BY store GET store STORE b -> l b
        }
    }

    fresh_test "patterns need access to every key" {
        r RPUSH l 1
        r ACL SETUSER narrow on nopass +@all ~l
        set client [connect]
        $client AUTH narrow any
        assert_equal 1 [$client SORT l BY nosort]
        assert_error "ERR BY option of SORT denied*" {$client SORT l BY secret:*}
        assert_error "ERR GET option of SORT denied*" {$client SORT_RO l GET secret:*}
        assert_error NOPERM* {$client SORT l STORE secret}
    }
}
