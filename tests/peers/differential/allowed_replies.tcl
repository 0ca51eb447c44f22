# How replies and events may differ from Redis's. Each allowance names its reason: "Open" for an order, a random pick
# or the clock, "Ours" for a choice in docs/differences.md, and, only beside 7.0, "7.2" for what that release changed.

# --- Pairs of replies: patterns for the command's name, our reply and Redis's ---

set ::allowed_pairs [concat {*}[lmap {reason rows} {
    "7.2: these errors are new, or worded anew" {
        XREAD* {ERR Unbalanced 'xread*} {ERR Unbalanced XREAD*}
        B* {ERR timeout is out of range} {ERR timeout is negative}
        LPOS {ERR value is out of range, value must between -9223372036854775807 and *} *
    }
    "7.2: a woken XREAD waits on if the new entry is gone already, where 7.0 replies without entries" {
        XREAD * {{bulk stream?} {array {}}}
        XREAD * {{array {{bulk stream?} {array {}}}}}
    }
    "Open: a list or set near the limit has either encoding, by the order in which it was built" {
        OBJECT listpack hashtable
        OBJECT hashtable listpack
        OBJECT listpack quicklist
        OBJECT quicklist listpack
    }
    "Ours: a whole number that INCRBYFLOAT wrote is an int like any other" {
        OBJECT int embstr
    }
} {expr {[string match 7.2:* $reason] && !$::is_7_0 ? {} : $rows}}]]

# --- Parts of replies ---

set ::allowances {}

# The body sees `command` and a typed reply as `type` and `value`, and blanks out the difference in them.
proc allow {names body} {
    foreach name $names {
        dict lappend ::allowances $name [list {command type value} "$body\nlist \$type \$value"]
    }
}

proc is_aggregate {type} {
    expr {$type in {array set map}}
}

# Open: the order of a hash table. This comes first: later allowances can make two members look alike.
allow {KEYS SMEMBERS SINTER SUNION SDIFF HKEYS HVALS} {
    set value [lsort $value]
}
allow HGETALL {
    set value [lsort -stride 2 $value]
}
allow {SCAN SSCAN} {
    lset value 1 1 [lsort [lindex $value 1 1]]
}
allow {HSCAN ZSCAN} {
    set order [expr {[lsearch -regexp $command {^NO(VALUES|SCORES)$}] >= 0 ? {} : {-stride 2}}]
    lset value 1 1 [lsort {*}$order [lindex $value 1 1]]
}

# 7.2: doubles print in their shortest form. Ours: so they do in ZSCAN. Open: the sign of a zero, which only the large
# encoding keeps, so that it depends on when a set was converted.
proc with_plain_doubles {lengthens type value} {
    if {[is_aggregate $type]} {
        set value [lmap element $value {with_plain_doubles $lengthens {*}$element}]
    } elseif {$lengthens && $type in {double bulk} && [regexp {^-?\d+(\.\d+|(\.\d+)?e[-+]\d+|\d{15})$} $value]} {
        set value [format %.17g $value]
    } elseif {$value eq "-0"} {
        set value 0
    }
    list $type $value
}
allow {
    ZADD ZINCRBY ZSCORE ZMSCORE ZRANGE ZREVRANGE ZRANGEBYSCORE ZREVRANGEBYSCORE ZPOPMIN ZPOPMAX BZPOPMIN BZPOPMAX
    ZMPOP BZMPOP ZUNION ZINTER ZDIFF ZSCAN
} {
    lassign [with_plain_doubles [expr {$::is_7_0 || [lindex $command 0] eq "ZSCAN"}] $type $value] type value
}

# Open: how much a scan covers, unless it is asked for everything.
allow {SCAN SSCAN HSCAN ZSCAN} {
    set cursor [lindex $command [expr {[lindex $command 0] eq "SCAN" ? 1 : 2}]]
    if {$cursor ne "0" || ![regexp {COUNT 100000( TYPE \S+)?$} $command]} {
        set value {}
    }
}

# Open: random picks, and the bytes of a payload. Only the shape of the reply is compared.
proc shape {type value} {
    if {[is_aggregate $type]} {
        return [list $type [lmap element $value {shape {*}$element}]]
    }
    list $type {}
}
allow {RANDOMKEY SPOP SRANDMEMBER HRANDFIELD ZRANDMEMBER DUMP} {
    lassign [shape $type $value] type value
}

# Open: the clock, a counter that rises by chance, and whether a small number is shared.
allow OBJECT {
    if {[lindex $command 1] in {IDLETIME FREQ REFCOUNT}} {
        set value {}
    }
}

# Open: the clock, and the shape of a stream's index. 7.2: consumers have an active time, and a group's counts are
# right after a trim or a deletion.
proc without_fields {names type value} {
    if {![is_aggregate $type]} {
        return [list $type $value]
    }
    set kept {}
    for {set i 0} {$i < [llength $value]} {incr i} {
        if {[lindex $value $i 0] eq "bulk" && [lindex $value $i 1] in $names} {
            incr i
        } else {
            lappend kept [without_fields $names {*}[lindex $value $i]]
        }
    }
    list $type $kept
}
allow XINFO {
    set names {idle seen-time radix-tree-keys radix-tree-nodes inactive active-time}
    if {$::is_7_0} {
        lappend names entries-read lag
    }
    lassign [without_fields $names $type $value] type value
}

# --- Open: the clock. The servers run a command at different moments. ---

# The generator's absolute deadlines and stream IDs have a range of their own, and must be equal.
proc are_close_times {ours redis {unit_ms 1}} {
    expr {[string is entier -strict $ours] && [string is entier -strict $redis] && min($ours, $redis) >= 0 &&
          abs($ours - $redis) * $unit_ms <= 60000 && abs($ours * $unit_ms - 4e12) > 1e9}
}

proc are_all_close {ours redis unit_ms} {
    expr {0 ni [lmap our_time $ours redis_time $redis {
        expr {$our_time eq $redis_time || [are_close_times [lindex $our_time 1] [lindex $redis_time 1] $unit_ms]}
    }]}
}

# A pending entry, at any depth, ends on a time and its number of deliveries.
proc agree_but_for_delivery_times {ours redis} {
    lassign [list {*}$ours {*}$redis] type elements redis_type redis_elements
    if {![is_aggregate $type] || $type ne $redis_type || [llength $elements] != [llength $redis_elements]} {
        return [string equal $ours $redis]
    }
    set is_pending [expr {[llength $elements] in {3 4} && [lindex $elements end 0] eq "integer"}]
    if {$is_pending && [are_close_times [lindex $elements end-1 1] [lindex $redis_elements end-1 1]]} {
        lset elements end-1 [lindex $redis_elements end-1]
    }
    expr {0 ni [lmap element $elements other $redis_elements {agree_but_for_delivery_times $element $other}]}
}

proc differ_by_clock {name ours redis} {
    lassign [list [lindex $ours 1] [lindex $redis 1]] our_value redis_value
    switch $name {
        TTL - EXPIRETIME {are_close_times $our_value $redis_value 1000}
        PTTL - PEXPIRETIME {are_close_times $our_value $redis_value}
        HTTL - HEXPIRETIME {are_all_close $our_value $redis_value 1000}
        HPTTL - HPEXPIRETIME {are_all_close $our_value $redis_value 1}
        XADD {are_close_times [lindex [split $our_value -] 0] [lindex [split $redis_value -] 0]}
        XPENDING - XINFO {agree_but_for_delivery_times $ours $redis}
        default {return 0}
    }
}

# --- The verdicts ---

# For later releases: pairs of a pattern and its replacement, applied to each event. An empty one is dropped.
# They may also replace events_of_step.
set ::event_spellings {}

proc events_of_step {step events} {
    return $events
}

proc respelt {step events} {
    foreach {pattern replacement} $::event_spellings {
        set events [lsearch -all -inline -not -exact [lmap event $events {regsub $pattern $event $replacement}] ""]
    }
    events_of_step $step $events
}

proc replies_agree {command ours redis} {
    set name [lindex $command 0]
    foreach {name_pattern our_pattern redis_pattern} $::allowed_pairs {
        if {[string match $name_pattern $name] && [string match $our_pattern [lindex $ours 1]] &&
            [string match $redis_pattern [lindex $redis 1]]} {
            return 1
        }
    }
    if {[lindex $ours 0] ne [lindex $redis 0] || [lindex $ours 0] in {error status null}} {
        return [string equal $ours $redis]
    }
    foreach allowance [expr {[dict exists $::allowances $name] ? [dict get $::allowances $name] : {}}] {
        set ours [apply $allowance $command {*}$ours]
        set redis [apply $allowance $command {*}$redis]
    }
    expr {$ours eq $redis || [differ_by_clock $name $ours $redis]}
}

# Open: in which order a command comes upon expired and missing keys, how often it misses one, and whether it
# looks before it refuses an argument.
proc events_agree {step ours redis has_failed} {
    string equal {*}[lmap events [list [respelt $step $ours] [respelt $step $redis]] {
        set misses [lsort -unique [lsearch -all -inline -index 0 $events *:keymiss]]
        list [lsearch -all -inline -not -index 0 -regexp $events {:(keymiss|expired)$}] \
            [lsort [lsearch -all -inline -index 0 $events *:expired]] [expr {$has_failed ? "" : $misses}]
    }]
}
