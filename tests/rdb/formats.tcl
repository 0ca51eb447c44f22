source tests/rdb/helpers.tcl
source tests/rdb/old_format_helpers.tcl

with_server {} {
    run_fixture_commands [server]
    set with_counters [describe_data [server]]
    set without_counters [describe_data [server] 0]
    r FLUSHALL
    [server] pipeline [old_snapshot_commands]
    set old_data [describe_data [server]]
}

foreach writer [lsort [glob -tails -type d -directory $::fixtures *]] {
    set counters [expr {![string match redis-6* $writer]}]
    set expected [expr {$counters ? $with_counters : $without_counters}]

    test "the snapshot of $writer loads" {
        start_server {} -dir [folder_with $::fixtures/$writer/dump.rdb]
        assert_same_data $expected [describe_data [server] $counters]
    }

    foreach kind {aof-preamble aof-plain} {
        test "the $kind log of $writer loads, and again with a later write" {
            start_server {appendonly yes} -dir [folder_with {*}[glob $::fixtures/$writer/$kind/*]]
            r SET later 1
            [server] kill
            [server] start
            assert_equal 1 [r GETDEL later]
            assert_same_data $expected [describe_data [server] $counters]
        }
    }
}

foreach version {1 4 5 8} {
    test "the old encodings load from RDB version $version" {
        start_server {} -dir [folder_with_snapshot [old_snapshot $version]]
        assert_same_data $old_data [describe_data [server]]
        assert_equal 1 [info_field rdb_last_load_keys_expired]
    }
}

test "plain list nodes, slot hints and unknown aux fields load" {
    set list \x02\x01[rdb_string plain]\x02[rdb_string [listpack a b]]
    start_server {} -dir [folder_with_snapshot [rdb_file 12 \xfa[rdb_strings new field] \xf4\x01\x01\x00 [rdb_key 18 l $list]]]
    assert_equal {plain a b} [r LRANGE l 0 -1]
}

test "a stored script and a library load" {
    set library "#!lua name=kept\nredis.register_function('f', function() return 7 end)"
    start_server {} -dir [folder_with_snapshot [rdb_file 10 \xf5[rdb_string $library] \xfa[rdb_strings lua "return 1"]]]
    assert_equal 1 [r EVALSHA e0e1f9fabfc9d4800c877a703b823ac0578ff8db 0]
    r SAVE
    [server] restart
    assert_equal 7 [r FCALL f 0]
}

set good [rdb_file 10 [rdb_key 0 k [rdb_string value]]]
set refusals [list \
    "a module's value" [rdb_file 10 [rdb_key 7 doc \x81\x45\xe2\x52\x38\xdf\x91\x2c\x03]] {key "doc": *ReJSON-RL*no modules} \
    "a module's own data" [rdb_file 10 \xf7\x81\x45\xe2\x52\x38\xdf\x91\x2c\x03] {a module's own data*ReJSON-RL} \
    "a vector set" [rdb_file 14 [rdb_key 7 near \x81\xbd\xe7\x2d\xa2\xbb\x1e\xb4\x00]] {key "near": *a vector set} \
    "an array" [rdb_file 14 [rdb_key 28 slots \x01\x00\x00\x03\x01x]] {key "slots": *an array} \
    "a module's data on a key" [rdb_file 13 \xf3\x01] {module has attached to a key} \
    "a slot being imported" VALKEY080\xf3\x01 {slot*no cluster mode} \
    "Valkey's type under Redis's header" [rdb_file 14 [rdb_key 22 h \x00]] {key "h": 22 is not a known*version 14} \
    "Redis's type under Valkey's header" VALKEY080[rdb_key 24 h \x00] {key "h": 24 is not a known*version 80} \
    "a type newer than its header" [rdb_file 13 [rdb_key 27 s \x00]] {key "s": 27 is not a known*version 13} \
    "an unknown type" [rdb_file 10 [rdb_key 99 "a\nb" \x00]] {key "a\\nb": 99 is not a known} \
    "a later version" [rdb_file 15] {offset 0: *version 15*1 to 14} \
    "Valkey's version under Redis's signature" [rdb_file 80] {offset 0: *version 80*1 to 14} \
    "a later version of Valkey's" VALKEY081\xff {offset 0: *Valkey's RDB version 81*reads 80} \
    "no signature" "not a snapshot" {offset 0: *does not begin} \
    "no bytes" "" {offset 0: the data ends too soon} \
    "a lost end" [string range $good 0 14] {offset 13: key "k": the data ends too soon} \
    "a changed byte" [string map {value valve} $good] {checksum does not match} \
    "a doubled key" [rdb_file 10 [rdb_key 0 k \x01a] [rdb_key 0 k \x01b]] {offset 14: key "k": it occurs twice} \
    "a database too many" [rdb_file 10 \xfe\x10] {database 16*'databases' is only 16} \
    "a library that does not compile" [rdb_file 10 \xf5[rdb_string "#!lua name=x\n("]] {library or script is refused}]

foreach {what bytes cause} $refusals {
    test "a snapshot with $what stops the start, and the checker says the same" {
        set folder [folder_with_snapshot $bytes]
        assert_match *dump.rdb*$cause* [[new_server {appendonly yes save {1 0}} -dir $folder] start_fails]
        set check [run_program [list [program check-rdb] $folder/dump.rdb]]
        assert_equal 1 [dict get $check status]
        assert_match *$cause* [dict get $check output]
        assert_equal [list dump.rdb $bytes] [folder_contents $folder]
    }
}

test "the checker counts what a snapshot holds" {
    set check [run_program [list [program check-rdb] $::fixtures/redis-7.4.1/dump.rdb]]
    assert_equal 0 [dict get $check status]
    assert_match "*version 12*checksum verified*keys=27 expires=2*db0: keys=26*stream=2*db9: keys=1*" \
        [dict get $check stdout]
}

test "the checker takes the number of databases, and compiles libraries" {
    set library "#!lua name=kept\nredis.register_function('f', function() return 7 end)"
    set folder [folder_with_snapshot [rdb_file 10 \xf5[rdb_string $library] \xfe\x10 [rdb_key 0 k \x01a]]]
    assert_match "*libraries=1*db16: keys=1*" \
        [dict get [run_program [list [program check-rdb] --databases 17 $folder/dump.rdb]] stdout]
}

test "the checker tells a file that it cannot read from a bad one" {
    foreach arguments [list {} [list [temp_dir]] [list [temp_dir]/missing] {--databases x f}] {
        assert_equal 2 [dict get [run_program [list [program check-rdb] {*}$arguments]] status]
    }
}
