# The client that leads a scenario. It also tells the simulator what has been promised: see simulator/witness.h.
#
# While a call is made to fail, any command may be refused, and then promises nothing.

set expects_errors 0
set serial 0

proc encode_all {commands} {
    join [lmap command $commands {encode_command {*}$command}] ""
}

# Sends the commands at once, and returns whether all were accepted.
proc accepts {args} {
    r write [encode_all $args]
    set replies [lmap command $args {r read_typed}]
    set errors [lsearch -all -inline -index 0 $replies error]
    assert {$::expects_errors || $errors eq ""} $errors
    expr {$errors eq ""}
}

proc insist {args} {
    wait_for {[accepts {*}$args]}
}

proc tell {args} {
    r ECHO "simulator: [join $args]"
}

proc promise {name} {
    set ::promise $name
    tell promise $name
}

# The data, as it is now, is on the disk.
proc claim_durable {} {
    tell mark
    tell durable
}

# Each fault is KIND CALL N (simulator/faults.h), and counts calls from the one before it.
proc plan_faults {args} {
    set ::expects_errors 1
    incr ::planned_faults [llength $args]
    tell fault {*}$args
}

# Those that have happened, as KIND CALL.
proc faults_met {} {
    lmap {- fault} [regexp -all -inline -line {^simulator: fault (.*)$} [[server] whole_log]] {set fault}
}

proc has_met_all_faults {} {
    expr {[llength [faults_met]] >= $::planned_faults}
}

# Repeats the script until the server has taken each of the paths (simulator/paths.c). One that is missed fails the
# scenario, but only after its recording has been checked, which may tell why.
proc until_reached {paths script} {
    for {set left [expr {$::is_swept ? 1 : 40}]} {$left > 0 && $paths ne ""} {incr left -1} {
        uplevel 1 $script
        set log [[server] whole_log]
        set paths [lmap path $paths {
            if {[string first "simulator: reached $path\n" $log] >= 0} continue
            set path
        }]
    }
    lappend ::missed {*}$paths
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

proc field_writes {key n} {
    set deadline [expr {9000000000000 + $n}]
    list MULTI [list HSETEX leases PXAT $deadline FIELDS 2 $key [random_value] last $n] [random_choice [list \
        [list HEXPIREAT leases [expr {9000000000 + $n}] FIELDS 1 $key] [list HPERSIST leases FIELDS 1 $key] \
        [list HGETEX leases PXAT [incr deadline] FIELDS 1 $key] [list HGETDEL leases FIELDS 1 $key] \
        [list HPEXPIRE leases 0 FIELDS 1 $key] {HINCRBYFLOAT leases last 0.5}]] EXEC
}

proc conditional_writes {key n} {
    list MULTI {INCREX bounded UBOUND 1000000} [list SET lock $n IFNE 0] [random_choice [list \
        [list DELEX lock IFEQ $n] [list DELIFEQ lock $n] {BITOP ONE bits lock bounded} \
        [list MSETEX 2 lock 1 $key $n PXAT [expr {9000000000000 + $n}]]]] EXEC
}

# The commands of one write or transaction. The data never comes back to an earlier state, and most writes show if
# they are applied twice or left out.
proc random_write {} {
    set n [incr ::serial]
    set key key[random_int 3]
    switch [random_int 11] {
        0 {list [list INCR counter]}
        1 {list [list RPUSH journal $n]}
        2 - 3 {list [list SET $key [random_value]]}
        4 {list [list SET timed $n PXAT [expr {9000000000000 + $n}]]}
        5 {list [list XADD stream MAXLEN 3 $n-1 field $n]}
        6 {list MULTI [list HSET hash $key [random_value]] [list DEL $key] [list SADD set $n] EXEC}
        7 {list MULTI {SELECT 3} [list ZINCRBY scores $n $key] {SELECT 0} [list APPEND text $n] EXEC}
        8 {list [list EVAL {redis.call('INCR', KEYS[1]); redis.call('SET', KEYS[2], ARGV[1])} 2 counter $key \
            [random_value]]}
        9 {field_writes $key $n}
        10 {conditional_writes $key $n}
    }
}

# One to three writes, which mostly share a batch.
proc random_pipeline {} {
    set commands [random_write]
    for {set more [random_choice {0 0 1 2}]} {$more > 0} {incr more -1} {
        lappend commands {*}[random_write]
    }
    return $commands
}

proc writes {pipelines} {
    while {[incr pipelines -1] >= 0} {
        wait_for {[accepts {*}[random_pipeline]]}
    }
}

# From tests/random, which knows every data command. Large ones would only slow the recoveries.
proc generated_commands {count} {
    for {set commands {}} {[llength $commands] < $count} {} {
        set step [random_step]
        if {[string length $step] < 700 && ![regexp { 70000|TODENSE} $step]} {
            lappend commands {*}$step
        }
    }
    return $commands
}

# Many get an error, and they change the database, so they have a connection of their own.
proc generated_writes {pipelines} {
    set client [connect]
    while {[incr pipelines -1] >= 0} {
        $client pipeline [generated_commands 10]
    }
    $client close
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
proc fork_beside_writes {command is_over status_field until} {
    tell mark
    set has_begun [accepts $command {*}[random_pipeline]]
    $until $is_over
    if {$has_begun && [persistence $status_field] eq "ok"} {
        tell durable
    } else {
        assert {$::expects_errors} "$command failed"
    }
}

proc rewrite {{until write_until}} {
    fork_beside_writes BGREWRITEAOF {[rewrite_is_over]} aof_last_bgrewrite_status $until
}

proc background_save {} {
    fork_beside_writes BGSAVE {[persistence rdb_bgsave_in_progress] == 0} rdb_last_bgsave_status write_until
}

proc save {} {
    insist SAVE
    claim_durable
}

proc wait_for_local_sync {} {
    insist {INCR counter} {ECHO "simulator: mark"}
    assert_equal {1 0} [r WAITAOF 1 0 0]
    tell durable
}

proc turn_log_on {policy {until write_until}} {
    insist [list CONFIG SET appendfsync $policy appendonly yes]
    promise nothing
    tell once-on $policy
    $until {[persistence aof_state] eq "on"}
    writes 1
}

# The log outranks the snapshot until the configuration says otherwise, which a careful user does after a SAVE.
proc turn_log_off {} {
    promise nothing
    tell mark
    insist {CONFIG SET appendonly no}
    if {!$::expects_errors} {
        tell durable
    }
    writes 2
    tell mark
    wait_for {[lindex [r typed SAVE] 0] ne "error"}
    promise snapshots
    tell durable
}

# --- Starting and stopping ---

# Each fault may cost one start. The checker holds the data of a restart to what was promised.
proc start_despite_faults {} {
    for {set refusals 1} {[catch {[server] start} problem]} {incr refusals} {
        assert {$refusals <= [llength [faults_met]] && [[server] wait_exit] in {1 SIGKILL}} $problem
    }
}

proc shut_down {} {
    wait_for {[catch {r typed SHUTDOWN}]}
    assert_equal 0 [[server] wait_exit] [[server] log_tail]
}

proc start_after_kill {} {
    assert_equal SIGKILL [[server] wait_exit] [[server] log_tail]
    start_despite_faults
}

proc kill_and_start {} {
    r send ECHO "simulator: kill"
    start_after_kill
}
