# The checks that guard the project must be able to fail.

proc check_includes {path header} {
    set tree [temp_dir]
    file mkdir $tree/src $tree/deps [file dirname $tree/$path]
    write_file $tree/$path "#include \"$header\"\n"
    run_program [list $::root/.ci/check-includes] -cwd $tree
}

test "the include check accepts a room's own headers and those of rooms above" {
    foreach {path header} {
        src/aof/aof.c aof/state.h  src/aof/aof.c rdb/load.h  src/os/ae.c base/slice.h  deps/lua/vm.c base/slice.h
    } {
        assert_equal 0 [dict get [check_includes $path $header] status] "$path $header"
    }
}

test "the include check refuses every other direction" {
    foreach {path header} {
        src/rdb/load.c aof/batch.h  deps/lua/vm.c os/log.h  src/script/eval.c repl/feed.h
        src/os/ae.c ../store/db.h  src/attic/old.c base/slice.h
    } {
        assert_match "status \[1-9\]* stdout ?$path:1: *" [check_includes $path $header]
    }
}

test "the include check keeps the order of the log's folders" {
    foreach {path header status} {
        src/aof/rewrite/diff.c aof/append/output.h 0  src/aof/append/flush.c aof/rewrite/diff.h 1
        src/aof/append/flush.c aof/state.h 0  src/aof/append/flush.c aof/aof.h 1  src/aof/format/reader.c aof/state.h 1
    } {
        assert_equal $status [expr {[dict get [check_includes $path $header] status] != 0}] "$path $header"
    }
}

test "the include check refuses a circle among the log's modules" {
    set tree [temp_dir]
    file mkdir $tree/src/aof/append $tree/deps
    write_file $tree/src/aof/append/a.c "#include \"aof/append/a.h\"\n#include \"aof/append/b.h\"\n"
    write_file $tree/src/aof/append/b.h "#include \"aof/append/c.h\"\n"
    assert_equal 0 [dict get [run_program [list $::root/.ci/check-includes] -cwd $tree] status]
    write_file $tree/src/aof/append/c.c "#include \"aof/append/a.h\"\n"
    assert_match "status \[1-9\]* *loop*aof/append/b*" [run_program [list $::root/.ci/check-includes] -cwd $tree]
}

proc run_test_file {script args} {
    set folder [temp_dir]
    set command [list [info nameofexecutable] tests/run.tcl [write_file $folder/sample.tcl $script] {*}$args]
    set result [run_program $command -env [list TMPDIR $folder]]
    list [dict get $result status] [lindex [split [string trim [dict get $result stdout]] \n] end]
}

test "the runner counts passes, failures and skips, and selects by name" {
    set script {
        test good {assert_equal 1 1}
        test bad {assert_equal 1 2}
        test absent {skip "not here"}
    }
    assert_equal {1 {1 passed, 1 failed, 1 skipped}} [run_test_file $script]
    assert_equal {0 {1 passed, 0 failed}} [run_test_file $script --only good]
    assert_equal {0 {1 passed, 0 failed, 1 skipped}} [run_test_file $script --skip bad]
    assert_equal {1 {0 passed, 0 failed}} [run_test_file $script --only nothing]
}

test "the runner fails a file that exits, breaks or prints a sanitizer report" {
    foreach script {
        {exit 0}
        {no_such_command}
        {run_program {sh -c {echo "a.c:1:2: runtime error: shift" >&2}}}
    } {
        assert_equal {1 {1 passed, 1 failed}} [run_test_file "test good {}; $script"] $script
    }
}

test "each tool's man page names every flag of its --help" {
    foreach main [glob -tails -directory src/tools */main.c] {
        set tool [string map {_ -} [file dirname $main]]
        set page [string map {\\- -} [read_file docs/man/redoubt-$tool.1]]
        set flags [regexp -all -inline -- {--[a-z][a-z-]+} [dict get [run_program [list [program $tool] --help]] output]]
        assert_not_equal {} $flags $tool
        foreach flag $flags {
            assert {[string first $flag $page] >= 0} "redoubt-$tool $flag"
        }
    }
}
