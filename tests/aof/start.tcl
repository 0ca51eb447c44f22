# What a start makes of a log that is cut, unreadable or on a full disk.
source tests/aof/helpers.tcl

proc fill_and_stop {count} {
    foreach n [numbers $count] {
        r SET key:$n [string repeat v 200]
    }
    [server] stop
}

proc check_log {args} {
    set env [dict create LD_PRELOAD [file normalize $::build/tests/faulty_disk.so] FAULTY_DISK $::faults]
    run_program [list [program check-aof] {*}$args [log_path]] -env $env
}

proc cut_log {length} {
    write_file [log_path] [string range [read_file [log_path]] 0 $length-1]
}

test "an unreadable sector is reported with its offset, and --fix keeps what lies on both sides of it" {
    start_faulty
    fill_and_stop 100
    set before [read_file [log_path]]
    fault_on unreadable 10000
    assert_match "*cannot be read at offset 8192: Input/output error*--fix*" [[server] start_fails]
    assert_match "status 1 *cannot be read at offset 8192: Input/output error*--fix*" [check_log]
    assert_match "status 1 *Input/output error*untouched*" [check_log --reseal]
    assert_match "status 0 *" [check_log --fix --yes]
    fault_off unreadable
    set mended [read_file [log_path]][read_file [[server] dir]/[files_like *.cut-*]]
    assert {$mended eq [string replace $before 8192 12287 [string repeat \0 4096]]}
    [server] start
    assert_between 25 35 [r DBSIZE]
}

test "a log loads in less address space than it is long" {
    if {[is_sanitized]} {skip "the sanitizers need address space of their own"}
    start_faulty
    fill_and_stop 1
    set file [open [log_path] r+]
    chan truncate $file [expr {160 << 20}]
    close $file
    set result [run_program [list prlimit --as=[expr {150 << 20}] [program check-aof] [log_path]]]
    assert_match "status 3 *torn tail*" $result
}

foreach policy {always everysec} {
    test "a torn tail on a full disk under $policy: reads are served, and writes once it has been saved" {
        start_faulty [list appendfsync $policy]
        fill_and_stop 3
        append_file [log_path] "*3\r\n\$3\r\nSE"
        set before [read_file [log_path]]
        fault_on full
        [server] start
        assert_equal 3 [r DBSIZE]
        assert_error {MISCONF*No space left*} {r SET new 1}
        wait_for {[info_field aof_write_errors] >= 2}
        assert_equal [list write-failed $before] [list [info_field aof_fault] [read_file [log_path]]]
        fault_off full
        wait_for {[info_field aof_fault] eq "none"}
        assert_equal "*3\r\n\$3\r\nSE" [read_file [[server] dir]/[files_like *.torn-*]]
        r SET new 1
        crash_and_start
        r DBSIZE
    } 4
}

test "a log from Redis on a full disk is served before its format line can be written" {
    new_faulty
    write_file [log_path] [encode_commands {SET old 1}]
    fault_on full
    [server] start
    assert_equal 1 [r GET old]
    fault_off full
    wait_for {[info_field aof_fault] eq "none"}
    r SET new 2
    crash_and_start
    r MGET old new
} {1 2}

test "--save-in puts what is cut on another disk" {
    start_faulty
    fill_and_stop 1
    append_file [log_path] "*3\r\n"
    set elsewhere [temp_dir]
    fault_on dead [[server] dir]
    assert_match "status 2 *untouched*--save-in*" [check_log --fix --yes]
    fault_off dead
    assert_match "status 0 *" [check_log --fix --yes --save-in $elsewhere]
    list [read_file [glob $elsewhere/appendonly.aof.cut-*]] [files_like appendonly*]
} [list "*3\r\n" appendonly.aof]

test "a base that is cut is damage, wherever the cut falls, until --fix has accepted the loss" {
    start_faulty {aof-use-rdb-preamble no}
    r pipeline [lmap n [numbers 200] {list SET key:$n [string repeat v 5000]}]
    rewrite
    [server] kill
    set log [read_file [log_path]]
    set first [string first #B:0: $log]
    set second [string first #B:0: $log $first+1]
    foreach length [list [expr {$first + 8}] [expr {$first + 500}] $second [string last #B:0: $log] [expr {$second + 500}]] {
        write_file [log_path] $log
        cut_log $length
        assert_match "*damaged at offset*inside the data that a rewrite wrote*" [[server] start_fails]
    }
    assert_match "status 0 *keys of any age are lost*" [check_log --fix --yes]
    [server] start
    assert_between 1 199 [r DBSIZE]
}

test "Redis's base file may not be cut short, even if no file follows it" {
    new_faulty
    file mkdir [[server] dir]/appendonlydir
    write_file [[server] dir]/appendonlydir/appendonly.aof.manifest "file appendonly.aof.1.base.aof seq 1 type b\n"
    write_file [[server] dir]/appendonlydir/appendonly.aof.1.base.aof [encode_commands {SET a 1}]*3\r\n
    assert_match "*base.aof: it is cut short*" [[server] start_fails]
}

foreach {kind directives} {
    "with a preamble" {} "without a preamble" {aof-use-rdb-preamble no} "in the classic form" {aof-use-rdb-preamble no aof-checksum no}
} {
    test "restarts do not put the automatic rewrite off: $kind" {
        start_faulty [list auto-aof-rewrite-min-size 100kb {*}$directives]
        foreach round [numbers 6] {
            r pipeline [lrepeat 60 [list SET key [string repeat v 1000]]]
            wait_for_rewrite
            [server] restart
        }
        wait_for_rewrite
        assert_between 1 200000 [file size [log_path]]
    }
}
