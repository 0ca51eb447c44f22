# Walks the whole command table, so that a new command cannot slip past a login or a key pattern.

# Each command and subcommand, as a dict from its name to its COMMAND INFO.
proc all_commands {} {
    foreach command [r COMMAND] {
        foreach entry [list $command {*}[lindex $command 9]] {
            dict set commands [lindex $entry 0] $entry
        }
    }
    return $commands
}

# Requests that spell out the documented arguments: all optional ones, and for each choice its nth
# alternative. Keys are KEY1, KEY2, ...; repeatable arguments come twice.
proc spell {arguments nth} {
    set words {}
    foreach argument $arguments {
        set flags [expr {[dict exists $argument flags] ? [dict get $argument flags] : {}}]
        set token [expr {[dict exists $argument token] ? [list [dict get $argument token]] : {}}]
        lappend words {*}$token {*}[spell_value $argument $nth]
        if {"multiple" in $flags} {
            lappend words {*}[expr {"multiple_token" in $flags ? $token : {}}] {*}[spell_value $argument $nth]
        }
    }
    return $words
}

proc spell_value {argument nth} {
    switch [dict get $argument type] {
        key {return KEY[incr ::key_count]}
        pure-token {return {}}
        block {return [spell [dict get $argument arguments] $nth]}
        oneof {
            set choices [dict get $argument arguments]
            return [spell [list [lindex $choices [expr {$nth % [llength $choices]}]]] $nth]
        }
        default {return 2}
    }
}

proc documented_arguments {name} {
    set docs [lindex [r COMMAND DOCS $name] 1]
    expr {[dict exists $docs arguments] ? [dict get $docs arguments] : {}}
}

with_server {} {
    set commands [all_commands]

    test "only AUTH, HELLO, RESET and QUIT run without a login" {
        r CONFIG SET requirepass secret
        defer r CONFIG SET requirepass ""
        set client [connect]
        set open {}
        dict for {name entry} $commands {
            set request [split $name |]
            if {[llength [lindex $entry 9]] > 0 && [lindex $entry 1] < -1} continue
            if {"no_auth" in [lindex $entry 2]} {
                lappend open $name
                continue
            }
            while {[llength $request] < abs([lindex $entry 1])} {
                lappend request 1
            }
            # DEBUG is refused for being switched off even before the login is looked at.
            assert_match [expr {[lindex $request 0] eq "debug" ? "-*" : "-*NOAUTH *"}] [$client raw {*}$request] $name
        }
        assert_equal {auth hello quit reset} [lsort $open]
        assert {[dict size $commands] > 300}
    }

    test "key patterns bind every argument that is documented as a key" {
        r ACL SETUSER narrow +@all &* ~KEY*
        set checked 0
        dict for {name entry} $commands {
            set arguments [documented_arguments $name]
            # MIGRATE takes its one key or a list after KEYS, never both.
            if {$name eq "migrate"} continue
            set found 0
            foreach nth {0 1} {
                set ::key_count 0
                set request [concat [split $name |] [spell $arguments $nth]]
                foreach position [lsearch -all -regexp $request {^KEY\d+$}] {
                    assert_equal OK [r ACL DRYRUN narrow {*}$request] $request
                    set trespass [lreplace $request $position $position secret]
                    assert_match "*'secret' key" [r ACL DRYRUN narrow {*}$trespass] $trespass
                    incr found
                }
            }
            if {[llength [lindex $entry 8]] > 0 && ![string match *not_key* [lindex $entry 8]]} {
                assert {$found > 0} "($name has key specs but documents no key)"
            }
            incr checked $found
        }
        assert {$checked > 500}
    }

    test "key patterns bind keys that hide among options" {
        r ACL SETUSER narrow +@all ~a
        foreach request {
            {MIGRATE host 1 secret 0 1}
            {MIGRATE host 1 "" 0 1 AUTH KEYS KEYS a secret}
            {SORT a STORE a STORE secret}
            {SORT a LIMIT 0 1 BY STORE STORE secret}
            {GEORADIUS a 0 0 1 m STORE a STORE secret}
            {GEORADIUSBYMEMBER a STORE 1 m STOREDIST a STOREDIST secret}
            {XREADGROUP GROUP STREAMS STREAMS STREAMS a secret 0 0}
            {XREAD STREAMS secret STREAMS a 0 0 0}
        } {
            assert_match "*'secret' key" [r ACL DRYRUN narrow {*}$request] $request
        }
    }

    test "a user who may only read runs no write on a key" {
        r ACL SETUSER reader +@all %R~*
        dict for {name entry} $commands {
            if {"write" ni [lindex $entry 2] || [llength [lindex $entry 8]] == 0} continue
            # As in Redis, these count as reading: they change only bookkeeping or an encoding.
            if {$name in {xreadgroup pfdebug}} continue
            set request [concat [split $name |] [spell [documented_arguments $name] 1]]
            if {$name eq "bitfield"} {
                set request {BITFIELD a SET u8 0 1}
            }
            assert_match "*no permissions*key" [r ACL DRYRUN reader {*}$request] $request
        }
    }
}
