# Cuts the power at the steps of each scenario. A long run records them again and again, until it has enough states.

source tests/crash/helpers.tcl

if {[is_long_run]} {
    lassign {1000 1} states_per_recording sparseness
} elseif {[is_sanitized]} {
    lassign {30 4} states_per_recording sparseness
} else {
    lassign {120 2} states_per_recording sparseness
}

set round 0
while {[incr round] == 1 || ($is_sound && [array size tried_states] < $wanted_states)} {
    set passed 0
    foreach name [dict keys $scenarios] {
        test "no power cut breaks a promise: $name[expr {$round > 1 ? ", round $round" : ""}]" {
            assert_no_violation $name [record $name] --states $states_per_recording --sparseness $sparseness
            incr passed
        }
    }
    set is_sound [expr {$passed == [dict size $scenarios]}]
}

print_totals "Power cuts"
