# DIGEST beside xxhsum, for every length at which XXH3 changes its method and for many between.

with_server {} {
    test "DIGEST is the 64-bit XXH3 of the value" {
        set lengths {65535 65536 65537 300000}
        for {set length 0} {$length <= 2200} {incr length} {
            lappend lengths $length
        }
        set bytes [random_bytes 301000]
        set dir [temp_dir]
        foreach length $lengths {
            set value [string range $bytes [set start [random_int 1000]] [expr {$start + $length - 1}]]
            write_file $dir/length-$length $value
            r SET $length $value
        }
        set files [lmap length $lengths {string cat length- $length}]
        set output [dict get [run_program [list xxhsum -H3 {*}$files] -cwd $dir] stdout]
        assert_equal [regexp -all -inline {[0-9a-f]{16}} $output] [lmap length $lengths {r DIGEST $length}]
    }
}
