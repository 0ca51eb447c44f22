# Plants a bug in a copy of one source file, and has a scenario or a test of `make test` catch it. crash.mk says how
# to compile and link.

source tests/crash/helpers.tcl

namespace eval bugs {
    # Timing decides whether a recording meets a bug, so a scenario may be recorded this often.
    variable recordings 50
}

proc bugs::read_sources {folder} {
    variable sources
    foreach path [glob -nocomplain -directory $folder *.c] {
        set sources($path) [read_file $path]
    }
    foreach subfolder [glob -nocomplain -types d -directory $folder *] {
        read_sources $subfolder
    }
}

# Returns the path of the one source that holds `sound`, and its text with `buggy` in that place.
proc bugs::edit {sound buggy} {
    variable sources
    set pattern [regsub -all {\s+} [regsub -all {[^\w\s]} [string trim $sound] {\\&}] {\\s+}]
    set first_word [lindex [regexp -inline {\S+} $sound] 0]
    set places {}
    foreach path [array names sources] {
        if {[string first $first_word $sources($path)] < 0} continue
        foreach range [regexp -all -inline -indices -- $pattern $sources($path)] {
            lappend places $path $range
        }
    }
    assert {[llength $places] == 2} "(the text to replace must stand once in src, and stands at {$places}): $sound"
    lassign $places path range
    list $path [string replace $sources($path) {*}$range $buggy]
}

proc bugs::must_run {args} {
    set result [run_program $args -timeout 600]
    assert_equal 0 [dict get $result status] [dict get $result output]
}

# Returns a build folder that is the real one, but for the program that the test file runs.
proc bugs::build {sound buggy test_file} {
    assert {[info exists ::env(BUG_COMPILE)]} "(run this with make crash-test-bugs)"
    switch -glob $test_file {
        tests/crash/* {lassign [list tests/crash/crash-simulator $::env(BUG_SIMULATOR)] program objects}
        *.c {lassign [list [file rootname $test_file] $::build/objects/[file rootname $test_file].o] program objects}
        default {lassign [list redoubt-server $::build/objects/src/server/main.o] program objects}
    }
    set folder [temp_dir]
    must_run cp -rs {*}[glob $::build/redoubt-*] $::build/generated $::build/tests $folder
    file delete $folder/$program
    lassign [edit $sound $buggy] path text
    must_run {*}$::env(BUG_COMPILE) -iquote [file dirname $path] -c [write_file $folder/bug.c $text] -o $folder/bug.o
    must_run {*}$::env(BUG_LINK) $folder/bug.o {*}$objects {*}$::env(BUG_LIBRARIES) -o $folder/$program
    return $folder
}

# Each of these two returns what was found, or nothing.

proc bugs::try_scenario {sound buggy name} {
    variable recordings
    set ::simulator [build $sound $buggy tests/crash/]/tests/crash/crash-simulator
    foreach _ [lrepeat $recordings {}] {
        if {[catch {record $name} recording details]} {
            if {[regexp -line {assertion failed.*} $recording finding]} {
                return $finding
            }
            return -options $details $recording
        }
        if {[regexp -line {VIOLATION.*} [find_violation $name $recording --states 300] finding]} {
            return $finding
        }
        file delete $recording
    }
}

proc bugs::try_test {sound buggy test_file name} {
    set command [list [info nameofexecutable] tests/run.tcl --build [build $sound $buggy $test_file] \
        --seed $::seed --only $name $test_file]
    set output [dict get [run_program $command -env [list TMPDIR [temp_dir]] -timeout 170] output]
    assert_no_match "*0 passed, 0 failed*" "\n$output" "$test_file has no such test"
    foreach {- failed finding} [regexp -all -inline -line {^FAIL \S+: (.*)\n\s*(.*)} $output] {
        if {[string match *$name* $failed]} {
            return $finding
        }
    }
    assert_match "* 0 failed*" $output "something else failed"
}

# bug NAME SOUND BUGGY scenario NAME, or bug NAME SOUND BUGGY test FILE NAME. Any white space in SOUND matches any.
proc bug {name sound buggy catcher args} {
    test "$name still applies" {
        bugs::edit $sound $buggy
        assert {$catcher eq "scenario" ? [dict exists $::scenarios {*}$args] : [file exists [lindex $args 0]]}
    }
    test "$name is caught" {
        set finding [bugs::try_$catcher $sound $buggy {*}$args]
        assert {$finding ne ""} "(the $catcher passes: $args)"
        puts "$name: $finding"
    }
}

bugs::read_sources src
