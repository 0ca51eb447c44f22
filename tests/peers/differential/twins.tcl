# Sends the same steps to both servers and collects what each replies and announces.
#
# Steps go in batches, each followed by a marker, and only replies whose bytes differ are parsed.

set ::marker end-of-step-5f3a
set ::marker_commands [encode_command PUBLISH $::marker ""][encode_command ECHO $::marker]

# Parses replies that have been read already.
oo::class create Recording {
    superclass Client
    variable bytes position

    constructor {recorded} {
        set bytes $recorded
        set position 0
    }

    method read_line {} {
        set line [my read_bytes [expr {[string first \r\n $bytes $position] - $position + 2}]]
        string range $line 0 end-2
    }

    method read_bytes {count} {
        string range $bytes $position [expr {[incr position $count] - 1}]
    }

    method replies {} {
        set replies {}
        while {$position < [string length $bytes]} {
            # A client's typed reply does not tell RESP2's two nulls apart.
            set is_null_array [string equal -length 3 *-1 [string range $bytes $position $position+2]]
            set reply [my read_typed]
            lappend replies [expr {$is_null_array ? {null array} : $reply}]
        }
        return $replies
    }
}

proc parse_replies {bytes} {
    set recording [Recording new $bytes]
    try {$recording replies} finally {$recording destroy}
}

# Reads until the separator has come so many times, and returns what came before each.
proc read_parts {client separator count} {
    set parts {}
    set bytes ""
    set start 0
    while {[llength $parts] < $count} {
        set end [string first $separator $bytes $start]
        if {$end >= 0} {
            lappend parts [string range $bytes $start $end-1]
            set start [expr {$end + [string length $separator]}]
        } else {
            # Valkey 9.1 at times leaves the rest of a pipeline unread until more arrives. An empty line is no command.
            for {set nudges 0} {![$client has_reply 20]} {incr nudges} {
                assert {$nudges < 3000} "no reply in step [llength $parts] of the batch"
                $client write \r\n
            }
            assert {![eof [$client channel]]} "in step [llength $parts] of the batch"
            append bytes [read [$client channel]]
        }
    }
    return $parts
}

# One of the two servers, with a connection for commands, one for keyspace events and some that block.
oo::class create Twin {
    variable server client listener waiters waiting

    constructor {started protocol} {
        set server $started
        set client [connect -server $server -resp $protocol]
        set listener [connect -server $server]
        $listener SUBSCRIBE $::marker
        $listener PSUBSCRIBE __keyevent@*
        set waiters [lmap _ {1 2 3} {connect -server $server -resp $protocol}]
        set waiting {}
    }

    method server {} {
        return $server
    }

    method send {bytes} {
        $client write $bytes
    }

    method replies {count} {
        read_parts $client ":1\r\n\$[string length $::marker]\r\n$::marker\r\n" $count
    }

    method events {count} {
        read_parts $listener [encode_command message $::marker ""] $count
    }

    # The ID comes back only when the server has run the command that was written with it.
    method start_waiting {commands} {
        foreach command $commands waiter [lrange $waiters 0 [llength $commands]-1] {
            $waiter write [encode_command CLIENT ID][encode_command {*}$command]
            dict set waiting $waiter [$waiter read]
        }
    }

    method stop_waiting {} {
        set replies {}
        dict for {waiter id} $waiting {
            $server CLIENT UNBLOCK $id
            lappend replies [$waiter read_raw]
        }
        set waiting {}
        return $replies
    }
}

# Defines the commands `ours` and `redis` until the enclosing scope ends.
proc pair_twins {our_server redis_server protocol} {
    Twin create ::ours $our_server $protocol
    Twin create ::redis $redis_server $protocol
    defer {ours destroy; redis destroy}
}

# Returns the bytes of our reply, Redis's reply, our events and Redis's events, each as a list by step.
proc run_on_twins {steps} {
    set bytes ""
    foreach step $steps {
        foreach command $step {
            append bytes [encode_command {*}$command]
        }
        append bytes $::marker_commands
    }
    ours send $bytes
    redis send $bytes
    set count [llength $steps]
    list [ours replies $count] [redis replies $count] [ours events $count] [redis events $count]
}
