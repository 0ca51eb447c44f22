# How Valkey 9.1 may differ. The reasons are named as in allowed_replies.tcl and allowed_later.tcl, and "Redis" marks
# a newer command on which the two differ, where we answer as Redis does.

source tests/peers/differential/allowed_later.tcl

allow_pairs {
    "Later: the error names the member" {
        GEO* {ERR could not decode*} {ERR member * does not exist}
    }
    "Later: an unknown type is an error" {
        SCAN * {ERR unknown type name*}
    }
    "Later: the unit is checked before the end" {
        BITCOUNT {ERR value is not an integer*} {ERR syntax error}
    }
    "Redis: a small hash with deadlines stays compact" {
        OBJECT listpack* hashtable
        EVAL listpack* hashtable
    }
}

# Redis: the words of the errors, and which of two comes first.
foreach name {HEXPIRE* HPEXPIRE* HTTL HPTTL HPERSIST HGETEX HSETEX HGETDEL MSETEX} {
    lappend ::allowed_pairs $name {ERR *} {ERR *} $name {WRONGTYPE *} {ERR *} $name {ERR *} {WRONGTYPE *}
}

# Redis: the word FIELDS cannot be any other, and options may follow the list.
lappend ::left_out {^H(P?TTL|P?EXPIRE\w*|PERSIST|GETDEL|[GS]ETEX) (?!.* FIELDS )} {^H.* FIELDS .* NX $}

# Redis: + finds the last entry also when a later one has been deleted.
lappend ::left_out {^XREAD .*\+}

# Later: a score cannot begin with a space.
lappend ::left_out {^[BZ].*\{ 1\}}

# Redis: seconds are rounded up. HPEXPIRETIME is compared in full.
allow HEXPIRETIME {
    set value [lmap time $value {expr {min(0, [lindex $time 1])}}]
}

# Later: WATCH and MULTI abort the transaction that they are in.
proc is_step_left_out {step} {
    set opening [lsearch -exact $step MULTI]
    expr {$opening >= 0 && [lsearch -start $opening+1 -regexp $step {^(WATCH|MULTI)\M}] >= 0}
}

# Later: a key that is given a past deadline has expired.
lappend ::event_spellings {:expired } {:del }

# Redis: a field that is given a past deadline is deleted, and has no event for the deadline.
lappend ::event_spellings {:hexpired } {:hdel }

# Redis: the order of MSETEX's events.
proc events_of_step {step events} {
    if {[lsearch -regexp $step {^HSETEX .*[EP]X(AT)? (\d{1,2}|1\d{9}) }] >= 0} {
        set events [lsearch -all -inline -not -index 0 $events *:hexpire]
    }
    expr {[lsearch -index 0 $step MSETEX] >= 0 ? [lsort $events] : $events}
}
