# Assertions and waiting. The expected value comes first.

proc harness::printable {text} {
    set shown ""
    foreach character [split [string range $text 0 999] ""] {
        scan $character %c code
        append shown [expr {$code == 10 || ($code >= 32 && $code < 127) ? $character : [format {\x%02x} $code]}]
    }
    if {[string length $text] > 1000} {
        append shown "... ([string length $text] bytes)"
    }
    return $shown
}

# The innermost command outside the harness, with its line when Tcl knows it.
proc harness::failing_command {} {
    for {set depth [expr {[info frame] - 1}]} {$depth > 0} {incr depth -1} {
        set frame [info frame $depth]
        set file [expr {[dict exists $frame file] ? [dict get $frame file] : ""}]
        if {![string match */tests/harness/* $file]} {
            set place [expr {$file eq "" ? "in" : "[file tail $file]:[dict get $frame line]:"}]
            return "$place [string range [lindex [split [dict get $frame cmd] \n] 0] 0 160]"
        }
    }
}

proc fail {message} {
    throw ASSERTION "[string trimright $message]\n[harness::failing_command]"
}

proc assert {condition {note ""}} {
    if {![uplevel 1 [list expr $condition]]} {
        fail "Not true: [string trim $condition] $note"
    }
}

proc assert_equal {expected actual {note ""}} {
    if {$expected ne $actual} {
        fail "Expected: [harness::printable $expected]\nGot:      [harness::printable $actual]\n$note"
    }
}

proc assert_not_equal {unwanted actual {note ""}} {
    if {$unwanted eq $actual} {
        fail "Expected anything but: [harness::printable $actual]\n$note"
    }
}

proc assert_match {pattern actual {note ""}} {
    if {![string match $pattern $actual]} {
        fail "Expected a match for: [harness::printable $pattern]\nGot: [harness::printable $actual]\n$note"
    }
}

proc assert_no_match {pattern actual {note ""}} {
    if {[string match $pattern $actual]} {
        fail "Expected no match for: [harness::printable $pattern]\nGot: [harness::printable $actual]\n$note"
    }
}

proc assert_between {low high actual} {
    if {![string is double -strict $actual] || $actual < $low || $actual > $high} {
        fail "Expected a number from $low to $high\nGot: [harness::printable $actual]"
    }
}

# The script must raise an error, such as an error reply, that equals or matches the pattern.
proc assert_error {pattern script} {
    if {[catch {uplevel 1 $script} result] != 1} {
        fail "Expected the error: $pattern\nGot the result: [harness::printable $result]"
    }
    if {$result ne $pattern} {
        assert_match $pattern $result
    }
}

# Lets time pass while background writes and mock servers go on.
proc pause {milliseconds} {
    set flag ::harness::pause_[incr ::harness::pause_count]
    after $milliseconds [list set $flag 1]
    vwait $flag
    unset $flag
}

# Polls an expression until it is true.
proc wait_for {condition {seconds 30}} {
    set deadline [expr {[clock milliseconds] + 1000 * $seconds}]
    set delay 1
    while {![uplevel 1 [list expr $condition]]} {
        if {[clock milliseconds] > $deadline} {
            fail "Still not true after $seconds s: [string trim $condition]"
        }
        pause $delay
        set delay [expr {min($delay + 1, 20)}]
    }
}

proc random_int {limit} {
    expr {int(rand() * $limit)}
}

proc random_choice {items} {
    lindex $items [random_int [llength $items]]
}

proc random_bytes {length} {
    set codes {}
    for {set i 0} {$i < $length} {incr i} {
        lappend codes [random_int 256]
    }
    binary format c* $codes
}
