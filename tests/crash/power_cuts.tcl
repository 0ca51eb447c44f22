# Cuts the power at the steps of each scenario.

source tests/crash/helpers.tcl

# More than this from one recording would be much alike, so a long run makes many recordings.
set states_per_recording 1500

if {[is_long_run]} {
    set wanted_states $::env(CRASH_STATES)
} else {
    set wanted_states [expr {[is_sanitized] ? 1000 : 6000}]
}
set sparseness [expr {[is_sanitized] && ![is_long_run] ? 2 : 1}]

set scenarios_left [dict size $scenarios]
foreach name [dict keys $scenarios] {
    test "no power cut breaks a promise: $name" {
        set before [array size tried_states]
        set share [expr {max($wanted_states - $before, 0) / $scenarios_left + 1}]
        set missing $share
        while {$missing > 0} {
            assert_no_violation $name [record $name] --sparseness $sparseness \
                --states [expr {min($missing, $states_per_recording)}]
            set missing [expr {[is_long_run] ? $before + $share - [array size tried_states] : 0}]
        }
        assert {[array size tried_states] > $before}
    }
    incr scenarios_left -1
}

print_totals "Power cuts"
