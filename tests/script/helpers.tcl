# Shared by the tests of scripts and of the interpreter.

proc lua {source args} {
    r EVAL $source 0 {*}$args
}

proc library {name body} {
    return "#!lua name=$name\n$body"
}

# Starts a request that runs until it is killed, and returns its connection once others get -BUSY.
proc start_busy {args} {
    set slow_scripts [[server] count_log "*Slow script detected*"]
    set runner [connect -deferred 1]
    $runner {*}$args
    [server] wait_for_log "*Slow script detected*" [incr slow_scripts]
    assert_error BUSY* {r PING}
    return $runner
}

# What a command prints. It must succeed.
proc output_of {args} {
    set result [run_program $args -cwd $::root]
    assert_equal {0 {}} [list [dict get $result status] [dict get $result stderr]]
    dict get $result stdout
}

proc run_lua {args} {
    output_of [file normalize $::build/tests/run-lua] {*}$args
}

proc corpus_programs {} {
    lmap path [lsort [glob $::root/tests/lua/corpus/*.lua]] {string cat tests/lua/corpus/ [file tail $path]}
}

proc recorded_output {program} {
    read_file $::root/[file rootname $program].expected
}

# A file that writes and runs `count` random programs.
proc program_generator {count} {
    set path [temp_dir]/generate.lua
    write_file $path "SEED = [random_int 1000000000] COUNT = $count [read_file $::root/tests/lua/generate.lua]"
    return $path
}

proc assert_same_lines {expected actual} {
    foreach expected_line [split $expected \n] actual_line [split $actual \n] {
        assert_equal $expected_line $actual_line
    }
}
