# A program that is built in the same way, but without a bug, must not be caught.
source tests/crash/bugs/helpers.tcl

set line {void flushAppendOnlyFile(void)}

test "an edit that changes nothing passes a scenario" {
    set bugs::recordings 1
    assert_equal "" [bugs::try_scenario $line $line "always, in brief"]
}

test "an edit that changes nothing passes a test" {
    assert_equal "" [bugs::try_test $line $line tests/aof/kill.tcl "a clean stop syncs the log"]
}
