# Records a scenario, and has the simulator check the recording. docs/crash-simulator.md explains both.

source tests/crash/client_helpers.tcl

set simulator $::build/tests/crash/crash-simulator
set scenarios {}
set wanted_states [expr {[info exists ::env(CRASH_STATES)] ? $::env(CRASH_STATES) : 0}]

# The fingerprint of each disk that has been tried, with the number of crashes that led to it.
array set tried_states {}

# Options: -prepare SCRIPT runs before the start, and may fill $folder and set ::digest to match. -sync-ms N is the
# longest real time that a sync takes. A real millisecond is up to 50 on the server's clock.
proc scenario {name directives args} {
    dict set ::scenarios $name [dict merge {-prepare {} -sync-ms 3} [lrange $args 0 end-1] \
        [dict create directives $directives body [lindex $args end]]]
}

source tests/crash/scenario_helpers.tcl

# `fault` is empty, or a flag such as --io-error and the number of the call. Returns the recording's path.
proc record {name {fault {}}} {
    set scenario [dict get $::scenarios $name]
    set recording [temp_dir]/recording
    set folder [temp_dir]
    set ::expects_errors [expr {$fault ne ""}]
    set ::digest [string repeat 0 40]
    set directives [dict merge {appendonly yes enable-debug-command yes} [dict get $scenario directives]]
    set wrapper [list $::simulator record $recording {*}$fault \
        --longest-sync-us [expr {1000 * [dict get $scenario -sync-ms]}] --]
    harness::in_scope [info level] {
        apply [list folder [dict get $scenario -prepare]] $folder
        new_server $directives -dir $folder -wrapper $wrapper
        start_on_same_data
        apply [list {} [dict get $scenario body]]
        shut_down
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
    set is_classic [expr {[dict exists $directives aof-checksum]}]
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
