# Random data commands of every kind, valid and not, seeded by --seed.
#
# None of them blocks for more than a millisecond or sets a deadline that passes during a test. Many get an error
# reply, so send them with `pipeline`. They include SELECT, and now and then FLUSHALL.

foreach part {grammar arguments forms later_forms dialects} {
    source tests/random/generator/$part.tcl
}

# Directives under which a few random commands take a value across each limit of its encoding.
set ::small_encodings {
    hash-max-listpack-entries 8 hash-max-listpack-value 16 set-max-intset-entries 8 list-max-listpack-size 4
    zset-max-listpack-entries 8 zset-max-listpack-value 16 stream-node-max-entries 4 hll-sparse-max-bytes 100
}

namespace eval generator {
    variable blocking {BLPOP BRPOP BLMPOP BLMOVE BRPOPLPUSH BZPOPMIN BZPOPMAX BZMPOP XREAD XREADGROUP}
}

proc generator::command {} {
    variable forms
    while 1 {
        set command [if {rand() < 0.0005} flush else [random_choice $forms]]
        if {[is_spoken $command]} {
            return $command
        }
    }
}

# Replaces, adds or drops arguments.
proc generator::spoil {command} {
    set at [between 1 [llength $command]]
    set spoilt [switch [random_int 5] {
        0 - 1 {lreplace $command $at $at {*}[junk]}
        2 {linsert $command $at {*}[junk]}
        3 {lreplace $command $at $at}
        4 {lrange $command 0 $at-1}
    }]
    expr {[is_spoken $spoilt] ? $spoilt : $command}
}

proc generator::transaction {} {
    set commands [expr {rand() < 0.3 ? [list [watch] [command]] : {}}]
    lappend commands MULTI
    for {set left [random_int 5]} {$left > 0} {incr left -1} {
        lappend commands [expr {rand() < 0.05 ? [spoil [command]] : [command]}]
    }
    if {rand() < 0.05} {
        lappend commands [random_choice [list MULTI UNWATCH [watch]]]
    }
    lappend commands [expr {rand() < 0.1 ? "DISCARD" : "EXEC"}]
}

# A list of commands that leaves no transaction open: mostly a single one.
proc random_step {} {
    set dice [random_int 200]
    if {$dice < 8} {
        return [generator::transaction]
    }
    if {$dice == 8} {
        return [list [generator::stray]]
    }
    if {$dice >= 36} {
        return [list [generator::command]]
    }
    # A spoilt timeout could mean for ever, except in a transaction.
    set command [generator::spoil [generator::command]]
    expr {[lindex $command 0] in $generator::blocking ? [list MULTI $command EXEC] : [list $command]}
}

# At least so many commands.
proc random_commands {count} {
    set commands {}
    while {[llength $commands] < $count} {
        lappend commands {*}[random_step]
    }
    return $commands
}

# The same without those whose result another server need not repeat: the members that a store picks among equals, and
# two of our differences, at the edges of the map and of BITFIELD's range.
proc repeatable_commands {count} {
    set open {^SORT (?=.*\mBY )(?=.*\mALPHA ).* STORE |^GEO(?=.*\mSTORE|SEARCHSTORE).* (ANY|-?180|85.05112878)\M|SAT .*-92233720368547758}
    lsearch -all -inline -not -regexp [random_commands $count] $open
}

# A command that waits without a timeout if its one key is empty.
proc random_waiting_command {} {
    generator::waiting
}

# Those of the named commands that the server has never run without an error: they have escaped the generator.
proc never_succeeded {server names} {
    assert {[llength $names] > 0}
    set pattern {cmdstat_(\S+):calls=(\d+),\S*failed_calls=(\d+)}
    foreach {- name calls failures} [regexp -all -inline $pattern [$server INFO commandstats]] {
        if {$calls > $failures} {
            set names [lsearch -all -inline -not -exact $names $name]
        }
    }
    return $names
}
