#!/usr/bin/env tclsh
# Measures Redoubt beside the installed redis-server, turn about in one run, and prints the median ratios.

package require Tcl 8.6
encoding system iso8859-1
chan configure stdout -buffering line

set root [file dirname [file dirname [file dirname [file normalize [info script]]]]]
set build $root/build
set rounds 3
set harness_options {redis 0}
foreach part {process files assertions suite ports client server peers} {
    source $root/tests/harness/$part.tcl
}

set cases {}

# `figures` lists each figure's name, unit and target. A target such as ">= 2.5" bounds our ratio to Redis, and
# "-" is none. The trial is a command that takes "redoubt" or "redis", sets up, and yields its figures each round.
proc case {figures args} {
    lappend ::cases $figures $args
}

# A trial that is written in place.
proc trial {body} {
    list apply [list side $body]
}

source $root/tests/bench/rig.tcl
foreach group {throughput replication persistence memory} {
    source $root/tests/bench/cases/$group.tcl
}

proc median {numbers} {
    lindex [lsort -real $numbers] [expr {[llength $numbers] / 2}]
}

# Returns each side's rounds. A trial that returns has had its only round.
proc take_turns {trial} {
    set results {redoubt {} redis {}}
    foreach side {redoubt redis} {
        dict lappend results $side [coroutine trial_of_$side {*}$trial $side]
    }
    for {set round 1} {$round < $::rounds && [info commands trial_of_redis] ne ""} {incr round} {
        foreach side {redoubt redis} {
            dict lappend results $side [trial_of_$side]
        }
    }
    return $results
}

proc format_figure {number} {
    format [expr {$number >= 1000 ? "%10.0f" : "%10.2f"}] $number
}

# Returns whether the target is met.
proc report {name unit target ours theirs} {
    set ratio [median [lmap a $ours b $theirs {expr {double($a) / $b}}]]
    set is_met [expr {$target eq "-" || [expr "$ratio $target"]}]
    puts [format "%-22s %s vs %s %-5s ratio %5.2f  %s" $name [format_figure [median $ours]] \
        [format_figure [median $theirs]] $unit $ratio \
        [expr {$target eq "-" ? "" : [format "target %-7s %s" $target [expr {$is_met ? "ok" : "SHORT"}]]}]]
    return $is_met
}

# Returns whether every target is met.
proc run_case {figures trial} {
    try {
        set results [harness::in_scope 0 [list take_turns $trial]]
    } on error {message} {
        puts [format "%-22s failed: %s" [lindex $figures 0] $message]
        return 0
    } finally {
        harness::remove_temp_dirs 0
    }
    set index -1
    set verdicts [lmap {name unit target} $figures {
        incr index
        report $name $unit $target {*}[lmap rounds [dict values $results] {lmap round $rounds {lindex $round $index}}]
    }]
    expr {0 ni $verdicts}
}

proc is_wanted {name prefixes} {
    foreach prefix $prefixes {
        if {[string match $prefix* $name]} {
            return 1
        }
    }
    expr {[llength $prefixes] == 0}
}

while {[lindex $argv 0] in {--build --rounds}} {
    set argv [lassign $argv option value]
    set [string trimleft $option -] $value
}
set build [file normalize $build]
if {[auto_execok redis-server] eq ""} {
    puts stderr "The benchmark compares with redis-server, which is not installed."
    exit 2
}
set verdicts [lmap {figures trial} $cases {
    if {![is_wanted [lindex $figures 0] $argv]} continue
    run_case $figures $trial
}]
if {[llength $verdicts] == 0} {
    puts stderr "Usage: tclsh tests/bench/bench.tcl \[--build DIR\] \[--rounds N\] \[start of a case's name ...\]"
    puts stderr "Cases: [lmap {figures trial} $cases {lindex $figures 0}]"
    exit 2
}
exit [expr {0 in $verdicts}]
