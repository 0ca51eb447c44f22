#!/usr/bin/env tclsh
# Runs test files in parallel, each in a process of its own, and adds up what they report.

package require Tcl 8.6
encoding system iso8859-1

set root [file dirname [file dirname [file normalize [info script]]]]
source $root/tests/harness/process.tcl

set usage {Usage: tclsh tests/run.tcl [options] [file or folder ...]

With no file, runs the C unit tests and every tests/AREA/*.tcl outside tests/peers and tests/bench.

  --only TEXT    run the tests whose name contains TEXT (a glob pattern; may be repeated)
  --skip TEXT    leave those out
  --build DIR    where the programs are (default: build)
  --redis        run against the installed redis-server instead of Redoubt
  --jobs N       files to run at once (default: two for each core)
  --timeout N    seconds that a file may go without finishing a test (default: 180)
  --seed N       seed for random tests (default: 1)
  --keep         keep the temporary folders
  --verbose      name each test that passes}

proc refuse {message} {
    puts stderr $message
    exit 2
}

proc parse_arguments {arguments} {
    set ::options [dict create only {} skip {} build $::root/build redis 0 timeout 180 seed 1 keep 0 \
        verbose 0 jobs [expr {2 * [exec nproc]}] paths {}]
    while {[llength $arguments] > 0} {
        set arguments [lassign $arguments word]
        set name [string range $word 2 end]
        switch -glob -- $word {
            --only - --skip - --build - --jobs - --timeout - --seed {
                if {[llength $arguments] == 0} {
                    refuse "$word needs a value"
                }
                set arguments [lassign $arguments value]
                dict [expr {$name in {only skip} ? "lappend" : "set"}] ::options $name $value
            }
            --redis - --keep - --verbose {dict set ::options $name 1}
            --help {puts $::usage; exit 0}
            -* {refuse "Unknown option $word\n$::usage"}
            default {dict lappend ::options paths $word}
        }
    }
    dict set ::options build [file normalize [dict get $::options build]]
}

proc files_in {folder} {
    lmap path [glob -nocomplain -directory $folder *.tcl *_test.c] {
        if {[string match *helpers.tcl $path]} continue
        set path
    }
}

# The largest files come first, so that the run does not end on one long file.
proc find_files {paths} {
    if {[llength $paths] == 0} {
        set paths [lmap folder [glob -types d -directory $::root/tests *] {
            if {[file tail $folder] in {bench harness peers}} continue
            set folder
        }]
    }
    set files {}
    foreach path $paths {
        if {![file exists $path]} {
            refuse "No such test file or folder: $path"
        }
        set path [file normalize $path]
        lappend files {*}[expr {[file isdirectory $path] ? [files_in $path] : [list $path]}]
    }
    lsort -command {apply {{a b} {expr {[file size $b] - [file size $a]}}}} $files
}

proc start_worker {path} {
    set command [list [info nameofexecutable] $::root/tests/harness/worker.tcl $path $::options]
    set channel [open |[list {*}[dying_with_parent $command] < /dev/null 2>@1]]
    chan configure $channel -blocking 0
    set ::workers($channel) [dict create name [string map [list $::root/ ""] $path] passed 0 failed 0 \
        finished 0 processor_seconds 0 timer "" test "(set-up)" started [clock milliseconds]]
    chan event $channel readable [list read_worker $channel]
    restart_timer $channel
}

proc restart_timer {channel} {
    after cancel [dict get $::workers($channel) timer]
    set delay [expr {1000 * [dict get $::options timeout]}]
    dict set ::workers($channel) timer [after $delay [list time_out $channel]]
}

proc time_out {channel} {
    exec sh -c "kill -KILL [pid $channel]"
    finish_worker $channel "timed out"
}

proc record_failure {channel test detail} {
    set title "[dict get $::workers($channel) name]: $test"
    dict incr ::workers($channel) failed
    lappend ::failures $title
    puts "FAIL $title\n    [string map {\n "\n    "} $detail]"
}

# A worker's reports are lines of the form "@@ KIND HEX(NAME) HEX(DETAIL)". Any other line is passed on.
proc read_worker {channel} {
    while {[gets $channel line] >= 0} {
        if {![regexp {@@ (\w+) (\w*) (\w*)$} $line -> kind test detail]} {
            puts $line
            continue
        }
        set test [binary decode hex $test]
        restart_timer $channel
        switch $kind {
            begin {dict set ::workers($channel) test $test}
            pass {
                dict incr ::workers($channel) passed
                if {[dict get $::options verbose]} {
                    puts "  ok $test ([binary decode hex $detail])"
                }
            }
            fail {record_failure $channel $test [binary decode hex $detail]}
            skip {
                incr ::skipped
                puts "skip $test: [binary decode hex $detail]"
            }
            end {
                dict set ::workers($channel) finished 1
                dict set ::workers($channel) processor_seconds [binary decode hex $detail]
            }
        }
    }
    if {[eof $channel]} {
        finish_worker $channel "ended early"
    }
}

proc finish_worker {channel trouble} {
    close $channel
    if {![dict get $::workers($channel) finished]} {
        record_failure $channel [dict get $::workers($channel) test] "The file $trouble."
    }
    set worker $::workers($channel)
    unset ::workers($channel)
    dict with worker {
        after cancel $timer
        incr ::passed $passed
        if {$passed + $failed > 0} {
            set seconds [expr {([clock milliseconds] - $started) / 1000.0}]
            puts [format "%-4s %-40s %4d tests %6.1f s %6.1f s of CPU" [expr {$failed ? "FAIL" : "ok"}] $name \
                [expr {$passed + $failed}] $seconds $processor_seconds]
        }
    }
}

proc run_files {queue} {
    while {[llength $queue] > 0 || [array size ::workers] > 0} {
        if {[llength $queue] > 0 && [array size ::workers] < [dict get $::options jobs]} {
            set queue [lassign $queue path]
            start_worker $path
        } else {
            vwait ::workers
        }
    }
}

set passed 0
set skipped 0
set failures {}
array set workers {}
chan configure stdout -buffering line

parse_arguments $argv
run_files [find_files [dict get $options paths]]

foreach title $failures {
    puts "failed: $title"
}
puts "$passed passed, [llength $failures] failed[expr {$skipped ? ", $skipped skipped" : ""}]"
exit [expr {$passed == 0 || [llength $failures] > 0}]
