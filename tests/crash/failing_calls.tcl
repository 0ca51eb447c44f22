# Makes the Nth file call of a scenario fail, for every N. The server must get over it by itself, or refuse to start
# and then start, and no power cut afterwards may break a promise.

source tests/crash/helpers.tcl

set faults {--no-space --io-error --short-write}

if {[is_long_run]} {
    set names [dict keys $scenarios]
} else {
    set names {"always, in brief"}
}
set stride [expr {[is_sanitized] && ![is_long_run] ? 6 : 1}]
set sparseness [expr {[is_long_run] ? 1 : 3}]

proc has_fault {recording} {
    string match "*: fault in *" [dict get [run_program [list $::simulator show $recording]] stdout]
}

set failed_calls 0
foreach name $names {
    foreach fault $faults {
        test "no failed call breaks a promise: $name, [string range $fault 2 end]" {
            set first [expr {1 + [random_int $stride]}]
            for {set call $first} {[has_fault [set recording [record $name [list $fault $call]]]]} {incr call $stride} {
                assert_no_violation $name $recording --from-fault 1 --sparseness $sparseness --states 10
                incr failed_calls
            }
            assert {$call > $first} "no call failed"
        }
    }
}

print_totals "$failed_calls failed calls"
