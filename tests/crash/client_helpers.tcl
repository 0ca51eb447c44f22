# The one client of a recorded server. It follows each write with DEBUG DIGEST and says through ECHO what it has been
# promised, so that the replies in the recording tell the checker what is owed: see simulator/promise.h.
#
# While a file call is made to fail, any command may be refused, and then promises nothing.

set expects_errors 0
set digest ""
set serial 0

# Sends the commands at once, notes the data's digest after them, and returns whether all were accepted.
proc accepts {args} {
    lappend args {DEBUG DIGEST}
    r write [join [lmap command $args {encode_command {*}$command}] ""]
    set replies [lmap command $args {r read_typed}]
    set ::digest [lindex $replies end 1]
    set errors [lsearch -all -inline -index 0 $replies error]
    assert {$::expects_errors || $errors eq ""} $errors
    expr {$errors eq ""}
}

proc insist {args} {
    wait_for {[accepts {*}$args]}
}

proc promise {name} {
    r ECHO promise:$name
}

proc claim_durable {digest} {
    r ECHO durable:$digest
}

proc persistence {field} {
    regexp -line "^$field:(\[^\r\]*)" [r INFO persistence] -> value
    return $value
}

# --- Writes ---

# Some values span several sectors, and some look like the log's own lines or like a lost sector.
proc random_value {} {
    set filler [random_choice {x x x "\r\n#B:1:1:0:0000000000000000\r\n" "\0" "*1\r\n"}]
    set size [random_choice {0 0 20 20 200 600 1400}]
    string cat $::serial [string repeat $filler [expr {$size / [string length $filler]}]]
}

# The commands of one write or transaction. The data never comes back to an earlier state, and most writes show if
# they are applied twice or left out.
proc random_write {} {
    set n [incr ::serial]
    set key key[random_int 3]
    switch [random_int 9] {
        0 {list [list INCR counter]}
        1 {list [list RPUSH journal $n]}
        2 - 3 {list [list SET $key [random_value]]}
        4 {list [list SET timed $n PXAT [expr {9000000000000 + $n}]]}
        5 {list [list XADD stream MAXLEN 3 $n-1 field $n]}
        6 {list MULTI [list HSET hash $key [random_value]] [list DEL $key] [list SADD set $n] EXEC}
        7 {list MULTI {SELECT 3} [list ZINCRBY scores $n $key] {SELECT 0} [list APPEND text $n] EXEC}
        8 {list [list EVAL {redis.call('INCR', KEYS[1]); redis.call('SET', KEYS[2], ARGV[1])} 2 counter $key \
            [random_value]]}
    }
}

# One to three writes, which mostly share a batch.
proc random_pipeline {} {
    set commands [random_write]
    for {set more [random_choice {0 0 1 2}]} {$more > 0} {incr more -1} {
        lappend commands {DEBUG DIGEST} {*}[random_write]
    }
    return $commands
}

proc writes {pipelines} {
    while {[incr pipelines -1] >= 0} {
        wait_for {[accepts {*}[random_pipeline]]}
    }
}

# The pauses let a rewrite's child hear silence, so that some writes fall after its end.
proc write_until {condition} {
    for {set left 10} {$left > 0 && ![uplevel 1 [list expr $condition]]} {incr left -1} {
        writes 1
        after [random_choice {0 0 1 21 23}]
    }
    uplevel 1 [list wait_for $condition]
}

# --- Work in the background, beside writes ---

proc rewrite_is_over {} {
    regexp {aof_rewrite_in_progress:0\s+aof_rewrite_scheduled:0} [r INFO persistence]
}

# Runs a command that forks, with writes right behind it. What the child saw is durable once it has succeeded.
proc fork_beside_writes {command is_over status_field} {
    set at_fork $::digest
    set has_begun [accepts $command {*}[random_pipeline]]
    write_until $is_over
    if {$has_begun && [persistence $status_field] eq "ok"} {
        claim_durable $at_fork
    } else {
        assert {$::expects_errors} "$command failed"
    }
}

proc rewrite {} {
    fork_beside_writes BGREWRITEAOF {[rewrite_is_over]} aof_last_bgrewrite_status
}

proc background_save {} {
    fork_beside_writes BGSAVE {[persistence rdb_bgsave_in_progress] == 0} rdb_last_bgsave_status
}

proc save {} {
    insist SAVE
    claim_durable $::digest
}

proc wait_for_local_sync {} {
    assert_equal {1 0} [r WAITAOF 1 0 0]
    claim_durable $::digest
}

proc turn_log_on {policy} {
    insist [list CONFIG SET appendfsync $policy appendonly yes]
    promise nothing
    write_until {[persistence aof_state] eq "on"}
    promise $policy
    writes 1
}

# The log outranks the snapshot until the configuration says otherwise, which a careful user does after a SAVE.
proc turn_log_off {} {
    promise nothing
    insist {CONFIG SET appendonly no}
    if {!$::expects_errors} {
        claim_durable $::digest
    }
    writes 2
    insist SAVE
    promise snapshots
    claim_durable $::digest
}

# --- Starting and stopping ---

proc start_on_same_data {} {
    if {[catch {[server] start} problem]} {
        assert {$::expects_errors && [[server] wait_exit] eq "1"} $problem
        [server] start
    }
    assert_equal $::digest [r DEBUG DIGEST] "the data after a start"
}

proc shut_down {} {
    wait_for {[catch {r typed SHUTDOWN}]}
    assert_equal 0 [[server] wait_exit] [[server] log_tail]
}

proc kill_and_start {} {
    r send ECHO kill:now
    assert_equal SIGKILL [[server] wait_exit]
    start_on_same_data
}
