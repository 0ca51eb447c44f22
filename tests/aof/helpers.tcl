# Shared by the log's tests. Everything acts on the current server.

proc log_path {} {
    return [[server] dir]/appendonly.aof
}

proc files_like {pattern} {
    lsort [glob -nocomplain -tails -directory [[server] dir] $pattern]
}

# The log without its # lines, for logs whose values hold none.
proc logged_bytes {} {
    regsub -all -line {^#.*\n} [read_file [log_path]] ""
}

proc encode_commands {args} {
    join [lmap command $args {encode_command {*}$command}] ""
}

proc numbers {count} {
    set numbers {}
    while {[llength $numbers] < $count} {
        lappend numbers [expr {[llength $numbers] + 1}]
    }
    return $numbers
}

proc crash_and_start {args} {
    [server] kill
    [server] start {*}$args
}

proc wait_for_rewrite {{status ok}} {
    wait_for {[regexp {aof_rewrite_in_progress:0\s+aof_rewrite_scheduled:0} [r INFO persistence]]}
    assert_equal $status [info_field aof_last_bgrewrite_status]
}

proc rewrite {} {
    r BGREWRITEAOF
    wait_for_rewrite
}

proc proc_status {pid field} {
    regexp "$field:\\s+(\\S+)" [read_file /proc/$pid/status] -> value
    return $value
}

# --- Faults: see faulty_disk.c ---

proc new_faulty {{directives {}} args} {
    set ::faults [temp_dir]
    set env [dict create LD_PRELOAD [file normalize $::build/tests/faulty_disk.so] FAULTY_DISK $::faults]
    new_server [dict merge {appendonly yes} $directives] -env $env {*}$args
}

proc start_faulty {{directives {}}} {
    [new_faulty $directives] start
}

# The server must never see the file without its value, nor the test a step that was reached before.
proc fault_on {name {value ""}} {
    if {![file exists $::faults/$name]} {
        fault_off $name
    }
    file rename -force [write_file $::faults/next $value] $::faults/$name
}

proc fault_off {args} {
    foreach name $args {
        file delete $::faults/$name $::faults/[string map {-waits -reached} $name]
    }
}

# How much of the log has been synced, seen from outside, so that no request wakes the server.
proc durable_size {} {
    file stat [log_path] log
    dict get [read_file $::faults/durable] $log(ino)
}

proc wait_for_step {step} {
    wait_for {[file exists $::faults/$step-reached]}
}

# Runs a command that forks, and returns the pid of the child, which has stopped before doing anything.
proc with_stopped_child {args} {
    set pattern "rewriting started by pid"
    set before [[server] count_log $pattern]
    fault_on child-stops
    r {*}$args
    [server] wait_for_log $pattern [incr before]
    fault_off child-stops
    set pid [lindex [regexp -all -inline "$pattern (\\d+)" [[server] log]] end]
    wait_for {[process_is_stopped $pid]}
    # A child that stopped this early does not yet die with its parent.
    defer end_stopped_child $pid
    return $pid
}

proc end_stopped_child {pid} {
    if {![catch {file readlink /proc/$pid/cwd} folder] && $folder eq [file normalize [[server] dir]]} {
        catch {send_signal $pid KILL}
        wait_for {![process_is_alive $pid]}
    }
}

# Kills the server and leaves only what was synced. With `keeps_rename`, an unsynced rename has reached the disk.
proc cut_power {{keeps_rename 0}} {
    [server] kill
    set durable [read_file $::faults/durable]
    file stat [log_path] named
    set inode [expr {$keeps_rename ? $named(ino) : [dict get $durable name]}]
    set size [expr {[dict exists $durable $inode] ? [dict get $durable $inode] : 0}]
    set bytes [expr {$size > 0 ? [string range [read_file $::faults/inode-$inode] 0 $size-1] : ""}]
    file delete [log_path]
    write_file [log_path] $bytes
    fault_off slow sync-waits folder-sync-waits rename-waits
}

# --- A writer that pushes 1, 2, 3... and knows how far it was acknowledged ---

oo::class create Pusher {
    variable client found sent acknowledged sent_at acknowledged_at

    constructor {} {
        set client [Client new 127.0.0.1 [[server] port] 1]
        set found [r LLEN numbers]
        set sent $found
        set acknowledged $found
    }

    destructor {
        $client destroy
    }

    method send {count} {
        set bytes ""
        while {[incr count -1] >= 0} {
            append bytes [encode_command RPUSH numbers [incr sent]]
            set sent_at($sent) [clock milliseconds]
        }
        $client write $bytes
    }

    method Take {} {
        set acknowledged [$client read]
        set acknowledged_at($acknowledged) [clock milliseconds]
    }

    method push {count} {
        my send $count
        while {$acknowledged < $sent} {
            my Take
        }
    }

    # Pushes one more unless the last is still waiting, then returns whether a condition holds. For wait_for.
    method step_and_see {condition} {
        if {$acknowledged < $sent && [$client has_reply 10]} {
            my Take
        }
        if {$acknowledged == $sent} {
            my send 1
        }
        uplevel 1 [list expr $condition]
    }

    # Pushes one at a time until a condition holds, also if the server makes it wait.
    method push_until {condition} {
        uplevel 1 [list wait_for "\[[list [self] step_and_see $condition]\]"]
    }

    # Asks INFO, which does not wait for the log.
    method all_have_run {} {
        string match "calls=[expr {$sent - $found}],*" [info_field cmdstat_rpush]
    }

    # After the server's end: counts the replies that had already left it.
    method finish {} {
        while {![catch {my Take}]} {}
        return $acknowledged
    }

    # The least time that can lie between the acknowledgements of two numbers, however late we saw them.
    method least_time_between {first last} {
        expr {$sent_at($last) - $acknowledged_at($first)}
    }
}

proc new_pusher {} {
    set pusher [Pusher new]
    defer $pusher destroy
    return $pusher
}

proc assert_numbers_survive {acknowledged} {
    set found [r LRANGE numbers 0 -1]
    assert {[llength $found] >= $acknowledged} "[llength $found] of $acknowledged acknowledged numbers came back"
    assert {$found eq [numbers [llength $found]]} "the numbers are doubled or out of order"
}

# Pushes under repeated rewrites, of which at least one ends, and returns with writes in flight. A child ends only
# when the writes pause.
proc push_beside_rewrites {pusher} {
    set pauses [list {aof_rewrite_phase:none}]
    for {set turns [expr {3 + [random_int 8]}]} {$turns > 0} {incr turns -1} {
        lappend pauses [random_choice {{} {} {aof_rewrite_phase:(none|handover)}}]
    }
    foreach pause_until $pauses {
        catch {r BGREWRITEAOF}
        $pusher push [expr {1 + [random_int 40]}]
        wait_for {[regexp $pause_until [r INFO persistence]]}
        $pusher push [expr {1 + [random_int 5]}]
    }
    $pusher send 30
}

# A busy machine only ever adds time, so one quick attempt shows that the server keeps to a bound.
proc assert_can_take_at_most {milliseconds prepare timed} {
    while {[incr attempts] <= 15} {
        uplevel 1 $prepare
        set began [clock milliseconds]
        uplevel 1 $timed
        lappend times [expr {[clock milliseconds] - $began}]
        if {[lindex $times end] <= $milliseconds} return
    }
    fail "No attempt took at most $milliseconds ms: $times"
}

# --- Data of every type ---

proc fill_every_type {} {
    set many [numbers 150]
    set pairs [concat {*}[lmap n $many {list $n.5 member$n}]]
    r pipeline [list {SET text hello} [list SET binary "a\r\n#B:\x00\xff"] {SET timed 1 EX 1000} \
        [list RPUSH list {*}$many] [list SADD integers {*}$many] [list SADD words {*}$pairs] \
        [list HSET hash {*}$pairs] {HSET small a 1} {EXPIRE small 1000} [list ZADD zset {*}$pairs -inf low 1e100 high] \
        {PFADD counter a b c} {XADD stream 1-1 a 1} {XADD stream 2-1 b 2} {XGROUP CREATE stream group 0} \
        {XREADGROUP GROUP group alice COUNT 1 STREAMS stream >} {XADD empty MAXLEN 0 5-5 a 1} \
        {SELECT 11} {SET elsewhere 1} {SELECT 0}]
    r FUNCTION LOAD "#!lua name=library\nredis.register_function('answer', function() return 42 end)"
}

proc describe_every_type {} {
    list [r pipeline {{MGET text binary timed} {PEXPIRETIME timed} {PEXPIRETIME small} {LRANGE list 0 -1}
        {SORT integers} {SORT words ALPHA} {HMGET hash 1.5 64.5 65.5 150.5} {HLEN hash} {PFCOUNT counter}
        {ZRANGE zset 0 -2 WITHSCORES} {ZCOUNT zset 1e100 1e100} {XRANGE stream - +} {XPENDING stream group}
        {XLEN empty} {FCALL answer 0} {SELECT 11} {GET elsewhere} {SELECT 0}}] [lsort [r KEYS *]]
}
