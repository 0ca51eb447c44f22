# Real servers, each on a free loopback port and in a folder of its own.

namespace eval harness {
    # The servers of the open scopes, the newest last.
    variable servers {}
}

# Any word that is not one of its methods goes to the server's own connection: `$server SET a 1`.
oo::class create Server {
    variable directives options port dir home process client earlier_log checked

    constructor {initial_directives args} {
        set directives $initial_directives
        set options [dict merge {-env {} -args {} -wrapper {} -wait ready} \
            [list -redis [dict get $::harness_options redis]] $args]
        set home [temp_dir]
        set dir [expr {[dict exists $options -dir] ? [dict get $options -dir] : [temp_dir]}]
        set port [expr {[dict exists $directives port] ? [dict get $directives port] : [free_port]}]
        set earlier_log ""
        my WriteConfig
    }

    destructor {
        my disconnect
        if {[info exists process]} {
            $process destroy
        }
    }

    method unknown {args} {
        [my connection] {*}$args
    }

    # Valkey 9.1 at times leaves the rest of a long pipeline unread, so it gets the commands one at a time.
    method pipeline {commands} {
        if {![dict exists $options -program] || ![string match *valkey-server [dict get $options -program]]} {
            return [[my connection] pipeline $commands]
        }
        lmap command $commands {lindex [[my connection] pipeline [list $command]] 0}
    }

    method connection {} {
        if {![info exists client]} {
            set client [Client new 127.0.0.1 $port]
        }
        return $client
    }

    # The next command opens a new connection.
    method disconnect {} {
        if {[info exists client]} {
            $client destroy
            unset client
        }
    }

    method port {} {return $port}
    method dir {} {return $dir}
    method config_file {} {return $home/redis.conf}
    method pid {} {$process pid}
    method alive {} {expr {[info exists process] && [$process alive]}}
    method signal {name} {$process signal $name}

    # What the server has printed since its last start.
    method log {} {
        $process output
    }

    method whole_log {} {
        string cat $earlier_log [my log]
    }

    method count_log {pattern} {
        llength [lsearch -all -glob [split [my log] \n] *$pattern*]
    }

    method wait_for_log {pattern {count 1}} {
        try {
            wait_for {[my count_log $pattern] >= $count}
        } trap ASSERTION {} {
            fail "The server did not log \"$pattern\":\n[my log_tail]"
        }
    }

    method log_tail {} {
        join [lrange [split [string trimright [my log]] \n] end-14 end] \n
    }

    method field {name} {
        set quoted [regsub -all {\W} $name {\\&}]
        if {![regexp -line "^$quoted:(\[^\r\]*)" [my unknown INFO everything] -> value]} {
            fail "INFO has no field $name"
        }
        return $value
    }

    # Starts the stopped server on the same port and folder. Directives and options given here stay in force.
    method start {{changes {}} args} {
        my Launch $changes {*}$args
        switch [dict get $options -wait] {
            ready {wait_for {[my count_log {[Rr]eady to accept connections}] > 0 || ![my alive]} 120}
            port {wait_for {![catch {my connection}] || ![my alive]}}
            none {return [self]}
            default {error "-wait must be ready, port or none"}
        }
        if {![my alive]} {
            my check_log
            fail "The server ended with [$process wait] as it started:\n[my log_tail]"
        }
        self
    }

    # Starts the server, which must refuse with a non-zero exit code, and returns what it printed.
    method start_fails {{changes {}} args} {
        my Launch $changes {*}$args
        wait_for {[my count_log {[Rr]eady to accept connections}] > 0 || ![my alive]}
        set status [$process kill]
        my check_log
        if {![string is integer $status] || $status == 0} {
            fail "Expected a refusal to start, but the server ended with $status:\n[my log_tail]"
        }
        my log
    }

    # Returns the exit code, or the name of the signal that ended the server.
    method wait_exit {} {
        set status [$process wait]
        my disconnect
        my check_log
        set checked ended
        return $status
    }

    method stop {} {
        my signal TERM
        my wait_exit
    }

    # A child holds the folder's lock, and at first the port, until it too has ended. A stopped one is left to the test.
    method kill {} {
        if {[catch {read_file /proc/[my pid]/task/[my pid]/children} children]} {
            set children {}
        }
        $process kill
        foreach child $children {
            wait_for {![process_is_alive $child] || [process_is_stopped $child]}
        }
        my wait_exit
    }

    # A clean stop, if the server still runs, and a start.
    method restart {args} {
        if {[my alive]} {
            assert_equal 0 [my stop] [my log_tail]
        }
        my start {*}$args
    }

    method check_log {} {
        if {$checked ne "ended"} {
            set text [$process output $checked]
            incr checked [string length $text]
            harness::check_sanitizer_output $text
        }
    }

    # Fails on a sanitizer report, or on a crash that no wait_exit has looked at.
    method check_health {} {
        if {![info exists process] || $checked eq "ended"} return
        my check_log
        if {![my alive] && [$process wait] in {SIGSEGV SIGABRT SIGBUS SIGILL SIGFPE}} {
            throw ASSERTION "The server crashed with [my wait_exit]:\n[my log_tail]"
        }
    }

    method WriteConfig {} {
        set defaults [dict create port $port bind 127.0.0.1 dir $dir save ""]
        set lines [list {*}[dict remove $defaults {*}[dict keys $directives]] {*}$directives]
        set text ""
        foreach {name value} $lines {
            append text "$name [expr {$value eq "" ? {""} : $value}]\n"
        }
        write_file [my config_file] $text
    }

    method Launch {changes args} {
        assert {![my alive]} "(the server is still running)"
        set options [dict merge $options $args]
        if {[llength $changes] > 0} {
            set directives [dict merge $directives $changes]
            my WriteConfig
        }
        if {[info exists process]} {
            my check_health
            my disconnect
            append earlier_log [my log]
            $process destroy
        }
        set binary [expr {[dict get $options -redis] ? "redis-server" : [program server]}]
        if {[dict exists $options -program]} {
            set binary [dict get $options -program]
        }
        set command [list {*}[dict get $options -wrapper] $binary [my config_file] {*}[dict get $options -args]]
        set process [Process new $command -env [dict get $options -env] -cwd $dir]
        set checked 0
    }
}

