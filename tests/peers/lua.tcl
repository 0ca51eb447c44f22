# Our interpreter beside lua5.1.
source tests/script/helpers.tcl

foreach program [corpus_programs] {
    test "lua5.1 prints the recorded output of [file tail $program]" {
        assert_same_lines [recorded_output $program] [output_of lua5.1 $program]
    }
}

test "random programs print the same" {
    set generator [program_generator 1000]
    assert_same_lines [output_of lua5.1 $generator] [run_lua $generator]
}

test "random programs print the same with a collection after every allocation" {
    set generator [program_generator 30]
    assert_same_lines [output_of lua5.1 $generator] [run_lua --collect-always $generator]
}
