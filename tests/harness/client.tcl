# A binary-safe RESP2 and RESP3 client. Any word that is not one of its methods is sent as a command.
#
# A plain reply is a Tcl value: a null is "", aggregates are lists (a map is a dict), a boolean is 0 or 1, and
# an error reply raises a Tcl error, or is its text when it sits inside an aggregate. A typed reply is
# {TYPE value} at every level. A raw reply is the bytes as they came.

namespace eval harness {
    variable reply_types {
        + status - error : integer $ bulk * array _ null , double # boolean ( bignum = verbatim ! error
        % map ~ set > push | attribute
    }
}

proc encode_command {args} {
    set bytes "*[llength $args]\r\n"
    foreach argument $args {
        append bytes "\$[string length $argument]\r\n" $argument "\r\n"
    }
    return $bytes
}

oo::class create Client {
    variable channel deferred consumed event seconds

    constructor {host port {defers 0}} {
        set channel [socket $host $port]
        chan configure $channel -translation binary -blocking 0 -buffersize 65536
        set deferred $defers
        set seconds 30
    }

    destructor {
        my close
    }

    method unknown {args} {
        my send {*}$args
        if {!$deferred} {
            my read
        }
    }

    method typed {args} {
        my send {*}$args
        my read_typed
    }

    method raw {args} {
        my send {*}$args
        my read_raw
    }

    # Sends a list of commands at once and returns their replies, with errors as text.
    method pipeline {commands} {
        puts -nonewline $channel [join [lmap command $commands {encode_command {*}$command}] ""]
        flush $channel
        lmap command $commands {my Plain [my read_typed]}
    }

    method send {args} {
        my write [encode_command {*}$args]
    }

    method write {bytes} {
        puts -nonewline $channel $bytes
        flush $channel
        while {[chan pending output $channel] > 0} {
            my Await writable
        }
    }

    method read {} {
        set reply [my read_typed]
        if {[lindex $reply 0] eq "error"} {
            throw REPLY [lindex $reply 1]
        }
        my Plain $reply
    }

    method read_typed {} {
        set consumed ""
        my Parse
    }

    method read_raw {} {
        my read_typed
        return $consumed
    }

    method read_line {} {
        while {[gets $channel line] < 0} {
            my Await readable
        }
        append consumed $line \n
        string range $line 0 end-1
    }

    method read_bytes {count} {
        set bytes [read $channel $count]
        while {[string length $bytes] < $count} {
            my Await readable
            append bytes [read $channel [expr {$count - [string length $bytes]}]]
        }
        append consumed $bytes
        return $bytes
    }

    # Whether bytes, or the end of the connection, arrive within the given time.
    method has_reply {{milliseconds 0}} {
        my Ready readable $milliseconds
    }

    # Waits until the server closes the connection, and returns what it sent first.
    method wait_closed {} {
        set bytes ""
        while {![catch {append bytes [read $channel]}] && ![eof $channel]} {
            my Await readable
        }
        return $bytes
    }

    method timeout {new_seconds} {
        set seconds $new_seconds
    }

    method channel {} {
        return $channel
    }

    method close {} {
        if {[info exists channel]} {
            catch {close $channel}
            unset channel
        }
    }

    method Ready {direction milliseconds} {
        set flag [my varname event]
        chan event $channel $direction "[list set $flag 1]; [list chan event $channel $direction {}]"
        set timer [after $milliseconds [list append $flag ""]]
        set event 0
        vwait $flag
        after cancel $timer
        # The timer may fire before Tcl has looked at the socket at all.
        if {!$event} update
        chan event $channel $direction {}
        return $event
    }

    method Await {direction} {
        if {[eof $channel]} {
            throw CLOSED "connection closed"
        }
        if {![my Ready $direction [expr {int(1000 * $seconds)}]]} {
            throw TIMEOUT "the connection was not $direction within $seconds s"
        }
    }

    method Parse {} {
        set line [my read_line]
        set marker [string index $line 0]
        set value [string range $line 1 end]
        if {![dict exists $::harness::reply_types $marker]} {
            error "not a RESP reply: [harness::printable $line]"
        }
        set type [dict get $::harness::reply_types $marker]
        if {$marker in {$ *} && $value == -1} {
            return {null {}}
        }
        if {$marker in {$ = !}} {
            set value [my read_bytes $value]
            assert_equal \r\n [my read_bytes 2] "after a bulk string"
        } elseif {$marker in {* ~ > % |}} {
            set count [expr {$marker in {% |} ? 2 * $value : $value}]
            for {set value {}} {$count > 0} {incr count -1} {
                lappend value [my Parse]
            }
        }
        if {$type eq "attribute"} {
            return [my Parse]
        }
        list $type $value
    }

    method Plain {reply} {
        lassign $reply type value
        switch $type {
            array - set - map - push {lmap element $value {my Plain $element}}
            boolean {expr {$value eq "t"}}
            verbatim {string range $value 4 end}
            default {return $value}
        }
    }
}

# Opens a connection that closes when the enclosing test ends. Options: -server S (default: the current one) or
# -port N, -host ADDRESS, -resp 3, and -deferred 1, with which commands return at once and `read` gets replies.
proc connect {args} {
    set options [dict merge {-host 127.0.0.1 -resp 2 -deferred 0} $args]
    if {![dict exists $options -port]} {
        set server [expr {[dict exists $options -server] ? [dict get $options -server] : [server]}]
        dict set options -port [$server port]
    }
    set client [Client new [dict get $options -host] [dict get $options -port] [dict get $options -deferred]]
    defer $client destroy
    if {[dict get $options -resp] == 3} {
        $client send HELLO 3
        $client read
    }
    return $client
}
