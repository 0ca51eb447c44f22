#!/usr/bin/env tclsh
# Measures Redoubt beside its peers, turn about in one run, and prints its ratios to the better of them.

package require Tcl 8.6
encoding system iso8859-1
chan configure stdout -buffering line

set root [file dirname [file dirname [file dirname [file normalize [info script]]]]]
set build $root/build
set rounds 3
set peers {}
set chart ""
set harness_options {redis 0}
foreach part {process files assertions suite ports client server peers} {
    source $root/tests/harness/$part.tcl
}
foreach part {peers rig report chart} {
    source $root/tests/bench/$part.tcl
}

# Each group is a list of cases. Its servers and files last until its last case has ended.
set groups {}
set is_in_group 0

# `figures` lists each figure's name, unit and target. A target such as ">= 2.5" bounds our ratio to the better
# peer, and "-" is none. The trial is a command that takes a side, which is "redoubt" or a peer's name, sets up,
# and yields its figures each round.
proc case {figures args} {
    case_against {} $figures {*}$args
}

# A case that brings its own opponent in place of the peers.
proc case_against {opponent figures args} {
    if {!$::is_in_group} {
        lappend ::groups {}
    }
    lset ::groups end end+1 [list $opponent $figures $args]
}

proc group {script} {
    lappend ::groups {}
    set ::is_in_group 1
    uplevel 1 $script
    set ::is_in_group 0
}

# A trial that is written in place.
proc trial {body} {
    list apply [list side $body]
}

# Returns each side's rounds. A trial that returns has had its only round.
proc take_turns {trial sides} {
    set turns [lmap side $sides {list $side turn[incr ::turn_count]}]
    foreach turn $turns {
        lassign $turn side name
        dict lappend results $side [coroutine $name {*}$trial $side]
    }
    for {set round 1} {$round < $::rounds && [info commands $name] ne ""} {incr round} {
        foreach turn $turns {
            lassign $turn side name
            dict lappend results $side [$name]
        }
    }
    return $results
}

# Returns whether every target is met.
proc run_case {opponent figures trial} {
    set sides [list redoubt {*}[expr {$opponent eq "" ? [dict keys $::peer_programs] : [list $opponent]}]]
    try {
        set results [take_turns $trial $sides]
    } trap SKIP {reason} {
        puts [format "%-24s skipped: %s" [lindex $figures 0] $reason]
        return 1
    } on error {message} {
        puts [format "%-24s failed: %s" [lindex $figures 0] $message]
        return 0
    }
    set index -1
    set verdicts [lmap {name unit target} $figures {
        incr index
        report $name $unit $target [dict map {side rounds} $results {lmap round $rounds {lindex $round $index}}]
    }]
    expr {0 ni $verdicts}
}

proc name_of {case} {
    lindex $case 1 0
}

proc is_wanted {name prefixes} {
    foreach prefix $prefixes {
        if {[string match $prefix* $name]} {
            return 1
        }
    }
    expr {[llength $prefixes] == 0}
}

proc run_group {cases prefixes} {
    lmap case $cases {
        if {![is_wanted [name_of $case] $prefixes]} continue
        run_case {*}$case
    }
}

proc exit_with {lines} {
    puts stderr [join $lines \n]
    exit 2
}

while {[lindex $argv 0] in {--build --rounds --peers --chart}} {
    set argv [lassign $argv option value]
    set [string trimleft $option -] $value
}
set build [file normalize $build]
if {[catch {name_peers [expr {[llength $peers] > 0 ? $peers : [newest_peers]}]} peer_programs]} {
    exit_with [list $peer_programs]
}
foreach path [lsort [glob $root/tests/bench/cases/*.tcl]] {
    source $path
}

set verdicts {}
foreach cases $groups {
    lappend verdicts {*}[harness::in_scope 0 [list run_group $cases $argv]]
    harness::remove_temp_dirs 0
}
if {[llength $verdicts] == 0} {
    exit_with [list \
        {Usage: tclsh tests/bench/bench.tcl [--build DIR] [--rounds N] [--peers "PROGRAM ..."] [--chart FILE]} \
        {                                   [start of a case's name ...]} \
        "Cases: [lmap case [concat {*}$groups] {name_of $case}]"]
}
if {$chart ne ""} {
    if {[catch {draw_chart $reported} picture]} {
        exit_with [list $picture]
    }
    write_file $chart $picture
}
exit [expr {0 in $verdicts}]
