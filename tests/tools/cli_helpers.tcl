# Ways to run redoubt-cli: to its end, in a pseudo-terminal, and against a server that plays back given bytes.

proc cli_result {arguments args} {
    run_program [list [program cli] -p [[server] port] {*}$arguments] {*}$args
}

# The output of a run that must succeed.
proc cli {args} {
    set result [cli_result $args]
    assert_equal 0 [dict get $result status] [dict get $result output]
    dict get $result stdout
}

# Listens on a free port. Each request is answered with the next of the replies, and after the last it hangs up.
proc mock_server {args} {
    set listener [socket -server [list mock_accept $args] -myaddr 127.0.0.1 0]
    defer close $listener
    lindex [chan configure $listener -sockname] 2
}

proc mock_accept {replies channel args} {
    chan configure $channel -translation binary -blocking 0
    chan event $channel readable [list mock_answer $replies $channel]
}

proc mock_answer {replies channel} {
    read $channel
    set rest [lassign $replies reply]
    puts -nonewline $channel $reply
    if {[catch {flush $channel}] || [llength $rest] == 0} {
        catch {close $channel}
    } else {
        chan event $channel readable [list mock_answer $rest $channel]
    }
}

# The client in a pseudo-terminal, which util-linux's script provides.
oo::class create Terminal {
    variable channel screen

    constructor {arguments {environment {}} {columns 200}} {
        set variables [dict merge $::harness::common_environment \
            [list TERM xterm LC_ALL C.UTF-8 SHELL /bin/sh HOME [temp_dir] REDISCLI_HISTFILE ""] $environment]
        set settings [lmap {name value} $variables {string cat $name = $value}]
        set command "stty rows 24 cols $columns; exec '[program cli]' $arguments"
        set channel [open |[list env {*}$settings script -qefc $command /dev/null 2>@1] r+]
        chan configure $channel -translation binary -blocking 0 -buffering none
        set screen ""
        defer [self] destroy
    }

    destructor {
        catch {send_signal [pid $channel] KILL}
        catch {close $channel}
    }

    method type {keys} {
        puts -nonewline $channel $keys
    }

    # Waits for the text, forgets the output up to its end, and returns what came before it.
    method expect {text} {
        try {
            wait_for {[set at [string first $text [append screen [read $channel]]]] >= 0}
        } trap ASSERTION {} {
            fail "Expected: [harness::printable $text]\nGot: [harness::printable [string range $screen end-900 end]]"
        }
        set before [string range $screen 0 $at-1]
        set screen [string range $screen $at+[string length $text] end]
        return $before
    }

    # Types at the next prompt, presses Enter and waits for the text on a later line.
    method enter {keys text} {
        my expect "> \033\[K"
        my type $keys\r
        my expect \r\n
        my expect $text
    }

    method exit_status {} {
        wait_for {[string length [append screen [read $channel]]] >= 0 && [eof $channel]}
        chan configure $channel -blocking 1
        expr {[catch {close $channel} -> details] ? [lindex [dict get $details -errorcode] 2] : 0}
    }
}

proc terminal {{arguments {}} args} {
    Terminal new "-p [[server] port] $arguments" {*}$args
}
