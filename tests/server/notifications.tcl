# The "event key" pairs that the commands announce, under the given classes.
proc events_of {classes commands} {
    r CONFIG SET notify-keyspace-events E$classes
    set listener [connect]
    $listener PSUBSCRIBE __keyevent@0__:*
    foreach command $commands {
        r {*}$command
    }
    r PUBLISH __keyevent@0__:end {}
    set events {}
    while {[lindex [set message [$listener read]] 2] ne "__keyevent@0__:end"} {
        lappend events [lindex [split [lindex $message 2] :] 1] [lindex $message 3]
    }
    $listener close
    r FLUSHALL
    return $events
}

with_server {} {
    test "an event goes to the key's channel, then to the event's, of its database" {
        r CONFIG SET notify-keyspace-events KEA
        set listener [connect]
        $listener PSUBSCRIBE *
        r pipeline {{SELECT 12} {SET k v} {SELECT 0}}
        assert_equal {pmessage * __keyspace@12__:k set} [$listener read]
        assert_equal {pmessage * __keyevent@12__:set k} [$listener read]
    }

    test "nothing is sent without K or E, or after being switched off" {
        set listener [connect]
        $listener PSUBSCRIBE *
        foreach classes {A KE {}} {
            r CONFIG SET notify-keyspace-events $classes
            r SET k v
        }
        assert_equal {pong {}} [$listener PING]
        r FLUSHALL
    }

    test "asking how a missing key is stored is not a miss" {
        assert_equal {} [events_of m {{OBJECT ENCODING missing} {MEMORY USAGE missing}}]
    }

    set one_of_each {
        {SET a 1} {RPUSH b 1} {SADD c 1} {HSET d f 1} {ZADD e 1 m} {XADD f * n 1} {DEL a} {GET missing}
    }
    foreach {classes events} {
        $ {set a} l {rpush b} s {sadd c} h {hset d} z {zadd e} t {xadd f} g {del a} m {keymiss missing}
        n {new a new b new c new d new e new f}
        A {set a rpush b sadd c hset d zadd e xadd f del a}
    } {
        test "class $classes selects its events" {
            assert_equal $events [events_of $classes $one_of_each]
        }
    }

    test "expiry is announced without anyone touching the key" {
        r CONFIG SET notify-keyspace-events Ex
        set listener [connect]
        $listener SUBSCRIBE __keyevent@0__:expired
        r SET brief v PX 1
        assert_equal {message __keyevent@0__:expired brief} [$listener read]
    }

    test "stream events" {
        assert_equal [list xgroup-create s xadd s xadd s xtrim s xgroup-createconsumer s xgroup-createconsumer s \
            xgroup-setid s xgroup-delconsumer s xdel s xsetid s xgroup-destroy s] [events_of t {
            {XGROUP CREATE s g 0 MKSTREAM} {XADD s 1 n 1} {XADD s MAXLEN 1 2 n 2} {XTRIM s MAXLEN 5}
            {XREADGROUP GROUP g a STREAMS s >} {XCLAIM s g b 0 2} {XACK s g 2} {XGROUP CREATECONSUMER s g a}
            {XGROUP SETID s g 0} {XGROUP DELCONSUMER s g a} {XDEL s 2} {XDEL s 2} {XSETID s 9} {XGROUP DESTROY s g}
        }]
    }
}
