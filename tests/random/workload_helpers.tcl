# Random commands together with everything else that reaches the log: scripts, functions, clients that are woken,
# deadlines that pass and keys that migrate. Everything acts on the current server.

source tests/random/helpers.tcl

namespace eval generator {
    proc moment {} {between 1 3}
    rule brief_life {PEXPIRE key moment|SET string_key value PX moment}
    rule brief_field {HPEXPIRE hash_key moment FIELDS 2 word word|HSETEX hash_key PX moment FIELDS 1 word number}
    rule long_life {PEXPIREAT key future_millisecond}
    rule seldom_valid {SWAPDB 0 1|RESTORE-ASKING spare_key 0 payload REPLACE|XGROUP CREATECONSUMER own_stream G0 word}
    rule group_wait {XREADGROUP GROUP group consumer [COUNT small] BLOCK 0 [NOACK] STREAMS stream_key undelivered}

    proc library_name {} {return library[random_int 3]}
    proc library {} {
        set name [library_name]
        list "#!lua name=$name\nredis.register_function('$name', function() return [number] end)"
    }
    mostly library_change {FUNCTION <LOAD [REPLACE] library|DELETE library_name>} 4 {FUNCTION FLUSH}
}

proc as_script {command} {
    list EVAL {return redis.pcall(unpack(ARGV))} 0 {*}$command
}

proc workload_step {} {
    switch [random_int 40] {
        0 {list [generator::brief_life]}
        1 {list [as_script [generator::command]]}
        2 - 3 - 4 - 5 {list [generator::long_life]}
        6 {list [expr {[random_int 3] ? [generator::library_change] : [generator::seldom_valid]}]}
        7 {lmap command [list [generator::brief_field]] {expr {[generator::is_spoken $command] ? $command : [continue]}}}
        default random_step
    }
}

# Later commands would soon overwrite a wrong result. So the keys of a write are copied to a database of their own,
# which a replay fills with its own results.
proc keep_results {step writes} {
    set copies {}
    foreach command $step {
        if {[string tolower [lindex $command 0]] ni $writes} continue
        foreach key [lsort -unique [lsearch -all -inline -regexp $command {^[a-z]{3,}\d$}]] {
            lappend copies [list COPY $key result:[incr ::results_kept] DB 9]
        }
    }
    return $copies
}

# Leaves no key or field that is past its deadline, or about to be. Only fields named by `word` get a near one.
proc remove_due_keys {} {
    r DEBUG SLEEP 0.004
    foreach {- db} [regexp -all -inline {db(\d+):} [r INFO keyspace]] {
        set hashes [lindex [r pipeline [list [list SELECT $db] {SCAN 0 COUNT 100000 TYPE hash}]] 1 1]
        r pipeline [lmap key $hashes {list HMGET $key m0 m1 m2 m3 m4 m5 m6 m7 m8 m9 m10 m11 m12 m13}]
    }
    r SELECT 0
}

# MIGRATE sends its keys to the server `target`.
proc run_workload {step_count target} {
    set waiters {}
    foreach command [list [random_waiting_command] [random_waiting_command] [generator::group_wait]] {
        set waiter [connect]
        $waiter write [encode_command CLIENT ID][encode_command {*}$command]
        dict set waiters $waiter [$waiter read]
    }
    set libraries [r FUNCTION DUMP]
    set writes [list eval xgroup {*}[r COMMAND LIST FILTERBY ACLCAT write]]
    set commands {{SELECT 9} FLUSHDB {SELECT 0}}
    foreach _ [lrepeat $step_count {}] {
        set step [workload_step]
        lappend commands {*}$step {*}[keep_results $step $writes]
    }
    lappend commands [list FUNCTION RESTORE $libraries [random_choice {APPEND REPLACE}]] \
        [list MIGRATE 127.0.0.1 [$target port] {*}[generator::key] 0 30000 REPLACE]
    r pipeline $commands
    dict for {waiter id} $waiters {
        r CLIENT UNBLOCK $id
        $waiter read_typed
        $waiter close
    }
    remove_due_keys
}

proc rewrite_log {preamble} {
    r CONFIG SET aof-use-rdb-preamble $preamble
    r BGREWRITEAOF
    wait_for {[regexp {aof_rewrite_in_progress:0\s+aof_rewrite_scheduled:0} [r INFO persistence]]}
    assert_equal ok [info_field aof_last_bgrewrite_status]
}

# Runs the body with a new server, as the current one, that has loaded a copy of the current one's log.
proc with_log_loaded {directives options body} {
    set folder [temp_dir]
    file copy [[server] dir]/appendonly.aof $folder
    uplevel 1 [list with_server [list appendonly yes enable-debug-command yes {*}$directives] \
        -dir $folder {*}$options $body]
    file delete -force $folder
}
