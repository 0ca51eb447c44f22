# Records a scenario, and has the simulator check the recording. docs/crash-simulator.md explains both.

source tests/crash/client_helpers.tcl
source tests/crash/crowd_helpers.tcl

set simulator $::build/tests/crash/crash-simulator
set scenarios {}
set wanted_states [expr {[info exists ::env(CRASH_STATES)] ? $::env(CRASH_STATES) : 0}]

# The fingerprint of each disk that has been tried, with the number of crashes that led to it.
array set tried_states {}

# Options:
#   -prepare SCRIPT   Runs before the start. It may fill $folder, and set ::digest to match.
#   -sync-ms N        The longest real time that a sync takes. A real millisecond is up to 50 on the server's clock.
#   -short-turns 1    The server's clock runs slowly instead, so that it finds its disk fast.
#   -small-limits 1   Kilobytes take the paths that are meant for megabytes.
#   -classic 1        Some writes are logged without checksums, so sectors must reach the disk in order.
#   -restartable 1    After a kill at any moment, a start with the same directives keeps the promise.
proc scenario {name directives args} {
    dict set ::scenarios $name [dict merge {-prepare {} -sync-ms 3 -short-turns 0 -small-limits 0 -restartable 0 -classic 0} \
        [lrange $args 0 end-1] [dict create directives $directives body [lindex $args end]]]
}

source tests/crash/scenario_helpers.tcl
source tests/crash/place_helpers.tcl

# If a planned kill cuts the body short, a new server takes some more writes.
proc play {body} {
    try {
        if {$::digest ne ""} {
            assert_equal $::digest [r DEBUG DIGEST] "the data after the start"
        }
        apply [list {} $body]
        shut_down
    } on error {problem details} {
        if {!$::is_swept || [lsearch -glob [faults_met] {kill *}] < 0} {
            set panic [regexp -inline -line {assertion failed.*} [[server] log]]
            fail "[join $panic]\n[harness::explain $problem $details]\nThe server's log ends:\n[[server] log_tail]"
        }
        start_after_kill
        promise $::promise
        writes 2
        shut_down
    }
}

# `faults` are laid over the scenario, as in plan_faults. Returns the recording's path, and leaves in ::met the
# faults that happened, and in ::missed what the scenario was to reach and did not.
proc record {name {faults {}}} {
    set scenario [dict get $::scenarios $name]
    set recording [temp_dir]/recording
    set folder [temp_dir]
    set ::is_swept [set ::expects_errors [expr {$faults ne ""}]]
    lassign {0 {} {}} ::planned_faults ::missed ::digest
    regexp {promise (\w+)} [dict get $scenario body] -> ::promise
    set directives [dict merge {appendonly yes enable-debug-command yes} [dict get $scenario directives]]
    set wrapper [list $::simulator record $recording --faults [join $faults] \
        --longest-sync-us [expr {1000 * [dict get $scenario -sync-ms]}] \
        --short-turns [dict get $scenario -short-turns] --small-limits [dict get $scenario -small-limits] --]
    harness::in_scope [info level] {
        apply [list folder [dict get $scenario -prepare]] $folder
        new_server $directives -dir $folder -wrapper $wrapper
        start_despite_faults
        play [dict get $scenario body]
        set ::met [faults_met]
        if {![has_met_all_faults]} {
            lappend ::missed "a planned fault"
        }
    }
    return $recording
}

# Returns the simulator's report of a violation, or nothing.
proc find_violation {name recording args} {
    set directives [dict get $::scenarios $name directives]
    set flags {}
    dict for {directive value} [dict filter $directives key aof-*] {
        lappend flags --$directive $value
    }
    set is_classic [dict get $::scenarios $name -classic]
    set result [run_program [list $::simulator check $recording --seed [random_int 1000000000] \
        --in-order $is_classic {*}$args -- {*}$flags] -timeout 3600]
    foreach {- fingerprint crashes} [regexp -all -inline -line {^state (\S+) (\d)$} [dict get $result stdout]] {
        set ::tried_states($fingerprint) $crashes
    }
    if {[dict get $result status] eq "0"} {
        assert_match "*state *" [dict get $result stdout] "no state was tried"
        return ""
    }
    assert_equal 1 [dict get $result status] [dict get $result stderr]
    return "[dict get $result stderr]To see every step: $::simulator show $recording"
}

proc assert_no_violation {name recording args} {
    set violation [find_violation $name $recording {*}$args]
    if {$violation ne ""} {
        fail $violation
    }
    assert {$::is_swept || $::missed eq ""} "(the scenario did not reach: [join $::missed {, }])"
    file delete $recording
}

# Whether this is `make crash-test`.
proc is_long_run {} {
    expr {$::wanted_states > 0}
}

proc print_totals {what} {
    if {[is_long_run]} {
        set second [dict size [dict filter [array get ::tried_states] value 2]]
        puts "$what: [array size ::tried_states] distinct states, $second of them after a second crash"
    }
}
