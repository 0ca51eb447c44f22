proc tracker {args} {
    set client [connect -resp 3]
    $client CLIENT TRACKING ON {*}$args
    return $client
}

# The keys invalidated so far, sorted within each message. "all" stands for a flush.
proc invalidated {client} {
    # Broadcasts leave at the end of a loop turn.
    r PING
    $client send PING
    set keys {}
    while {[set message [$client read]] ne "PONG"} {
        assert_equal invalidate [lindex $message 0]
        lappend keys {*}[expr {[lindex $message 1] eq {} ? "all" : [lsort [lindex $message 1]]}]
    }
    return $keys
}

with_server {} {
    test "a key that was read is invalidated once" {
        set client [tracker]
        $client MGET a b
        $client SET written 1
        r pipeline {{SET a 1} {SET a 2} {SET unread 1} {SET written 2}}
        assert_equal ">2\r\n\$10\r\ninvalidate\r\n*1\r\n\$1\r\na\r\n" [$client read_raw]
        assert_equal {} [invalidated $client]
        $client GET a
        r pipeline {{DEL a} {RPUSH b x} {DEL b}}
        assert_equal {a b} [invalidated $client]
    }

    test "a client's own change is announced after the whole reply, unless NOLOOP" {
        set client [tracker]
        $client GET own
        assert_equal {OK 1} [lindex [$client pipeline {MULTI {SET own 1} {GET own} EXEC}] end]
        assert_equal own [lsort -unique [invalidated $client]]
        set quiet [tracker NOLOOP]
        $quiet GET quiet
        $quiet SET quiet 1
        assert_equal {} [invalidated $quiet]
    }

    test "expiry invalidates, also under NOLOOP" {
        set client [tracker NOLOOP]
        $client pipeline {MULTI {SET brief 1 PX 20} {GET brief} EXEC}
        assert_equal {invalidate brief} [$client read]
    }

    test "a flush invalidates everything" {
        set client [tracker]
        set broadcast [tracker BCAST]
        $client GET a
        r FLUSHDB
        assert_equal ">2\r\n\$10\r\ninvalidate\r\n_\r\n" [$client read_raw]
        assert_equal all [invalidated $broadcast]
        assert_equal 0 [info_field tracking_total_keys]
    }

    test "SWAPDB invalidates everything" {
        set client [tracker]
        $client GET a
        r SWAPDB 0 1
        assert_equal all [invalidated $client]
    }

    test "each of many readers is told, and those that have left are forgotten" {
        set readers [lmap unused [lrepeat 4 x] {tracker}]
        foreach reader [lreverse $readers] {
            $reader MGET shared shared
        }
        for {set i 0} {$i < 30} {incr i} {
            [tracker] pipeline {{GET shared} {CLIENT TRACKING OFF}}
        }
        assert_between 4 16 [info_field tracking_total_items]
        r SET shared 1
        assert_equal [lrepeat 4 shared] [lmap reader $readers {invalidated $reader}]
    }

    test "a key reaches every prefix that begins it, and no other" {
        set prefixes {a aa ab aba abc abd b}
        set clients [lmap prefix $prefixes {tracker BCAST PREFIX $prefix}]
        r SET abcd 1
        assert_equal {abcd {} abcd {} abcd {} {}} [lmap client $clients {invalidated $client}]
    }

    test "OPTIN and OPTOUT apply to the next command or transaction" {
        set in [tracker OPTIN]
        $in pipeline {{GET a} {CLIENT CACHING YES} {GET b} {GET c} {CLIENT CACHING YES} MULTI {GET d} {GET e} EXEC}
        set out [tracker OPTOUT]
        $out pipeline {{GET a} {CLIENT CACHING NO} {GET b} {GET c}}
        r MSET a 1 b 1 c 1 d 1 e 1
        assert_equal {b d e} [invalidated $in]
        assert_equal {a c} [invalidated $out]
        assert_error "ERR CLIENT CACHING NO is only valid*" {$in CLIENT CACHING NO}
        assert_error "ERR CLIENT CACHING YES is only valid*" {$out CLIENT CACHING YES}
        assert_error "ERR CLIENT CACHING can be called only*" {r CLIENT CACHING YES}
    }

    test "BCAST announces every change under a prefix, each key once a turn" {
        set client [tracker BCAST PREFIX user: PREFIX job:]
        set everything [tracker BCAST]
        r pipeline {MULTI {MSET user:1 a user:2 b other c} {SET user:1 d} EXEC}
        assert_equal {user:1 user:2} [invalidated $client]
        assert_equal {other user:1 user:2} [invalidated $everything]
    }

    test "BCAST NOLOOP leaves out what only the client itself changed" {
        set client [tracker BCAST NOLOOP]
        set other [tracker BCAST]
        $client SET mine 1
        r SET theirs 1
        assert_equal theirs [invalidated $client]
        assert_equal {mine theirs} [invalidated $other]
    }

    test "REDIRECT sends invalidations to a RESP2 subscriber" {
        set listener [connect]
        set id [$listener CLIENT ID]
        $listener SUBSCRIBE __redis__:invalidate
        set client [connect]
        $client CLIENT TRACKING ON REDIRECT $id
        assert_equal $id [$client CLIENT GETREDIR]
        $client GET a
        r SET a 1
        assert_equal {message __redis__:invalidate a} [$listener read]
        r FLUSHALL
        assert_equal "*3\r\n\$7\r\nmessage\r\n\$20\r\n__redis__:invalidate\r\n\$-1\r\n" [$listener read_raw]
    }

    test "a client learns that its redirection is gone" {
        set listener [connect]
        set id [$listener CLIENT ID]
        set client [tracker REDIRECT $id]
        $client GET a
        $listener QUIT
        $listener wait_closed
        r SET a 1
        assert_equal [list tracking-redir-broken $id] [$client read]
        assert_equal {on broken_redirect} [dict get [$client CLIENT TRACKINGINFO] flags]
    }

    test "TRACKINGINFO describes each mode, and OFF and RESET end it" {
        set client [tracker BCAST PREFIX b PREFIX a NOLOOP]
        assert_equal {flags {on bcast noloop} redirect 0 prefixes {a b}} [$client CLIENT TRACKINGINFO]
        $client CLIENT TRACKING OFF
        assert_equal {flags off redirect -1 prefixes {}} [$client CLIENT TRACKINGINFO]
        $client pipeline {{CLIENT TRACKING ON OPTIN} {CLIENT CACHING YES}}
        assert_equal {on optin caching-yes} [dict get [$client CLIENT TRACKINGINFO] flags]
        $client RESET
        assert_equal -1 [$client CLIENT GETREDIR]
        wait_for {[info_field tracking_clients] == 0 && [info_field tracking_total_prefixes] == 0}
    }

    test "contradictory options are refused" {
        foreach {arguments error} {
            {MAYBE} "ERR syntax error"
            {ON PREFIX a} "ERR PREFIX option requires BCAST mode to be enabled"
            {ON BCAST OPTIN} "ERR OPTIN and OPTOUT are not compatible with BCAST"
            {ON OPTIN OPTOUT} "ERR You can't specify both OPTIN mode and OPTOUT mode"
            {ON REDIRECT 99999999} "ERR The client ID you want redirect to does not exist"
            {ON BCAST PREFIX ab PREFIX a} "ERR Prefix 'ab' overlaps with another provided prefix 'a'.*"
        } {
            assert_error $error {r CLIENT TRACKING {*}$arguments}
        }
        set client [tracker BCAST PREFIX ab]
        assert_error "ERR Prefix 'a' overlaps with an existing prefix 'ab'.*" {
            $client CLIENT TRACKING ON BCAST PREFIX a
        }
        assert_error "ERR You can't switch BCAST mode*" {$client CLIENT TRACKING ON}
        assert_error "ERR You can't switch OPTIN/OPTOUT mode*" {[tracker OPTIN] CLIENT TRACKING ON OPTOUT}
    }

    test "keys beyond tracking-table-max-keys are invalidated" {
        r FLUSHALL
        defer r CONFIG SET tracking-table-max-keys 1000000
        set client [tracker]
        $client MGET {*}[split abcdefghijklmnopqrstuvwxyz {}]
        assert_equal {26 26} [list [info_field tracking_total_keys] [info_field tracking_total_items]]
        r CONFIG SET tracking-table-max-keys 6
        wait_for {[info_field tracking_total_keys] == 6}
        assert_equal 20 [llength [lsort -unique [invalidated $client]]]
    }

    test "tracking covers the keys that a script reads" {
        set client [tracker]
        $client EVAL {redis.call('GET', 'undeclared') redis.call('SET', KEYS[1], 1)} 1 declared
        r MSET undeclared 1 declared 2
        assert_equal undeclared [invalidated $client]
    }
}
