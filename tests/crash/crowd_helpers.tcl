# Many clients at once: writers that do not wait for their replies, readers on their heels, blocked clients and a
# subscriber. Nobody looks at a reply here, since the simulator sees each one leave.

source tests/random/helpers.tcl

oo::class create Member {
    variable client owed

    constructor {} {
        set client [Client new 127.0.0.1 [[server] port]]
        set owed 0
    }

    destructor {
        $client destroy
    }

    method post {commands} {
        $client write [encode_all $commands]
        incr owed [llength $commands]
    }

    method is_idle {} {
        for {} {$owed > 0 && [$client has_reply]} {incr owed -1} {
            $client read_typed
        }
        expr {$owed == 0}
    }

    method catch_up {} {
        for {} {$owed > 0} {incr owed -1} {
            $client read_typed
        }
    }
}

namespace eval crowd {
    variable members
}

proc crowd::gather {} {
    variable members
    foreach {role count} {writer 3 generated 2 reader 4 waiter 3 subscriber 1} {
        for {set members($role) {}} {$count > 0} {incr count -1} {
            lappend members($role) [Member new]
            defer [lindex $members($role) end] destroy
        }
    }
    r CONFIG SET notify-keyspace-events KEA
    [any subscriber] post {{PSUBSCRIBE *}}
    [any subscriber] catch_up
    variable twins [lrange [regexp -inline {(twin) shares its slot with (\w+)} [[server] log]] 1 2]
}

proc crowd::any {role} {
    variable members
    random_choice $members($role)
}

# Only a client with nothing outstanding can show that its own reply came too early.
proc crowd::ask_idle {role args} {
    variable members
    foreach member $members($role) {
        if {[$member is_idle]} {
            return [$member post $args]
        }
    }
}

# PING waits for nothing, so its reply only shows that the server has had a turn.
proc crowd::next_turn {} {
    r PING
}

# --- What the crowd does ---

proc crowd::write {} {
    [any writer] post [random_pipeline]
    ask_idle reader [random_choice {
        {GET counter} {GET key0} {STRLEN key1} {MGET key0 key1 key2} {LLEN journal} {PEXPIRETIME timed} {XLEN stream}
        {HLEN hash} {SCARD set} {LLEN counter} DBSIZE {KEYS *} {SCAN 0} {EVAL {return redis.call('GET', 'text')} 0}
    }]
}

# Commands of every kind, and a read of a key that one of them names.
proc crowd::generate {} {
    set commands [generated_commands 4]
    [any generated] post $commands
    set keys [lsearch -all -inline -regexp [concat {*}$commands] {^[a-z]{3,}\d$}]
    ask_idle reader [list [random_choice {EXISTS TYPE DUMP}] [random_choice [linsert $keys end spare0]]]
}

# Any command, on the heels of a change to its key. That may be the same command, whose work it then finds done.
proc crowd::follow {} {
    for {set key ""} {$key eq ""} {set key [lsearch -inline -regexp $command {^[a-z]{3,}\d$}]} {
        set command [lindex [generated_commands 1] 0]
    }
    if {[string toupper [lindex $command 0]] eq "WATCH"} return
    [any writer] post [list [random_choice [list $command [list DEL $key] [list SET $key [incr ::serial]]]]]
    next_turn
    ask_idle reader $command
}

proc crowd::remove {} {
    set key key[random_int 3]
    [any writer] post [list [random_choice [list [list DEL $key] [list UNLINK $key] [list RENAME $key moved]]]]
    ask_idle reader [list [random_choice {EXISTS GET DEL}] $key]
}

proc crowd::hand_over_job {} {
    ask_idle waiter [random_choice [list {BLPOP jobs 0} {BLMOVE jobs taken LEFT RIGHT 0} {XREAD BLOCK 0 STREAMS stream $}]]
    [any writer] post [list [list RPUSH jobs [incr ::serial]]]
}

proc crowd::wait_for_generated {} {
    ask_idle waiter [random_waiting_command]
}

proc crowd::publish {} {
    [any writer] post [list MULTI {INCR counter} [list PUBLISH news [incr ::serial]] EXEC]
}

proc crowd::write_twins {} {
    variable twins
    [any writer] post [lmap key $twins {list SET $key [incr ::serial]}]
    ask_idle reader [list GET [lindex $twins 0]]
}

# One client's writes, each in a turn of its own.
proc crowd::keep_writing {} {
    set writer [any writer]
    for {set left 7} {$left > 0} {incr left -1} {
        $writer post [list [list SET key[random_int 3] [string repeat [incr ::serial]. 50]]]
        next_turn
    }
}

proc crowd::catch_up {} {
    variable members
    foreach member [concat $members(writer) $members(generated) $members(reader)] {
        $member catch_up
    }
}

# --- For scenarios ---

# Runs the body with a crowd connected to the current server.
proc with_crowd {body} {
    harness::in_scope [expr {[info level] - 1}] "crowd::gather;$body"
}

# Returns with commands in flight.
proc crowd_acts {steps} {
    for {} {$steps > 0} {incr steps -1} {
        crowd::[random_choice {
            write write write write generate generate generate follow follow remove remove hand_over_job hand_over_job
            wait_for_generated publish publish write_twins write_twins keep_writing catch_up
        }]
        crowd::next_turn
    }
}

# Writes, reads and messages pile up behind one sync. Each round takes nine turns of the server's loop.
proc crowd_outruns_disk {rounds} {
    tell syncs stall
    for {} {$rounds > 0} {incr rounds -1} {
        crowd::keep_writing
        foreach act {write publish} {
            crowd::$act
            crowd::next_turn
        }
    }
    tell syncs go-on
    crowd::catch_up
}

# Every reply of these waits for the log, so the server has no reason to hand its syncs to a thread.
proc crowd_only_writes {rounds} {
    for {} {$rounds > 0} {incr rounds -1} {
        for {set left [random_choice {1 1 2 3}]} {$left > 0} {incr left -1} {
            [crowd::any writer] post [list [list [random_choice {INCRBY APPEND}] number[random_int 9] 1]]
        }
        crowd::catch_up
    }
}

# Like write_until.
proc crowd_acts_until {condition} {
    for {set left 12} {$left > 0 && ![uplevel 1 [list expr $condition]]} {incr left -1} {
        crowd_acts 3
        after [random_choice {0 0 1 19 21}]
    }
    uplevel 1 [list wait_for $condition]
}
