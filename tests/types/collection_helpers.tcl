# Shared by the list, set, hash and SORT tests.

# A test that starts from an empty server.
proc fresh_test {name body} {
    uplevel 1 [list test $name "r FLUSHALL\n$body"]
}

# Each line is a command, `->`, and its reply. A reply that begins with `!` is a glob for an error, and LOW..HIGH
# is a range, for a time that runs.
proc assert_replies {table} {
    foreach line [split $table \n] {
        if {![regexp {^\s*(.+?)\s+->\s*(.*?)\s*$} $line -> command expected]} {
            assert_equal "" [string trim $line]
        } elseif {[string index $expected 0] eq "!"} {
            assert_error [string range $expected 1 end] [list r {*}$command]
        } elseif {[regexp {^(\d+)\.\.(\d+)$} $expected -> low high]} {
            assert_between $low $high [r {*}$command]
        } else {
            assert_equal "$command -> $expected" "$command -> [r {*}$command]"
        }
    }
}

proc numbered {prefix count} {
    set items {}
    for {set i 0} {$i < $count} {incr i} {
        lappend items $prefix$i
    }
    return $items
}

# A connection that is blocked in the command.
proc blocked_in {args} {
    set before [info_field blocked_clients]
    set client [connect -deferred 1]
    $client {*}$args
    wait_for_blocked [expr {$before + 1}]
    return $client
}

# The commands that the script adds to the log, without SELECT. No argument may hold a line break.
proc effects_of {script} {
    set path [file join [[server] dir] appendonly.aof]
    set start [file size $path]
    uplevel 1 $script
    set lines [split [string map {\r {}} [string range [read_file $path] $start end]] \n]
    set commands {}
    for {set i 0} {$i < [llength $lines]} {incr i} {
        if {[regexp {^\*(\d+)$} [lindex $lines $i] -> count]} {
            set command {}
            for {} {$count > 0} {incr count -1} {
                lappend command [lindex $lines [incr i 2]]
            }
            if {[lindex $command 0] ne "SELECT"} {
                lappend commands $command
            }
        }
    }
    return $commands
}

# The keyspace events that the script causes, as {event key} pairs.
proc events_of {script} {
    r CONFIG SET notify-keyspace-events EA
    set listener [connect]
    $listener PSUBSCRIBE __keyevent@0__:*
    uplevel 1 $script
    r PUBLISH __keyevent@0__:end end
    set events {}
    while {[lassign [$listener read] kind pattern channel key; set key] ne "end"} {
        lappend events [list [lindex [split $channel :] 1] $key]
    }
    $listener close
    return $events
}
