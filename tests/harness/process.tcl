# Child processes, whose output goes to files and which never outlive their test.

namespace eval harness {
    # LeakSanitizer cannot follow the server's packed pointers, and fault tests preload a library before ASan's.
    variable common_environment {
        ASAN_OPTIONS detect_leaks=0:verify_asan_link_order=0:allocator_may_return_null=1
        UBSAN_OPTIONS print_stacktrace=1
        TSAN_OPTIONS die_after_fork=0
        REDOUBT_CHECK_INVARIANTS 1
    }
}

proc dying_with_parent {command} {
    if {[auto_execok setpriv] ne ""} {
        return [list setpriv --pdeathsig KILL {*}$command]
    }
    return $command
}

proc harness::check_sanitizer_output {output} {
    if {[regexp -indices {(?:ERROR|WARNING|FATAL): \w+Sanitizer|\.[ch]:\d+:\d+: runtime error: } $output at]} {
        set start [string last \n $output [lindex $at 0]]
        throw ASSERTION "Sanitizer report:\n[string range $output $start+1 $start+6000]"
    }
}

# False for a zombie too, once its last thread has ended: until then it holds its files and cannot be reaped.
proc process_is_alive {pid} {
    expr {![catch {read_file /proc/$pid/status} status] && ![regexp {\nState:\s+[ZX].*\nThreads:\s+[01]\n} $status]}
}

# What this process and the children that it has waited for have used. /proc counts in hundredths of a second.
proc harness::processor_seconds {} {
    set fields [split [regsub {^.*\) } [read_file /proc/self/stat] ""]]
    expr {[tcl::mathop::+ {*}[lrange $fields 11 14]] / 100.0}
}

proc process_is_stopped {pid} {
    expr {![catch {read_file /proc/$pid/stat} stat] && [regexp {\) T [^)]*$} $stat]}
}

# A process may run on for a moment after kill has returned, so STOP waits for its effect.
proc harness::send_signal {pid name} {
    exec sh -c "kill -s $name $pid"
    if {$name eq "STOP"} {
        wait_for {[process_is_stopped $pid] || ![process_is_alive $pid]}
    }
}

# Exported by alias, so that a test file with its own send_signal cannot disarm the clean-up.
interp alias {} send_signal {} harness::send_signal

oo::class create Process {
    variable channel pid status output errors

    # Options: -env {NAME value ...}, -input BYTES, -cwd DIR, and -split 1 to keep standard error apart.
    constructor {command args} {
        set options [dict merge {-env {} -input "" -cwd . -split 0} $args]
        set folder [temp_dir]
        set output [write_file $folder/output ""]
        set errors [expr {[dict get $options -split] ? [write_file $folder/errors ""] : $output}]
        set input [write_file $folder/input [dict get $options -input]]
        set prefix [list env -C [dict get $options -cwd]]
        dict for {name value} [dict merge $::harness::common_environment [dict get $options -env]] {
            lappend prefix $name=$value
        }
        # A script carries the words, because Tcl would take one such as ">secret" for a redirection.
        set words [lmap word [dying_with_parent [list {*}$prefix {*}$command]] {
            string cat ' [string map {' '\\''} $word] '
        }]
        set script [write_file $folder/command "exec [join $words]\n"]
        set channel [open |[list sh -c {exec sh "$0" < "$1" >> "$2" 2>> "$3"} $script $input $output $errors]]
        set pid [pid $channel]
    }

    destructor {
        if {[info exists pid]} {
            my kill
        }
    }

    method pid {} {
        return $pid
    }

    method output {{offset 0}} {
        read_file $output $offset
    }

    method errors {} {
        read_file $errors
    }

    method alive {} {
        expr {![info exists status] && [process_is_alive $pid]}
    }

    method signal {name} {
        harness::send_signal $pid $name
    }

    # Returns the exit code, or the name of the signal that ended the process.
    method wait {{seconds 60}} {
        if {![info exists status]} {
            wait_for {![my alive]} $seconds
            set status 0
            if {[catch {close $channel} -> details]} {
                set status [lindex [dict get $details -errorcode] 2]
            }
        }
        return $status
    }

    method kill {} {
        if {[my alive]} {
            my signal KILL
        }
        my wait
    }
}

# Starts a command in the background. It is killed when the enclosing test ends.
proc spawn {command args} {
    set process [Process new $command {*}$args]
    defer $process destroy
    return $process
}

# Runs a command to its end, and returns a dict of status, stdout, stderr and output (both together).
proc run_program {command args} {
    set process [Process new $command {*}$args -split 1]
    try {
        set status [$process wait [dict get [dict merge {-timeout 60} $args] -timeout]]
        harness::check_sanitizer_output [$process errors]
        dict create status $status stdout [$process output] stderr [$process errors] \
            output [$process output][$process errors]
    } finally {
        $process destroy
    }
}

# The path of one of our programs: server, cli, check-aof or check-rdb.
proc program {name} {
    return $::build/redoubt-$name
}
