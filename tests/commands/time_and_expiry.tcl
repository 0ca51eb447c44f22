# What stands still during a script or transaction, and what has expired by its end.

with_server {enable-debug-command yes} {
    test "TIME stands still within a script or transaction, and moves between them" {
        set script {
            local first = redis.call('TIME')
            for i = 1, 100000 do end
            return {first, redis.call('TIME')}
        }
        lassign [r pipeline [lrepeat 2 [list EVAL $script 0]]] earlier later
        assert_equal {*}$earlier
        assert_not_equal $earlier $later
        lassign [lindex [r pipeline {MULTI TIME {DEBUG SLEEP 0.002} TIME EXEC}] end] first - second
        assert_equal $first $second
    }

    test "a blocked client is not served from a key that expired before its push ended" {
        set waiter [connect -deferred 1]
        $waiter BLPOP jobs 0
        wait_for_blocked 1
        r pipeline {MULTI {RPUSH jobs stale} {PEXPIRE jobs 1} {DEBUG SLEEP 0.005} EXEC}
        r DEBUG SET-DISABLE-DENY-SCRIPTS 1
        r EVAL {redis.call('RPUSH', 'jobs', 'stale') redis.call('PEXPIRE', 'jobs', 1)
                redis.call('DEBUG', 'SLEEP', '0.005')} 0
        r RPUSH jobs fresh
        assert_equal {jobs fresh} [$waiter read]
    }

    test "SWAPDB spoils a watch only if a live key comes or goes" {
        r DEBUG SET-ACTIVE-EXPIRE 0
        set commands {missing {DEL k} due {SET k 1 PX 1} live {SET k 1}}
        foreach {here make_here} $commands {
            foreach {there make_there} $commands {
                r pipeline [list {SELECT 1} $make_there {SELECT 0} $make_here {DEBUG SLEEP 0.003}]
                set result [lindex [r pipeline {{WATCH k} {SWAPDB 0 1} {EXISTS k} MULTI PING EXEC}] end]
                set expected [expr {"live" in [list $here $there] ? "" : "PONG"}]
                assert_equal [list $here $there $expected] [list $here $there $result]
            }
        }
    }
}