proc harness::retire_server {server} {
    variable servers
    set servers [lsearch -all -inline -not -exact $servers $server]
    try {
        $server check_health
    } finally {
        $server destroy
    }
}

proc harness::check_servers {} {
    foreach server $::harness::servers {
        $server check_health
    }
}

# After a failure: drops connections that may be out of step, and returns what the servers have to add.
proc harness::recover_servers {} {
    set notes ""
    foreach server $::harness::servers {
        $server disconnect
        if {[catch {$server check_health} problem]} {
            append notes \n $problem
        }
    }
    return $notes
}

# A server that has not been started. It is killed when the enclosing test, with_server or file ends.
# Options: -dir DIR, -env {NAME value ...}, -args {--flag value ...}, -wrapper {prlimit --fsize=4096},
# -wait ready|port|none, -redis 1 for the installed redis-server, and -program PATH for any other.
proc new_server {{directives {}} args} {
    set server [Server new $directives {*}$args]
    lappend ::harness::servers $server
    defer harness::retire_server $server
    return $server
}

proc start_server {{directives {}} args} {
    [new_server $directives {*}$args] start
}

proc start_redis {{directives {}} args} {
    start_server $directives -redis 1 {*}$args
}

# The peer tests run beside Redis 7.0 and 7.2. Only beside 7.0 do they allow for what 7.2 changed.
proc is_redis_7_0 {} {
    if {![info exists ::harness::redis_version]} {
        set ::harness::redis_version [exec redis-server --version]
    }
    string match *v=7.0.* $::harness::redis_version
}

# with_server DIRECTIVES ?OPTION VALUE ...? BODY
proc with_server {directives args} {
    set start [list start_server $directives {*}[lrange $args 0 end-1]]
    harness::in_scope [expr {[info level] - 1}] "$start;[lindex $args end]"
}

# The current server: the newest one in scope.
proc server {} {
    if {[llength $::harness::servers] == 0} {
        error "no server has been started"
    }
    lindex $::harness::servers end
}

# Sends a command to the current server, or calls a method of its connection: `r GET a`, `r typed GET a`.
proc r {args} {
    [[server] connection] {*}$args
}

proc info_field {name} {
    [server] field $name
}

proc wait_for_blocked {count} {
    wait_for {[info_field blocked_clients] == $count}
}
