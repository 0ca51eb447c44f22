source tests/types/collection_helpers.tcl

with_server {} {
    foreach {layout limit} {"one listpack" -2 "a chain" 2} {
        r CONFIG SET list-max-listpack-size $limit

        fresh_test "pushes, pops and ranges in $layout" {
            assert_replies {
                LPUSHX l a -> 0
                RPUSH l c 4 e -> 3
                LPUSH l b a -> 5
                RPUSHX l f g -> 7
                LRANGE l 0 -1 -> a b c 4 e f g
                LRANGE l -100 1 -> a b
                LRANGE l 5 9223372036854775807 -> f g
                LRANGE l -9223372036854775808 -8 ->
                LRANGE l 3 2 ->
                LINDEX l -4 -> 4
                LINDEX l 7 ->
                LINDEX l -8 ->
                LPOP l -> a
                RPOP l 2 -> g f
                LLEN l -> 4
                LPOP l 100 -> b c 4 e
                EXISTS l -> 0
            }
        }

        fresh_test "edits in the middle of $layout" {
            assert_replies {
                RPUSH l a x b x c x -> 6
                LINSERT l BEFORE b 1 -> 7
                LINSERT l after c 2 -> 8
                LINSERT l AFTER nothing 3 -> -1
                LINSERT missing AFTER a 3 -> 0
                LSET l -8 first -> OK
                LSET l 8 v -> !ERR index out of range
                LSET missing 0 v -> !ERR no such key
                LREM l -1 x -> 1
                LREM l 1 x -> 1
                LRANGE l 0 -1 -> first 1 b x c 2
                LREM l 0 x -> 1
                RPUSH l x x -> 7
                LREM l -9223372036854775808 x -> 2
                LTRIM l 1 -2 -> OK
                LRANGE l 0 -1 -> 1 b c
                LTRIM l 3 5 -> OK
                EXISTS l -> 0
            }
        }

        fresh_test "LPOS in $layout" {
            assert_replies {
                RPUSH l a b c 1 2 3 c c -> 8
                LPOS l c -> 2
                LPOS l 2 -> 4
                LPOS l c RANK 2 -> 6
                LPOS l c RANK -1 -> 7
                LPOS l c RANK 4 ->
                LPOS l c COUNT 0 -> 2 6 7
                LPOS l c RANK -2 COUNT 5 -> 6 2
                LPOS l c COUNT 0 MAXLEN 7 -> 2 6
                LPOS l a RANK -1 MAXLEN 7 ->
            }
        }

        fresh_test "moves and multi-key pops in $layout" {
            assert_replies {
                RPUSH a 1 2 3 4 5 -> 5
                RPOPLPUSH a a -> 5
                LMOVE a b LEFT RIGHT -> 5
                LMOVE a b right left -> 4
                LMOVE missing b LEFT LEFT ->
                LMPOP 3 missing b a RIGHT -> b 5
                LMOVE b b LEFT RIGHT -> 4
                LMPOP 2 a b LEFT COUNT 9 -> a {1 2 3}
                BRPOP a b 0 -> b 4
                DBSIZE -> 0
            }
        }
    }

    fresh_test "a list becomes a chain over the limit, and a listpack again at half of it" {
        r CONFIG SET list-max-listpack-size 4
        assert_replies {
            RPUSH l 1 2 3 4 -> 4
            OBJECT ENCODING l -> listpack
            RPUSH l 5 -> 5
            OBJECT ENCODING l -> quicklist
            RPOP l 2 -> 5 4
            OBJECT ENCODING l -> quicklist
            RPOP l -> 3
            OBJECT ENCODING l -> listpack
        }
        set large [string repeat x 100000]
        r LSET l 0 $large
        assert_equal quicklist [r OBJECT ENCODING l]
        assert_equal [list $large 2] [r LRANGE l 0 -1]
    }

    fresh_test "bad list arguments change nothing" {
        assert_replies {
            RPUSH l a -> 1
            SET s v -> OK
            LPUSH s a -> !WRONGTYPE*
            LMOVE l s LEFT LEFT -> !WRONGTYPE*
            LMPOP 2 s l LEFT -> !WRONGTYPE*
            LMOVE l m UP LEFT -> !ERR syntax error
            LINSERT l BESIDE a b -> !ERR syntax error
            LPOP l -1 -> !ERR value is out of range, must be positive
            LPOP l 1 2 -> !ERR wrong number of arguments for 'lpop' command
            LINDEX l x -> !ERR value is not an integer or out of range
            LPOS l a RANK 0 -> !ERR RANK can't be zero*
            LPOS l a RANK -9223372036854775808 -> !ERR value is out of range*
            LPOS l a COUNT -1 -> !ERR COUNT can't be negative
            LPOS l a MAXLEN -1 -> !ERR MAXLEN can't be negative
            LPOS l a COUNT -> !ERR syntax error
            LMPOP 0 l LEFT -> !ERR numkeys should be greater than 0
            LMPOP 2 l LEFT -> !ERR syntax error
            LMPOP 1 l LEFT COUNT 0 -> !ERR count should be greater than 0
            LMPOP 1 l LEFT COUNT 1 COUNT 1 -> !ERR syntax error
            BLPOP l -1 -> !ERR timeout is negative
            BLPOP l 9223372036854775807 -> !ERR timeout is out of range
            BLPOP l soon -> !ERR timeout is not a float or out of range
            LRANGE l 0 -1 -> a
        }
    }

    fresh_test "missing lists and timeouts give the right kind of nothing" {
        r RPUSH l a
        assert_equal "*0\r\n" [r raw LPOP l 0]
        assert_equal "\$-1\r\n" [r raw LPOP missing]
        assert_equal "*-1\r\n" [r raw LPOP missing 1]
        assert_equal "*0\r\n" [r raw LPOS missing a COUNT 1]
        assert_equal "*-1\r\n" [r raw LMPOP 1 missing LEFT]
        assert_equal "*-1\r\n" [r raw BLPOP missing 0.001]
        assert_equal "*-1\r\n" [r raw BLMOVE missing l LEFT LEFT 0.001]
        r MULTI
        r BLPOP missing 0
        r BRPOPLPUSH missing l 0
        assert_equal "*2\r\n*-1\r\n\$-1\r\n" [r raw EXEC]
    }

    fresh_test "blocked clients are served in order of arrival" {
        set first [blocked_in BRPOP other jobs 0]
        set second [blocked_in BLMPOP 0 1 jobs LEFT COUNT 2]
        set third [blocked_in BLPOP jobs 0]
        assert_equal 3 [r RPUSH jobs a b c]
        assert_equal {jobs c} [$first read]
        assert_equal {jobs {a b}} [$second read]
        r RPUSH jobs d
        assert_equal {jobs d} [$third read]
    }

    fresh_test "a blocked move wakes whoever waits on its destination" {
        set last [blocked_in BLPOP c 0]
        set middle [blocked_in BRPOPLPUSH b c 0]
        set first [blocked_in BLMOVE a b LEFT RIGHT 0]
        r RPUSH a job
        assert_equal {job job {c job}} [list [$first read] [$middle read] [$last read]]
        assert_equal 0 [r DBSIZE]
    }

    fresh_test "a blocked move to another type fails and leaves the element" {
        set mover [blocked_in BLMOVE a b LEFT RIGHT 0]
        r SET b text
        r RPUSH a job
        assert_error WRONGTYPE* {$mover read}
        assert_equal job [r LRANGE a 0 -1]
    }

    fresh_test "only a list that outlives its transaction wakes a client" {
        set waiter [blocked_in BLPOP jobs 0]
        r pipeline {MULTI {RPUSH jobs gone} {DEL jobs} EXEC {SADD jobs member} {RPUSH new kept} {RENAME new jobs}}
        assert_equal {jobs kept} [$waiter read]
    }

    fresh_test "list events" {
        assert_equal {{rpush a} {linsert a} {lset a} {lrem a} {ltrim a} {lpush b} {rpop a} {del a} {lpop b} {del b}} \
            [events_of {
                r pipeline {{RPUSH a 1 2} {LINSERT a AFTER 1 3} {LSET a 0 4} {LREM a 0 3} {LREM a 0 3}}
                r pipeline {{LTRIM a 0 0} {RPOPLPUSH a b} {BLPOP b 0}}
            }]
    }
}
