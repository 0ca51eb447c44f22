# Where a command could rightly leave different data on the two servers, it is left out or the data is prepared for
# it. The reasons are named as in allowed_replies.tcl.

# For later releases: patterns of whole commands, and a test of whole steps.
set ::left_out {}

proc is_step_left_out {step} {
    return 0
}

proc is_left_out {command} {
    foreach pattern $::left_out {
        if {[regexp $pattern "$command "]} {
            return 1
        }
    }
    switch -glob [lindex $command 0] {
        ZRANK - ZREVRANK {
            # 7.2: these take WITHSCORE.
            expr {$::is_7_0 && [llength $command] == 4}
        }
        XREAD - XREADGROUP {
            # 7.2: a timeout that overflows is refused. Later: the ID + has a meaning, or an error of its own.
            expr {($::is_7_0 && [string match {*BLOCK 9223372036854775807*} $command]) ||
                ($::left_out eq "" && "+" in $command)}
        }
        SORT - SORT_RO {
            # Open: which of the elements that tie fall within the limit.
            expr {"BY" in $command && "ALPHA" in $command && "LIMIT" in $command}
        }
        RESTORE - RESTORE-ASKING {
            # Ours: a deadline that overflows is refused.
            expr {[lindex $command 2] eq "9223372036854775807" && "ABSTTL" ni $command}
        }
        BITFIELD {
            # Ours: the lowest integers saturate downwards.
            string match {*SAT *-92233720368547758*} $command
        }
        GEO* {
            # Ours: searches work on the map's eastern and northern edges too.
            expr {"180" in $command || "85.05112878" in $command}
        }
        default {return 0}
    }
}

# A command that runs Lua code if the key has the type.
proc if_type {key type code} {
    list EVAL "if redis.call('TYPE', KEYS\[1\]).ok == '$type' then $code end" 1 $key
}

# A command that deletes a sorted set if the Lua condition holds for any `score` and the `previous` one.
proc delete_if_score {key condition} {
    if_type $key zset [format {
        local entries = redis.call('ZRANGE', KEYS[1], 0, -1, 'WITHSCORES')
        for i = 2, #entries, 2 do
            local score, previous = tonumber(entries[i]), tonumber(entries[i - 2])
            if %s then return redis.call('DEL', KEYS[1]) end
        end
    } $condition]
}

proc comparable_sort {command} {
    set key [lindex $command 1]
    # Open: the order of a set that is not sorted, and of a set or sorted set that is sorted BY text that ties.
    set patterns [lmap at [lsearch -all -exact $command BY] {lindex $command $at+1}]
    if {[lsearch -not $patterns {*\**}] >= 0} {
        set unordered [expr {"STORE" in $command ? {} : {set}}]
    } else {
        set unordered [expr {$patterns ne "" && "ALPHA" in $command ? {set zset} : {}}]
    }
    set commands [lmap type $unordered {if_type $key $type {redis.call('DEL', KEYS[1])}}]
    # Ours: SORT does not fail for an earlier command's number that was out of range. A good one clears that.
    lappend commands {ZADD no-key XX 1 member} $command
    # Ours: SORT leaves a sorted set's encoding alone. Loading the set again undoes Redis's change.
    lappend commands [if_type $key zset {redis.call('RESTORE', KEYS[1], 0, redis.call('DUMP', KEYS[1]), 'REPLACE')}]
}

proc preparations_for_7_0 {command key} {
    set before {}
    switch [lindex $command 0] {
        XCLAIM - XAUTOCLAIM {
            # 7.2: the consumer is created even if it gets nothing.
            lappend before [list XGROUP CREATECONSUMER {*}[lrange $command 1 3]]
        }
        XREADGROUP {
            # 7.2: the same.
            foreach stream [lrange $command [lsearch -exact $command STREAMS]+1 end] {
                lappend before [list XGROUP CREATECONSUMER $stream {*}[lrange $command 2 3]]
            }
        }
        XSETID {
            # 7.2: an ID below the highest deleted one is refused.
            lappend before [list {*}[if_type $key stream {
                local deleted, time = redis.call('XINFO', 'STREAM', KEYS[1])[10], tonumber(ARGV[1]:match('^%d*'))
                if deleted ~= '0-0' and (time or 0) <= tonumber(deleted:match('^%d*')) then
                    redis.call('DEL', KEYS[1])
                end
            }] [lindex $command 2]]
        }
    }
    return $before
}

proc comparable_commands {command} {
    if {[is_left_out $command]} return
    set name [lindex $command 0]
    set key [lindex $command [expr {$name in {ZRANGESTORE GEOSEARCHSTORE OBJECT} ? 2 : 1}]]
    set before [expr {$::is_7_0 ? [preparations_for_7_0 $command $key] : {}}]
    switch -glob $name {
        SORT* {return [comparable_sort $command]}
        Z* {
            # Open: what a range of names means where the scores differ.
            if {[string match *LEX* $command]} {
                lappend before [delete_if_score $key {previous and score ~= previous}]
            }
        }
        GEORADIUS* - GEOSEARCH* {
            # Open: the order of places that are equally far, as are most scores that GEOADD did not write.
            lappend before [delete_if_score $key {score == previous or score < 1e6 or score >= 2^52}]
        }
        SCAN - RANDOMKEY {
            # Open: which expired keys these come upon.
            lappend before {SCAN 0 COUNT 100000}
        }
        BITFIELD {
            # Ours: a string that grows is announced and logged, even if every write to it fails.
            if {"FAIL" in $command} {
                lappend command OVERFLOW WRAP INCRBY u1 0 1
            }
        }
        PFADD {
            # Ours: a corrupt HyperLogLog stays as it is, where Redis adds elements until one meets the damage.
            if {[llength $command] > 3} {
                lappend before [if_type $key string {
                    local count = redis.pcall('PFCOUNT', KEYS[1], KEYS[1])
                    if type(count) == 'table' and count.err:find('INVALIDOBJ') then redis.call('DEL', KEYS[1]) end
                }]
            }
        }
        OBJECT {
            # The allowance for the encoding of small sets must not cover hashes.
            lappend before [if_type $key hash {return redis.call('OBJECT', 'ENCODING', KEYS[1])}]
        }
    }
    lappend before $command
}

# Ours: a result that is stored over a key of another type wakes those who wait for it.
proc before_storing {command waiting} {
    if {![string match *STORE* $command]} return
    set waited_for [concat {*}$waiting]
    lmap word $command {
        if {$word ni $waited_for || ![string is lower [string index $word 0]]} continue
        list DEL $word
    }
}

# The step to run in the place of a generated one, while other clients are in the `waiting` commands. Each of those
# has one key. 7.2: a woken command runs again from its first key, where 7.0 serves the key that woke it.
proc comparable_step {step waiting} {
    if {[is_step_left_out $step]} return
    concat {*}[lmap command $step {
        # Open: the order in which SWAPDB wakes those on different keys.
        if {[lindex $command 0] eq "SWAPDB" && [llength $waiting] > 1} continue
        list {*}[before_storing $command $waiting] {*}[comparable_commands $command]
    }]
}
