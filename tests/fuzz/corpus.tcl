foreach source [lsort [glob $::root/tests/fuzz/*_fuzz.c]] {
    regexp {([^/]+)_fuzz\.c$} $source -> name
    test "the $name fuzz target passes its seeds and past findings" {
        set inputs [glob $::root/tests/fuzz/corpus/$name/*]
        set run [run_program [list [file normalize $::build/tests/fuzz/${name}_replay] {*}$inputs]]
        assert_equal 0 [dict get $run status] [string range [dict get $run stderr] end-3000 end]
        assert_match "*replayed [llength $inputs]*" [dict get $run stdout]
    }
}
