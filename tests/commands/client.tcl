source tests/types/collection_helpers.tcl

with_server {} {
    test "HELLO switches the protocol, and a failed one changes nothing" {
        set c [connect]
        assert_error "NOPROTO*" {$c HELLO 4}
        assert_error "WRONGPASS*" {$c HELLO 3 SETNAME me AUTH nobody secret}
        assert_equal "\$-1\r\n" [$c raw CLIENT GETNAME]
        assert_match "server redis version 7.4.0 proto 3 id * mode standalone role master*" [$c HELLO 3 SETNAME me]
        assert_equal "_\r\n" [$c raw GET none]
        $c SELECT 2
        $c MULTI
        assert_equal RESET [$c RESET]
        assert_match "* name= * flags=N db=0 * multi=-1 * resp=2 *" [$c CLIENT INFO]
    }

    test "CLIENT LIST shows names, libraries and states, and filters" {
        set c [connect]
        assert_error "ERR Client names cannot contain*" {$c CLIENT SETNAME "a b"}
        $c CLIENT SETNAME worker
        $c CLIENT SETINFO LIB-NAME lib
        $c CLIENT NO-EVICT on
        set id [$c CLIENT ID]
        $c SUBSCRIBE news
        assert_match "id=$id addr=127.0.0.1:* name=worker * flags=Pe * sub=1 * cmd=subscribe * lib-name=lib lib-ver= *\n" \
            [r CLIENT LIST TYPE pubsub]
        assert_equal 1 [regexp -all \n [r CLIENT LIST ID $id 99999]]
        assert_error "ERR Unknown client type 'x'" {r CLIENT LIST TYPE x}
    }

    test "CLIENT KILL by each filter" {
        foreach make_filter {{list ID $id} {list ADDR $address} {list TYPE normal LADDR $local}} {
            set c [connect]
            regexp {id=(\d+) addr=(\S+) laddr=(\S+)} [$c CLIENT INFO] -> id address local
            assert_equal 1 [r CLIENT KILL {*}[eval $make_filter]]
            $c wait_closed
        }
        assert_error "ERR No such client" {r CLIENT KILL 127.0.0.1:1}
        set c [connect]
        assert_equal 1 [$c CLIENT KILL ID [$c CLIENT ID] SKIPME no]
        $c wait_closed
    }

    test "CLIENT UNBLOCK ends a wait as a timeout or as an error" {
        set c [connect]
        set id [$c CLIENT ID]
        assert_equal 0 [r CLIENT UNBLOCK $id]
        foreach {reason reply} {TIMEOUT "\\*-1\r\n" ERROR "-UNBLOCKED*"} {
            $c send BLPOP none 0
            wait_for_blocked 1
            assert_equal 1 [r CLIENT UNBLOCK $id $reason]
            assert_match $reply [$c read_raw]
        }
    }

    test "CLIENT REPLY drops replies" {
        set c [connect -deferred 1]
        foreach command {{CLIENT REPLY SKIP} {ECHO 1} {ECHO 2} {CLIENT REPLY OFF} {ECHO 3} NOSUCH {CLIENT REPLY ON}} {
            $c {*}$command
        }
        assert_equal {2 OK} [list [$c read] [$c read]]
    }

    fresh_test "CLIENT REPLY also drops the reply that ends a wait" {
        set c [connect]
        $c write "CLIENT REPLY OFF\r\nBLPOP jobs 0.001\r\nCLIENT REPLY ON\r\n"
        assert_equal OK [$c read]
        $c write "CLIENT REPLY SKIP\r\nBLPOP jobs 0\r\nECHO next\r\n"
        wait_for_blocked 1
        r RPUSH jobs first
        assert_equal next [$c read]
    }

    fresh_test "CLIENT PAUSE WRITE puts off writes and expiry, and serves reads" {
        r pipeline {MULTI {SET brief v PX 20} {CLIENT PAUSE 60000 WRITE} EXEC}
        set writer [blocked_in SET k v]
        wait_for {[r GET brief] eq ""}
        assert_equal {1 {}} [list [r DBSIZE] [r GET k]]
        r CLIENT UNPAUSE
        assert_equal OK [$writer read]
        r CLIENT PAUSE 20
        assert_equal v [r GET k]
    }

    fresh_test "CLIENT NO-TOUCH leaves the count of uses alone" {
        r CONFIG SET maxmemory-policy allkeys-lfu
        defer r CONFIG SET maxmemory-policy noeviction
        set c [connect]
        $c CLIENT NO-TOUCH on
        r SET k v
        $c GET k
        assert_between 4 5 [r OBJECT FREQ k]
        set before [r OBJECT FREQ k]
        $c TOUCH k
        assert_between $before 6 [r OBJECT FREQ k]
        assert_error "ERR An LFU maxmemory policy is selected*" {r OBJECT IDLETIME k}
    }
}
