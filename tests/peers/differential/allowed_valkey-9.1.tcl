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
}

# Later: WATCH and MULTI abort the transaction that they are in.
proc is_step_left_out {step} {
    set opening [lsearch -exact $step MULTI]
    expr {$opening >= 0 && [lsearch -start $opening+1 -regexp $step {^(WATCH|MULTI)\M}] >= 0}
}

# Later: a key that is given a past deadline has expired.
lappend ::event_spellings {:expired } {:del }

# Redis: the order of MSETEX's events.
proc events_of_step {step events} {
    expr {[lsearch -index 0 $step MSETEX] >= 0 ? [lsort $events] : $events}
}
