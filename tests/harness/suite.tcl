# Tests, their selection and their clean-up.

namespace eval harness {
    # One list of clean-up scripts for each open scope, the innermost last.
    variable scopes {}
    variable failed 0
}

proc harness::report {kind {name ""} {detail ""}} {
    if {$kind eq "fail"} {
        variable failed 1
    }
    puts "@@ $kind [binary encode hex $name] [binary encode hex $detail]"
}

proc harness::matches_any {option name} {
    foreach pattern [dict get $::harness_options $option] {
        if {[string match *$pattern* $name] || $pattern eq $name} {
            return 1
        }
    }
    return 0
}

proc harness::is_selected {name} {
    expr {([dict get $::harness_options only] eq "" || [matches_any only $name]) && ![matches_any skip $name]}
}

# Runs a script at an absolute stack level, then what it deferred. The first error wins.
proc harness::in_scope {level script} {
    variable scopes
    lappend scopes {}
    set code [catch {uplevel #$level $script} result details]
    set cleanups [lreverse [lindex $scopes end]]
    set scopes [lrange $scopes 0 end-1]
    foreach cleanup $cleanups {
        if {[catch {uplevel #0 $cleanup} problem problem_details] && $code != 1} {
            lassign [list 1 $problem $problem_details] code result details
        }
    }
    if {$code == 1} {
        return -options $details $result
    }
    return $result
}

proc harness::explain {message details} {
    if {[dict get $details -errorcode] eq "ASSERTION"} {
        return $message
    }
    join [lrange [split [string range [dict get $details -errorinfo] 0 3000] \n] 0 15] \n
}

proc harness::run_file {path} {
    variable failed
    expr {srand($::seed)}
    set script [expr {[file extension $path] eq ".c" ? "harness::run_unit_tests" : "source"}]
    try {
        in_scope 0 [list $script $path]
    } trap SKIP {reason} {
        report skip [file tail $path] $reason
    } on error {message details} {
        report fail "(outside any test)" [explain $message $details]
    }
    remove_temp_dirs [expr {$failed || [dict get $::harness_options keep]}]
    report end "" [processor_seconds]
}

# Runs the body. With `expected`, the body's result must equal it or match it as a glob pattern.
proc test {name body args} {
    if {![harness::is_selected $name]} return
    harness::report begin $name
    set started [clock milliseconds]
    try {
        set result [harness::in_scope [expr {[info level] - 1}] $body]
        if {[llength $args] > 0 && $result ne [lindex $args 0]} {
            assert_match [lindex $args 0] $result
        }
        harness::check_servers
        harness::report pass $name "[expr {[clock milliseconds] - $started}] ms"
    } trap SKIP {reason} {
        harness::report skip $name $reason
    } on error {message details} {
        harness::report fail $name "[harness::explain $message $details][harness::recover_servers]"
    }
}

# Runs a command when the enclosing test, with_server or file ends, however it ends.
proc defer {args} {
    lset harness::scopes end end+1 [expr {[llength $args] == 1 ? [lindex $args 0] : $args}]
    return
}

# Ends the test, or outside a test the file, without a verdict.
proc skip {reason} {
    throw SKIP $reason
}

proc is_sanitized {} {
    expr {[file exists $::build/generated/flags] &&
          [string match *REDOUBT_SANITIZE* [read_file $::build/generated/flags]]}
}
