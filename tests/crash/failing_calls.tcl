# Makes a call of a scenario fail, and then perhaps another soon after. The server must get over that by itself, or
# refuse to start and then start, and no power cut afterwards may break a promise.

source tests/crash/helpers.tcl

set failed_calls 0
set second_faults 0

# Returns false if the scenario ended before the first fault.
proc try_faults {name args} {
    set recording [record $name $args]
    if {$::met eq ""} {
        return 0
    }
    assert_no_violation $name $recording --from-fault 1 --sparseness 3 --states 10
    incr ::failed_calls
    incr ::second_faults [expr {[llength $::met] > 1}]
    return 1
}

# Tries one call in `stride`, on average. `followed` is the share of them after which a second one fails.
proc sweep {name kind stride followed} {
    set before $::failed_calls
    for {set call [expr {1 + [random_int [expr {min($stride, 3)}]]}]} {1} {incr call [expr {1 + [random_int [expr {2 * $stride - 1}]]}]} {
        set faults [list [list $kind any $call]]
        if {rand() < $followed} {
            lappend faults [list [random_choice {error no-space short-write}] any [expr {1 + [random_int 8]}]]
        }
        if {![try_faults $name {*}$faults]} break
    }
    assert {$::failed_calls > $before} "no call failed"
}

proc fault_kinds {name} {
    list error no-space short-write {*}[if {[dict get $::scenarios $name -restartable]} {list kill}]
}

set brief "always, in brief"
foreach kind [fault_kinds $brief] {
    test "no failed call breaks a promise: $brief, $kind" {
        sweep $brief $kind [expr {[is_long_run] ? 1 : [is_sanitized] ? 6 : $kind eq "error" ? 1 : 2}] 0
    }
}

test "no second fault breaks a promise: $brief" {
    sweep $brief error [expr {[is_long_run] ? 1 : 4}] 1
    assert {$second_faults > 0}
}

# The scenarios with faults of their own are left out, since they wait for just those.
foreach name [if {[is_long_run]} {dict keys $scenarios}] {
    if {[string match *plan_faults* [dict get $scenarios $name body]]} continue
    foreach kind [fault_kinds $name] {
        test "no failed call breaks a promise: $name, $kind" {
            sweep $name $kind [expr {max(1, 1200000 / $wanted_states)}] 0.5
        }
    }
}

print_totals "$failed_calls failed calls, $second_faults of them followed by another"
