proc subscriber {args} {
    set client [connect]
    $client send {*}$args
    foreach name [lrange $args 1 end] {
        assert_equal [list [string tolower [lindex $args 0]] $name] [lrange [$client read] 0 1]
    }
    return $client
}

proc read_replies {client count} {
    lmap unused [lrepeat $count x] {$client read}
}

with_server {} {
    test "a message reaches channel subscribers, then matching patterns" {
        set exact [subscriber SUBSCRIBE news.tech other]
        set both [subscriber PSUBSCRIBE news.* x?]
        $both SUBSCRIBE news.tech
        assert_equal 3 [r PUBLISH news.tech "a\r\n\0b"]
        assert_equal [list message news.tech "a\r\n\0b"] [$exact read]
        assert_equal [list message news.tech "a\r\n\0b"] [$both read]
        assert_equal [list pmessage news.* news.tech "a\r\n\0b"] [$both read]
        assert_equal 0 [r PUBLISH nobody x]
    }

    test "confirmations count channels with patterns, and shard channels apart" {
        set client [connect]
        $client send SUBSCRIBE a a b
        assert_equal {{subscribe a 1} {subscribe a 1} {subscribe b 2}} [read_replies $client 3]
        assert_equal {psubscribe a 3} [$client PSUBSCRIBE a]
        assert_equal {ssubscribe a 1} [$client SSUBSCRIBE a]
        assert_equal {unsubscribe c 3} [$client UNSUBSCRIBE c]
        assert_equal {unsubscribe a 2} [$client UNSUBSCRIBE a]
        assert_equal {unsubscribe b 1} [$client UNSUBSCRIBE]
        assert_equal "*3\r\n\$11\r\nunsubscribe\r\n\$-1\r\n:1\r\n" [$client raw UNSUBSCRIBE]
        assert_equal {punsubscribe a 0} [$client PUNSUBSCRIBE]
        assert_error "ERR Can't execute 'get'*" {$client GET a}
        assert_equal {sunsubscribe a 0} [$client SUNSUBSCRIBE]
        assert_equal {} [$client GET a]
    }

    test "shard channels are a namespace of their own" {
        set shard [subscriber SSUBSCRIBE orders]
        set pattern [subscriber PSUBSCRIBE orders*]
        assert_equal {1 1} [list [r PUBLISH orders plain] [r SPUBLISH orders sharded]]
        assert_equal {smessage orders sharded} [$shard read]
        assert_equal {pmessage orders* orders plain} [$pattern read]
    }

    test "PUBSUB and INFO describe the subscriptions, which end with the connection" {
        set clients [list [subscriber SUBSCRIBE one two] [subscriber SUBSCRIBE two] [subscriber SSUBSCRIBE three] \
            [subscriber PSUBSCRIBE p*] [subscriber PSUBSCRIBE p* q*]]
        wait_for {[lsort [r PUBSUB CHANNELS]] eq {one two} && [r PUBSUB NUMPAT] == 2}
        assert_equal two [r PUBSUB CHANNELS t*]
        assert_equal {two 2 three 0} [r PUBSUB NUMSUB two three]
        assert_equal three [r PUBSUB SHARDCHANNELS]
        assert_equal {two 0 three 1} [r PUBSUB SHARDNUMSUB two three]
        assert_equal {2 2 1} [lmap name {pubsub_channels pubsub_patterns pubsubshard_channels} {info_field $name}]
        assert_error "ERR unknown subcommand or wrong number*" {r PUBSUB CHANNELS a b}
        foreach client $clients {
            $client close
        }
        wait_for {[r PUBSUB CHANNELS] eq {} && [r PUBSUB NUMPAT] == 0 && [r PUBSUB SHARDCHANNELS] eq {}}
    }

    test "a RESP2 subscriber may PING and RESET" {
        set client [subscriber SUBSCRIBE reset]
        assert_equal {pong {}} [$client PING]
        assert_equal RESET [$client RESET]
        assert_equal PONG [$client PING]
        assert_equal 0 [r PUBLISH reset x]
    }

    test "RESP3 subscribers get pushes and may run anything" {
        set client [connect -resp 3]
        assert_equal ">3\r\n\$9\r\nsubscribe\r\n\$1\r\nc\r\n:1\r\n" [$client raw SUBSCRIBE c]
        set old [subscriber SUBSCRIBE c]
        assert_equal PONG [$client PING]
        r PUBLISH c m
        assert_equal ">3\r\n\$7\r\nmessage\r\n\$1\r\nc\r\n\$1\r\nm\r\n" [$client read_raw]
        assert_equal "*3\r\n\$7\r\nmessage\r\n\$1\r\nc\r\n\$1\r\nm\r\n" [$old read_raw]
    }

    test "a publisher's own message follows the whole reply" {
        set client [connect -resp 3]
        $client SUBSCRIBE own
        assert_equal 1 [$client PUBLISH own first]
        assert_equal {message own first} [$client read]
        assert_equal {1 PONG} [lindex [$client pipeline {MULTI {PUBLISH own second} PING EXEC}] end]
        assert_equal {message own second} [$client read]
    }

    test "CLIENT REPLY OFF silences neither confirmations nor messages" {
        set client [connect -resp 3]
        $client send CLIENT REPLY OFF
        assert_equal {subscribe quiet 1} [$client SUBSCRIBE quiet]
        r PUBLISH quiet m
        assert_equal {message quiet m} [$client read]
    }

    test "every subscriber gets every message, in order" {
        set clients [lmap unused [lrepeat 20 x] {subscriber SUBSCRIBE fan}]
        set messages [lmap size {1 20000 3 200000 5 6} {string repeat $size [expr {$size / 4 + 1}]}]
        assert_equal [lrepeat 6 20] [r pipeline [lmap message $messages {list PUBLISH fan $message}]]
        foreach client $clients {
            assert {[lmap reply [read_replies $client 6] {lindex $reply 2}] eq $messages}
        }
    }

    test "a subscriber that never reads is dropped at its limit, and the others stay" {
        defer r CONFIG SET client-output-buffer-limit {pubsub 32mb 8mb 60}
        r CONFIG SET client-output-buffer-limit {pubsub 1mb 0 0}
        subscriber SUBSCRIBE flood
        set reader [subscriber SUBSCRIBE flood]
        set message [string repeat x 100000]
        for {set sent 0} {[r PUBLISH flood $message] == 2} {incr sent} {
            assert {$sent < 1000}
            $reader read
        }
        assert {$sent >= 10}
        assert_equal {flood 1} [r PUBSUB NUMSUB flood]
        $reader read
        assert_equal {pong {}} [$reader PING]
    }
}
