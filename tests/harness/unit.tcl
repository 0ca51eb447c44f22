# Runs the program built from a tests/unit/NAME_test.c and reports the tests that check.h prints.

proc harness::run_unit_tests {source} {
    set name [file rootname [file tail $source]]
    set program $::build/tests/unit/$name
    set result [run_program [list $program] -timeout [dict get $::harness_options timeout] \
        -env [list TEST_SEED $::seed TMPDIR [temp_dir] ASAN_OPTIONS allocator_may_return_null=1]]
    set detail {}
    set verdicts {}
    foreach line [split [dict get $result stdout] \n] {
        if {![regexp {^(ok|FAIL) (\S+)$} $line -> verdict test]} {
            lappend detail $line
            continue
        }
        lappend verdicts $verdict
        if {[is_selected "$name $test"]} {
            report [expr {$verdict eq "ok" ? "pass" : "fail"}] $test [join $detail \n]
        }
        set detail {}
    }
    set expected_status [expr {"FAIL" in $verdicts}]
    if {[dict get $result status] ne $expected_status || [llength $verdicts] == 0} {
        report fail $name "$program ended with [dict get $result status] after [llength $verdicts]\
            tests\n[join $detail \n][dict get $result stderr]"
    }
}
