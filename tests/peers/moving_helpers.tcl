# Shared by the tests of moving data between Redoubt and today's servers.

source tests/repl/helpers.tcl

proc start_peer_node {peer {directives {}} args} {
    start_node $directives -program [peer_program $peer server] {*}$args
}

proc has_field_deadlines {server} {
    expr {[$server COMMAND INFO HPEXPIREAT] ne "{}"}
}

# Deadlines on some fields of small and large hashes.
proc add_field_deadlines {server} {
    foreach size {1 5 700} {
        set key timed:$size:[random_int 1000]
        set commands {}
        for {set i 0} {$i < $size} {incr i} {
            lappend commands [list HSET $key $i:[random_element short] [random_element any]]
            if {$i == 0 || [random_int 2]} {
                lappend commands [list HPEXPIREAT $key [expr {4102444800000 + [random_int 50]}] FIELDS 1 [lindex $commands end 2]]
            }
        }
        $server pipeline $commands
    }
}

# What a server logs in words or payloads of its own, then random commands.
proc write_variously {server {with_deadlines 1}} {
    $server pipeline [list {*}[repeatable_commands 1000] {SELECT 0}]
    $server pipeline {{DEL floats restored} {HINCRBYFLOAT floats f 1.5} {XADD queue * f v}}
    $server RESTORE restored 0 [$server DUMP queue]
    if {$with_deadlines} {
        add_field_deadlines $server
        $server RESTORE timed:restored 0 [$server DUMP [lindex [$server KEYS timed:5:*] 0]] REPLACE
    }
}

proc fill_with_everything {server {with_deadlines 1}} {
    write_variously $server $with_deadlines
    fill_randomly $server 4
    $server FUNCTION LOAD REPLACE "#!lua name=kept\nredis.register_function('one', function() return 1 end)"
}

proc assert_holds_as {model server} {
    assert_same_data [describe_data $model] [describe_data $server]
    assert_equal [$model FUNCTION LIST WITHCODE] [$server FUNCTION LIST WITHCODE]
}

proc assert_follows {primary replica {model ""}} {
    set model [expr {$model eq "" ? $primary : $model}]
    foreach server [list $replica $model] {
        wait_for {[place_of $primary] eq [place_of $server]}
    }
    assert_holds_as $model $replica
}

# A new folder with the server's snapshot.
proc saved_by {server} {
    $server SAVE
    folder_with [$server dir]/dump.rdb
}

# `how` is DUMP or MIGRATE.
proc copy_keys {how from to} {
    foreach {- db} [regexp -all -inline {db(\d+):} [$from INFO keyspace]] {
        $from SELECT $db
        $to SELECT $db
        set keys [$from KEYS *]
        if {$how eq "MIGRATE"} {
            # It sends the time that is left, which for the latest deadlines overflows on the target's clock.
            foreach key $keys {
                $from PEXPIREAT $key [expr {2**62}] XX LT
            }
            $from MIGRATE 127.0.0.1 [$to port] "" $db 30000 COPY KEYS {*}$keys
        }
        foreach key $keys {
            set deadline [$from PEXPIRETIME $key]
            if {$how eq "DUMP"} {
                $to RESTORE $key [expr {max($deadline, 0)}] [$from DUMP $key] ABSTTL
            } elseif {$deadline > 0} {
                assert_between 0 60000 [expr {[$to PEXPIRETIME $key] - $deadline + 1}]
                $to PEXPIREAT $key $deadline
            }
        }
    }
    $to FUNCTION RESTORE [$from FUNCTION DUMP]
}
