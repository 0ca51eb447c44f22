source tests/types/collection_helpers.tcl

# Whether EXEC runs after WATCH of the key and then the script.
proc survives_watch {key script} {
    set watcher [connect]
    $watcher WATCH $key
    uplevel 1 $script
    $watcher MULTI
    $watcher PING
    expr {[$watcher EXEC] eq "PONG"}
}

with_server {appendonly yes enable-debug-command yes} {
    fresh_test "a transaction runs past errors and is logged as one unit" {
        set effects [effects_of {
            r MULTI
            assert_equal QUEUED [r SET a x]
            r INCR a
            r GET a
            r SET b y
            assert_match {array {{status OK} {error *} {bulk x} {status OK}}} [r typed EXEC]
        }]
        assert_equal {MULTI {SET a x} {SET b y} EXEC} $effects
    }

    fresh_test "a command that cannot be queued spoils the transaction" {
        assert_replies {
            EXEC -> !ERR EXEC without MULTI
            DISCARD -> !ERR DISCARD without MULTI
            MULTI -> OK
            MULTI -> !ERR MULTI calls can not be nested
            WATCH a -> !ERR WATCH inside MULTI is not allowed
            SET a 1 -> QUEUED
            GET -> !ERR wrong number of arguments for 'get' command
            EXEC -> !EXECABORT Transaction discarded because of previous errors.
            EXISTS a -> 0
            MULTI -> OK
            EXEC now -> !EXECABORT Transaction discarded because of: wrong number*
            PING -> PONG
        }
    }

    fresh_test "WATCH notices every kind of change, and only changes" {
        assert {[survives_watch k {r SET other 1; r DEL k; r FLUSHALL}]}
        assert {![survives_watch k {r SET k 1}]}
        assert {[survives_watch k {r GET k; r SETNX k 2}]}
        assert {![survives_watch k {r EXPIRE k 100}]}
        assert {![survives_watch k {r SWAPDB 0 1}]}
        assert {![survives_watch k {r SWAPDB 0 1}]}
        assert {![survives_watch k {r FLUSHDB}]}
    }

    fresh_test "a key that expires while watched aborts, but not one that was due before" {
        r DEBUG SET-ACTIVE-EXPIRE 0
        defer r DEBUG SET-ACTIVE-EXPIRE 1
        set watcher [connect]
        # The WATCH must come before the deadline, however slow the machine is.
        for {set life 20} {[lindex [$watcher pipeline [list UNWATCH [list SET k 1 PX $life] {WATCH k} {KEYS k}]] end] eq ""} \
            {incr life $life} {}
        wait_for {[r KEYS k] eq ""}
        assert_equal "" [lindex [$watcher pipeline {MULTI PING EXEC}] end]
        assert {[survives_watch k {r GET k}]}
    }

    fresh_test "the clock stands still in a transaction" {
        r MULTI
        r SET k v PX 1
        r DEBUG SLEEP 0.01
        r GET k
        assert_equal {OK OK v} [r EXEC]
    }

    fresh_test "blocking commands do not block in a transaction, and waiters see only its end" {
        set waiter [blocked_in BLPOP jobs 0]
        r MULTI
        r BLPOP none 0
        r RPUSH jobs first second
        r LPOP jobs
        assert_equal {{} 2 first} [r EXEC]
        assert_equal {jobs second} [$waiter read]
    }

    fresh_test "RENAME, MOVE, COPY and SWAPDB wake a blocked client" {
        set other [connect]
        $other SELECT 1
        foreach {connection steps} [list \
            r {{RPUSH source x} {RENAME source jobs}} r {{RPUSH source x} {COPY source jobs}} \
            $other {{RPUSH jobs x} {MOVE jobs 0}} $other {{RPUSH jobs x} {SWAPDB 0 1}}] {
            set waiter [blocked_in BLPOP jobs 0]
            foreach step $steps {
                $connection {*}$step
            }
            assert_equal {jobs x} [$waiter read]
        }
    }

    fresh_test "requests behind a blocked one wait their turn" {
        set waiter [connect -deferred 1]
        $waiter write [encode_command BLPOP jobs 0][encode_command SET after 1]
        wait_for_blocked 1
        assert_equal 0 [r EXISTS after]
        r RPUSH jobs x
        assert_equal {{jobs x} OK} [list [$waiter read] [$waiter read]]
    }
}
