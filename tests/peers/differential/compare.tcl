# Runs random steps on the twins, and fails at a difference that is not allowed.

source tests/peers/differential/twins.tcl

# Loads the allowances for a peer: one of start_peer's, or "installed". Call it once, before any comparison.
proc compare_with {peer} {
    speak_only_to $peer
    set ::is_7_0 [expr {$peer eq "installed" && [is_redis_7_0]}]
    foreach part [list allowed_replies allowed_commands {*}[expr {$peer ne "installed" ? "allowed_$peer" : ""}]] {
        uplevel #0 [list source tests/peers/differential/$part.tcl]
    }
}

proc report_difference {what command ours redis} {
    fail [join [list "The $what differ, with --seed $::seed" \
        "command: [harness::printable $command]" "ours:    [harness::printable $ours]" \
        "theirs:  [harness::printable $redis]"] \n]
}

proc compare_reply {command ours redis} {
    if {![replies_agree $command $ours $redis]} {
        report_difference replies $command $ours $redis
    }
}

# The replies inside EXEC's are compared as those of their own commands.
proc compare_replies {step our_bytes redis_bytes} {
    if {$our_bytes eq $redis_bytes} return
    set queued {}
    foreach command $step ours [parse_replies $our_bytes] redis [parse_replies $redis_bytes] {
        if {$command eq "EXEC" && [lindex $ours 0] eq "array" && [lindex $redis 0] eq "array"} {
            foreach command $queued ours [lindex $ours 1] redis [lindex $redis 1] {
                compare_reply $command $ours $redis
            }
            continue
        }
        compare_reply $command $ours $redis
        if {$redis eq {status QUEUED}} {
            lappend queued $command
        }
    }
}

# As {DB:EVENT KEY} pairs.
proc parse_events {bytes} {
    lmap message [parse_replies $bytes] {
        lassign [lindex $message 1] - - channel key
        list [string map {__keyevent@ "" __: :} [lindex $channel 1]] [lindex $key 1]
    }
}

proc compare_events {step our_bytes redis_bytes has_failed} {
    if {$our_bytes eq $redis_bytes} return
    set ours [parse_events $our_bytes]
    set redis [parse_events $redis_bytes]
    if {![events_agree $step $ours $redis $has_failed]} {
        report_difference events [join $step " ; "] $ours $redis
    }
}

# Open: SPOP's picks and the time in a new ID.
proc may_diverge {command} {
    expr {[lindex $command 0] eq "SPOP" || ([lindex $command 0] eq "XADD" && "*" in $command)}
}

# Each server loses the other's picks too, so both must remove as many.
proc compare_picks {key our_bytes redis_bytes} {
    set picks [lmap reply [parse_replies $our_bytes$redis_bytes] {
        lassign $reply type value
        if {$type eq "bulk"} {list $value} elseif {[is_aggregate $type]} {lmap member $value {lindex $member 1}}
    }]
    compare_steps [list [list [list SREM $key {*}[concat {*}$picks]] [list SMEMBERS $key]]]
}

# Deletes what chance or the clock has touched, so that a seed always leads through the same data.
proc reconcile {command our_bytes redis_bytes} {
    lassign $command name key
    if {$name eq "SPOP"} {
        compare_picks $key $our_bytes $redis_bytes
    }
    compare_steps [list [list [list DEL $key]]]
}

# A command that may diverge ends its batch, and is left out where a transaction would go on from its result.
proc next_batch {waiting} {
    set steps {}
    while {[llength $steps] < 100} {
        set step [random_step]
        set ends_batch [expr {1 in [lmap command $step {may_diverge $command}]}]
        if {$ends_batch && [llength $step] > 1} continue
        set step [comparable_step $step $waiting]
        if {$step eq ""} continue
        lappend steps $step
        if {$ends_batch} break
    }
    return $steps
}

# Returns the bytes of both servers' replies to the last step.
proc compare_steps {steps} {
    lassign [run_on_twins $steps] our_replies redis_replies our_events redis_events
    foreach step $steps ours $our_replies redis $redis_replies our_step $our_events redis_step $redis_events {
        compare_replies $step $ours $redis
        compare_events $step $our_step $redis_step [string match *-ERR* $ours]
    }
    list $ours $redis
}

# Runs a batch while up to three clients are blocked, and returns the number of its steps.
proc compare_batch {} {
    set waiting [lmap _ [lrepeat [random_int 4] {}] {random_waiting_command}]
    set steps [next_batch $waiting]
    ours start_waiting $waiting
    redis start_waiting $waiting
    lassign [compare_steps $steps] ours redis
    lassign [list [ours stop_waiting] [redis stop_waiting]] our_wakes redis_wakes
    set last [lindex $steps end 0]
    if {[may_diverge $last]} {
        reconcile $last $ours $redis
    }
    # A new entry that woke a client has each server's own time in its ID.
    if {![may_diverge $last] || [lindex $last 0] ne "XADD"} {
        foreach command $waiting ours $our_wakes redis $redis_wakes {
            compare_replies [list $command] $ours $redis
        }
    }
    llength $steps
}

# The deadline of each field, by name. One that came from the clock counts as 0, and Redis 7 has none.
set ::field_deadlines_script {
    local names, deadlines = redis.pcall('HKEYS', KEYS[1]), {}
    table.sort(names)
    for i, name in ipairs(names) do
        local deadline = redis.pcall('HPEXPIRETIME', KEYS[1], 'FIELDS', 1, name)[1] or -1
        deadlines[i] = math.abs(deadline - 4e12) < 1e9 and deadline or math.min(deadline, 0)
    end
    return deadlines
}

# Each command reads a value of one type whole, and fails alike on both servers for the others.
proc reads_of {key} {
    set reads [lmap read {
        {PEXPIRETIME %} {GET %} {LRANGE % 0 -1} {SMEMBERS %} {HGETALL %} {ZRANGE % 0 -1 WITHSCORES}
        {XINFO STREAM % FULL COUNT 0}
    } {
        lset read [lsearch $read %] $key
    }]
    lappend reads [list EVAL $::field_deadlines_script 1 $key]
}

proc compare_data {} {
    set keyspaces [[ours server] INFO keyspace][[redis server] INFO keyspace]
    set steps {}
    foreach db [lsort -unique [regexp -all -inline {\d+(?=:keys)} $keyspaces]] {
        set select [list [list SELECT $db] {KEYS *}]
        lappend steps $select {*}[lmap key [lsort [lindex [[ours server] pipeline $select] 1]] {reads_of $key}]
    }
    compare_steps [lappend steps {{SELECT 0}}]
}

# Each step counts as one command, even a transaction or one with preparations.
proc compare_commands {count} {
    while {$count > 0} {
        for {set batch 0} {$batch < 20} {incr batch} {
            incr count -[compare_batch]
        }
        compare_data
    }
}
