# For `make crash-test-bugs`, which builds one simulator for each bug in this folder. Each must find a violation.

source tests/crash/helpers.tcl

set sound_simulator $simulator

foreach bug $::env(CRASH_BUGS) {
    test "the simulator catches a planted bug: $bug" {
        set simulator $sound_simulator-$bug
        foreach name [dict keys $scenarios] {
            set violation [find_violation $name [record $name] --states 500]
            if {$violation ne ""} break
        }
        assert {$violation ne ""} "no scenario found it"
        puts "$bug, in \"$name\":\n$violation\n"
    }
}
