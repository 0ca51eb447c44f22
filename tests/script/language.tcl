# The interpreter alone. Each .expected file is what `lua5.1 PROGRAM` prints; tests/peers/lua.tcl checks that.
source tests/script/helpers.tcl

foreach program [corpus_programs] {
    test "[file tail $program] prints what Lua 5.1 does, also with a collection after every allocation" {
        assert_same_lines [recorded_output $program] [run_lua $program]
        assert_same_lines [recorded_output $program] [run_lua --collect-always $program]
    }
}

test "collecting after every allocation does not change what random programs compute" {
    set generator [program_generator 4]
    assert_same_lines [run_lua $generator] [run_lua --collect-always $generator]
}
