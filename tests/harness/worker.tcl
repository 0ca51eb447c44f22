# Runs one test file for tests/run.tcl: tclsh worker.tcl FILE OPTIONS

# With this encoding a character is a byte everywhere: in scripts, files, arguments and sockets.
encoding system iso8859-1
chan configure stdout -buffering line -encoding iso8859-1

lassign $argv test_file harness_options
set root [file dirname [file dirname [file dirname [file normalize [info script]]]]]
set build [dict get $harness_options build]
set seed [dict get $harness_options seed]
cd $root

foreach part {process files assertions suite ports client server peers unit} {
    source $root/tests/harness/$part.tcl
}

harness::run_file $test_file
