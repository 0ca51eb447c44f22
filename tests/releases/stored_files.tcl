# The files that each release wrote open, whole, in this one.

source tests/releases/helpers.tcl

if {[info exists env(NEW_FIXTURES)]} {
    test "the fixtures are written" {write_release_fixtures [file normalize $env(NEW_FIXTURES)]}
    return
}

set reference [start_server]
write_first_part $reference
write_second_part $reference
set expected [describe_data $reference]

proc assert_holds_everything {server} {
    assert_same_data $::expected [describe_data $server]
    assert_equal 42 [$server FCALL twice 0 21]
}

foreach release [glob -types d $root/tests/releases/fixtures/*] {
    set version [file tail $release]

    foreach kind {log-appended log-preamble log-commands log-classic} {
        test "the $kind of $version loads, and can be appended to" {
            set log $release/$kind/appendonly.aof
            assert_match "status 0 *" [run_program [list [program check-aof] $log]]
            set server [start_server {appendonly yes} -dir [folder_with $log]]
            assert_holds_everything $server
            $server SET added 1
            $server kill
            $server start
            assert_equal 1 [$server DEL added]
            assert_holds_everything $server
        }
    }

    test "the snapshot of $version loads" {
        assert_holds_everything [start_server {} -dir [folder_with $release/dump.rdb]]
    }

    test "the config file that $version rewrote gives the same settings and users" {
        set port [free_port]
        set server [start_server [list port $port] -args [list --include $release/redis.conf --port $port]]
        foreach {name value} $changed_settings {
            assert_equal [list $name $value] [$server CONFIG GET $name]
        }
        assert_worker_is_restored $server
    }

    test "the ACL file that $version saved gives the same users" {
        assert_worker_is_restored [start_server [list aclfile $release/users.acl]]
    }
}
