# The services' filter of system calls allows what the programs use. strace records the calls, and refuses as it would.

source tests/repl/helpers.tcl

proc calls_in {names} {
    concat {*}[lmap name $names {
        if {![string match @* $name]} {
            set name
        } else {
            set members [lrange [split [exec systemd-analyze syscall-filter $name] \n] 1 end]
            calls_in [concat {*}[lsearch -all -inline -not -glob $members *#*]]
        }
    }]
}

set allowed {}
foreach {- denies names} [regexp -all -inline -line {^SystemCallFilter=(~?)(.*)} [read_file $root/src/packaging/sandbox.conf]] {
    foreach call [calls_in $names] {
        dict set allowed $call [expr {$denies eq ""}]
    }
}

# The program stays our child, so that the harness can signal it.
proc traced_into {path} {
    list strace -D -f -qq -o $path -e inject=fchown:error=EPERM
}

proc assert_only_allowed_calls {path} {
    set calls [lsort -unique [lmap {- call} [regexp -all -inline -line {^\d+ +(\w+)\(} [read_file $path]] {set call}]]
    assert {"execve" in $calls}
    assert_equal {} [lmap call $calls {
        if {$call eq "fchown" || ([dict exists $::allowed $call] && [dict get $::allowed $call])} continue
        set call
    }]
}

test "the server logs, forks, replicates and rewrites its config within the filter" {
    set trace [temp_dir]/trace
    set server [start_node [list appendonly yes supervised systemd unixsocket [temp_dir]/socket] \
        -wrapper [traced_into $trace] -env [list NOTIFY_SOCKET [temp_dir]/notify]]
    $server pipeline {{DEBUG POPULATE 20000 key 1000} {SET a 1} BGREWRITEAOF}
    wait_for_log_rewrite $server
    $server BGSAVE
    wait_for_save $server
    set replica [start_replica $server]
    $replica REPLICAOF NO ONE
    $replica FLUSHALL
    follow $server $replica

    file attributes [$server config_file] -permissions 0640
    $server CONFIG REWRITE
    assert_equal 00640 [file attributes [$server config_file] -permissions]
    assert_equal 0 [$server stop]
    assert_only_allowed_calls $trace
}

test "the backup follows a server, and begins new chains, within the filter" {
    set trace [temp_dir]/trace
    set server [start_node]
    set follow [list [program backup] follow [temp_dir]/backups -p [$server port] --new-base-every 1s --keep 1s]
    set follower [spawn [list {*}[traced_into $trace] {*}$follow]]
    wait_for {[$server INCR count] > 0 && [$server field sync_full] >= 3}
    $follower signal TERM
    assert_equal 0 [$follower wait]
    assert_only_allowed_calls $trace
}
