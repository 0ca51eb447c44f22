# Shared by the replication tests, here and in tests/peers.

source tests/rdb/helpers.tcl
source tests/random/helpers.tcl

# Keep-alives are rare, so that offsets stand still unless a test writes.
set ::node {enable-debug-command yes repl-diskless-sync-delay 0 repl-ping-replica-period 3600}

proc start_node {{directives {}} args} {
    start_server [dict merge $::node $directives] {*}$args
}

proc following {primary} {
    list replicaof "127.0.0.1 [$primary port]"
}

proc follow {replica primary} {
    $replica REPLICAOF 127.0.0.1 [$primary port]
    wait_for_link $replica
}

proc start_replica {primary {directives {}} args} {
    set replica [start_node [dict merge [following $primary] $directives] {*}$args]
    wait_for_link $replica
    return $replica
}

proc wait_for_link {replica {status up}} {
    wait_for {[string match *master_link_status:$status* [$replica INFO replication]]}
}

proc place_of {server} {
    regexp {master_replid:(\w+).*master_repl_offset:(\d+)} [$server INFO replication] -> id offset
    list $id $offset
}

proc wait_for_catch_up {primary replica} {
    wait_for {[place_of $primary] eq [place_of $replica]}
    wait_for_link $replica
}

# A thread may still be writing what the replica has applied, and a kill would lose that.
proc wait_for_catch_up_in_log {primary replica} {
    wait_for_catch_up $primary $replica
    wait_for {[$replica field aof_buffer_length] == 0}
}

proc assert_converges {primary args} {
    foreach replica $args {
        wait_for_catch_up $primary $replica
        assert_equal [$primary DEBUG DIGEST] [$replica DEBUG DIGEST]
    }
}

proc rewrite_on {server} {
    $server BGREWRITEAOF
    wait_for {[regexp {aof_rewrite_in_progress:0\s+aof_rewrite_scheduled:0} [$server INFO persistence]]}
}

# The full and the partial syncs that the server has given.
proc sync_counts {server} {
    list [$server field sync_full] [$server field sync_partial_ok]
}

proc write_randomly {server count} {
    $server pipeline [list {*}[repeatable_commands $count] {SELECT 0} {INCR rounds}]
}

# --- A test that plays the replica ---

# Reads a snapshot that is sent with its length.
proc read_snapshot {connection} {
    while {[set header [string trim [$connection read_line]]] eq ""} {}
    if {[string match +FULLRESYNC* $header]} {
        return [read_snapshot $connection]
    }
    $connection read_bytes [string range $header 1 end]
}

# A connection from which each `read` gives the next command of the stream. `args` are options of REPLCONF.
proc attach_to {primary args} {
    set connection [connect -server $primary]
    $connection REPLCONF {*}$args
    $connection send PSYNC ? -1
    read_snapshot $connection
    wait_for {![string match *state=send_bulk* [$primary INFO replication]]}
    return $connection
}

proc assert_stream {connection args} {
    foreach pattern $args {
        assert_match $pattern [$connection read]
    }
}

# --- A test that plays the primary ---

oo::class create MockPrimary {
    variable listener port arrivals link

    constructor {} {
        set port [free_port]
        set arrivals {}
        set listener [socket -server [namespace code {my Arrive}] -myaddr 127.0.0.1 $port]
    }

    destructor {
        foreach channel [list $listener {*}$arrivals] {
            close $channel
        }
        my hang_up
    }

    method port {} {return $port}

    # Takes the next connection through the handshake, and returns its PSYNC.
    method accept {} {
        my hang_up
        wait_for {[update] eq "" && [llength $arrivals] > 0}
        set arrivals [lassign $arrivals link]
        fconfigure $link -translation binary -buffering none
        while {[lindex [set command [my read]] 0] ne "PSYNC"} {
            my write +OK\r\n
        }
        return $command
    }

    method read {} {
        while {[set header [string trim [gets $link]]] eq ""} {
            assert {![eof $link]} "(the replica hung up)"
        }
        lmap - [lrepeat [string range $header 1 end] {}] {
            gets $link
            string trim [gets $link]
        }
    }

    # Returns what has arrived, without waiting.
    method discard_input {} {
        fconfigure $link -blocking 0
        set bytes [read $link]
        fconfigure $link -blocking 1
        return $bytes
    }

    method write {bytes} {
        puts -nonewline $link $bytes
    }

    method send {args} {
        my write [join [lmap command $args {encode_command {*}$command}] ""]
    }

    # `form` is length or mark. Only the first `count` bytes of the snapshot are sent, if that is given.
    method full_sync {form snapshot {count ""}} {
        my write "\n+FULLRESYNC $::mock_id 1000\r\n\n"
        my write [expr {$form eq "mark" ? "\$EOF:$::mock_mark\r\n" : "\$[string length $snapshot]\r\n"}]
        if {$count ne ""} {
            my write [string range $snapshot 0 $count-1]
        } else {
            my write $snapshot[expr {$form eq "mark" ? $::mock_mark : ""}]
        }
    }

    method hang_up {} {
        if {[info exists link]} {
            catch {close $link}
            unset link
        }
    }

    method Arrive {channel host peer_port} {
        lappend arrivals $channel
    }
}

set ::mock_id [string repeat a 40]
# No end of it is also its start, so no last byte of a snapshot can pass for a part of it.
set ::mock_mark M[string repeat m 39]

proc new_mock_primary {} {
    set mock [MockPrimary new]
    defer $mock destroy
    return $mock
}

# The bytes of a snapshot of what the commands leave.
proc snapshot_of {args} {
    set server [start_node]
    $server pipeline [list {*}$args SAVE]
    $server kill
    read_file [$server dir]/dump.rdb
}
