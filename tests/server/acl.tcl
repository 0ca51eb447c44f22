# Users, their rules, and where they are stored.

# A connection of a new user who has only these rules.
proc login {args} {
    set name user[incr ::user_count]
    r ACL SETUSER $name on >pw {*}$args
    set client [connect]
    $client AUTH $name pw
    return $client
}

proc rules_of {name} {
    lsearch -inline [r ACL LIST] "user $name *"
}

set hash_of_pw 30c952fab122c3f9759f02a6d95c3758b246b4fee239957b2d4fee46e26170c4

with_server {requirepass secret} {
    test "requirepass needs AUTH or HELLO AUTH, and RESET logs out" {
        set client [connect]
        assert_error "NOAUTH *" {$client GET a}
        assert_error "WRONGPASS *" {$client AUTH secre}
        assert_error "WRONGPASS *" {$client HELLO 3 AUTH default wrong}
        assert_error "NOAUTH *" {$client HELLO 3}
        assert_equal OK [$client AUTH secret]
        assert_error "WRONGPASS *" {$client AUTH nobody secret}
        assert_equal default [$client ACL WHOAMI]
        $client RESET
        assert_error "NOAUTH *" {$client PING}
        $client HELLO 3 AUTH default secret
        assert_equal PONG [$client PING]
    }

    test "changing requirepass keeps those who are logged in" {
        set waiting [connect]
        r AUTH secret
        r CONFIG SET requirepass "a\x00b"
        assert_error "WRONGPASS *" {$waiting AUTH a}
        assert_equal OK [[connect] AUTH "a\x00b"]
        r CONFIG SET requirepass ""
        assert_equal PONG [$waiting PING]
        assert_error "ERR AUTH <password> called without any password*" {r AUTH secret}
    }
}

with_server {} {
    test "a user has several passwords, and can be switched off" {
        r ACL SETUSER ann on >one >two #$::hash_of_pw <two
        set client [connect]
        assert_equal {OK OK} [list [$client AUTH ann one] [$client AUTH ann pw]]
        assert_error "WRONGPASS *" {$client AUTH ann two}
        r ACL SETUSER ann off
        assert_error "WRONGPASS *" {$client AUTH ann one}
    }

    test "commands are allowed by name, category, subcommand and first argument" {
        set client [login ~* +@string -getrange +config|get +select|1]
        assert_equal OK [$client SET a 1]
        assert_equal {hz 10} [$client CONFIG GET hz]
        assert_equal OK [$client SELECT 1]
        assert_error "NOPERM User user* has no permissions to run the 'getrange' command" {$client GETRANGE a 0 1}
        assert_error "NOPERM *'config|set' command" {$client CONFIG SET hz 1}
        assert_error "NOPERM *" {$client SELECT 2}
        assert_error "NOPERM *" {$client DEL a}
    }

    test "a selector that could not be read back from a file is refused" {
        foreach selector {{(~f(x) +get)} {(+get &f(x))} {(+select|0) +get)}} {
            assert_error "ERR *cannot end in ')'*" {r ACL SETUSER unsaved $selector}
        }
        assert_equal "" [rules_of unsaved]
        set client [login {(~f(x[)] +strlen)}]
        assert_equal 0 [$client STRLEN f(x)]
    }

    test "key patterns tell reading from writing" {
        set client [login +@all %R~in:* %W~out:* ~own:*]
        assert_equal 0 [$client COPY in:1 out:1]
        assert_equal OK [$client SET out:1 x]
        assert_equal 1 [$client STRLEN out:1]
        foreach request {{GET out:1} {SET in:1 x} {SET out:1 x GET} {MGET own:1 other} {COPY out:1 own:1}} {
            assert_error "NOPERM No permissions to access a key" {$client {*}$request}
        }
    }

    test "SORT with patterns needs to read every key" {
        assert_error "ERR BY option of SORT denied*" {[login +@all ~list] SORT list BY w*}
        assert_error "ERR GET option of SORT denied*" {[login +@all ~list (+get ~*)] SORT list GET w*}
        assert_equal {} [[login +@all %R~*] SORT list BY w*]
    }

    test "a request must fit within one selector" {
        set client [login +mget ~a "(+mget +set ~b)" (+del ~c)]
        assert_equal {OK 0} [list [$client SET b 1] [$client DEL c]]
        assert_error "NOPERM *key" {$client MGET a b}
        assert_error "NOPERM *key" {$client SET a 1}
    }

    test "channels match by glob, and patterns letter for letter" {
        set client [login +@all &news.*]
        assert_equal 0 [$client PUBLISH news.1 x]
        foreach request {{PUBLISH b x} {SPUBLISH b x} {SUBSCRIBE news.1 b} {SSUBSCRIBE b} {PSUBSCRIBE news.?}} {
            assert_error "NOPERM No permissions to access a channel" {$client {*}$request}
        }
        assert_equal {psubscribe news.* 1} [$client PSUBSCRIBE news.*]
    }

    test "only a subscriber who loses its channel is closed" {
        set loser [login +@all &a &b]
        set name [$loser ACL WHOAMI]
        set keeper [connect]
        $keeper AUTH $name pw
        $loser SUBSCRIBE a
        $keeper SUBSCRIBE b
        r ACL SETUSER $name resetchannels &b
        $loser wait_closed
        assert_equal 1 [r PUBLISH b x]
    }

    test "a deleted user's connections close, and its transaction goes no further" {
        set client [login +@all ~*]
        set name [$client ACL WHOAMI]
        set other [connect]
        $other AUTH $name pw
        $client pipeline [list MULTI [list ACL DELUSER $name] {SET after 1}]
        assert_match "*:1\r\n-NOPERM*" [$client raw EXEC]
        $client wait_closed
        $other wait_closed
        assert_equal 0 [r EXISTS after]
        assert_error "ERR The 'default' user cannot be removed" {r ACL DELUSER default}
    }

    test "queued commands are checked again at EXEC" {
        set client [login +@all ~*]
        set name [$client ACL WHOAMI]
        $client pipeline {MULTI {SET queued 1}}
        r ACL SETUSER $name resetkeys
        assert_match "*-NOPERM ACLs rules changed*touch the specified keys\r\n" [$client raw EXEC]
        assert_equal multi [dict get [lindex [r ACL LOG 1] 0] context]
    }

    test "a woken command is checked again" {
        set client [login +@all ~jobs]
        set name [$client ACL WHOAMI]
        $client send BLPOP jobs 0
        wait_for_blocked 1
        r ACL SETUSER $name resetkeys
        r RPUSH jobs first
        assert_error "NOPERM No permissions to access a key" {$client read}
        assert_equal 1 [r LLEN jobs]
    }

    test "scripts have their caller's permissions" {
        set client [login +eval +get ~a]
        assert_error "ERR ACL failure in script: No permissions to access a key*" \
            {$client EVAL {return redis.call('GET', 'b')} 0}
        assert_equal lua [dict get [lindex [r ACL LOG 1] 0] context]
        assert_equal 1 [$client EVAL {return redis.acl_check_cmd('GET', 'a')} 0]
    }

    test "a bad rule changes nothing, and its error shows no password" {
        r ACL SETUSER bob on
        set before [rules_of bob]
        foreach {rules message} {
            fly "*'fly': Syntax error"
            +@nope "*Unknown command or category name in ACL"
            +config|nope "*Unknown command or category name in ACL"
            #12 "*must be exactly 64 characters*"
            <hunter2 "*'<(redacted)': The password you are trying to remove*"
            {allkeys ~a} "*Try 'resetkeys'*"
            {(+get ~a} "ERR Unmatched parenthesis in acl selector starting at '(+get'."
            {{~a b}} "*Syntax error"
            %~a "*Syntax error"
        } {
            assert_error $message {r ACL SETUSER bob off +get {*}$rules}
        }
        assert_equal $before [rules_of bob]
        assert_error "ERR Usernames can't contain spaces*" {r ACL SETUSER "a\nuser b"}
    }

    test "ACL LIST and GETUSER describe a user" {
        r ACL SETUSER cy on >pw %R~a %W~a %W~b &c +get +@LIST +config|get -config -get (~d +set)
        assert_equal "user cy on sanitize-payload #$::hash_of_pw ~a %W~b resetchannels &c -@all +@list -config\
            -get (~d resetchannels -@all +set)" [rules_of cy]
        assert_equal [list flags {on sanitize-payload} passwords $::hash_of_pw commands {-@all +@list -config -get} \
            keys {~a %W~b} channels &c selectors {{commands {-@all +set} keys ~d channels {}}}] [r ACL GETUSER cy]
        assert_equal "user default on nopass sanitize-payload ~* &* +@all" [rules_of default]
    }

    test "a user's description builds a user with the same permissions" {
        set rules {+@all -@all +@read -@read +@admin -@slow +get -get +config -config +config|get -config|set
            +select|1 -select %R~* %W~* ~a resetkeys &a resetchannels allchannels (+get) clearselectors}
        set requests {{GET a} {GET b} {CONFIG GET a} {CONFIG SET a b} {SELECT 1} {SELECT 2} {PUBLISH a b}}
        for {set round 0} {$round < 40} {incr round} {
            r ACL DELUSER first second
            r ACL SETUSER first
            for {set i 0} {$i < 12} {incr i} {
                catch {r ACL SETUSER first [random_choice $rules]}
            }
            r ACL SETUSER second {*}[lrange [split [rules_of first]] 2 end]
            foreach request $requests {
                assert_equal [string map {first second} [r ACL DRYRUN first {*}$request]] \
                    [r ACL DRYRUN second {*}$request] [rules_of first]
            }
        }
    }

    test "ACL DRYRUN explains without running or logging" {
        r ACL SETUSER dee +set ~a
        r ACL LOG RESET
        assert_equal OK [r ACL DRYRUN dee SET a dry]
        assert_equal "User dee has no permissions to access the 'b' key" [r ACL DRYRUN dee SET b 1]
        assert_error "ERR wrong number of arguments for 'set' command" {r ACL DRYRUN dee SET}
        assert_error "ERR User 'eve' not found" {r ACL DRYRUN eve PING}
        assert_error "ERR Command 'FLY' not found" {r ACL DRYRUN dee FLY}
        assert_not_equal dry [r GET a]
        assert_equal {} [r ACL LOG]
    }

    test "ACL LOG groups like denials, is bounded, and INFO counts them" {
        set client [login +get]
        r ACL LOG RESET
        r CONFIG RESETSTAT
        foreach request {{GET a} PING {GET a} {AUTH nobody hunter2}} {
            catch {$client {*}$request}
        }
        assert_equal {{1 auth AUTH} {2 key a} {1 command ping}} \
            [lmap entry [r ACL LOG] {lmap field {count reason object} {dict get $entry $field}}]
        assert_no_match *hunter2* [r ACL LOG]
        assert_equal {1 1 2 0} [lmap kind {auth cmd key channel} {info_field acl_access_denied_$kind}]
        r CONFIG SET acllog-max-len 1
        assert_equal 1 [llength [r ACL LOG]]
    }

    test "ACL CAT and GENPASS" {
        assert_equal 21 [llength [r ACL CAT]]
        assert {"config|set" in [r ACL CAT dangerous] && "get" ni [r ACL CAT dangerous]}
        assert {[regexp {^[0-9a-f]{64}$} [r ACL GENPASS]] && [r ACL GENPASS] ne [r ACL GENPASS]}
        assert_equal 2 [string length [r ACL GENPASS 5]]
        assert_error "ERR ACL GENPASS argument must be*" {r ACL GENPASS 4097}
    }

    test "users survive CONFIG REWRITE" {
        r ACL SETUSER {#odd"name} on >pw {~it's} "&\xa0" {(~a"b +get)}
        set before [r ACL LIST]
        r CONFIG REWRITE
        [server] restart
        assert_equal $before [r ACL LIST]
        assert_no_match "*user default*" [read_file [[server] config_file]]
    }
}

test "no-break spaces separate the words of a pasted ACL line, and are data in any other" {
    set text [string map {_ \xc2\xa0} "_# pasted\nuser_ann_on_>pw_+ping\nuser bob on >p_w +ping\n"]
    with_server [list aclfile [write_file [temp_dir]/users.acl $text]] {
        assert_equal {OK PONG OK} [r pipeline [list {AUTH ann pw} PING [list AUTH bob p\xc2\xa0w]]]
    }
}

test "the ACL file is loaded wholly or not at all, and saved" {
    set path [temp_dir]/users.acl
    write_file $path "\xef\xbb\xbf# people\r\nuser ann on >pw ~* +get\r\n\r\nuser bob off"
    with_server [list aclfile $path] {
        set ann [connect]
        $ann AUTH ann pw
        r ACL SETUSER cy on (+get ~a)
        r ACL SAVE
        set saved [r ACL LIST]
        assert_equal $saved [split [string trim [read_file $path]] \n]
        r ACL DELUSER bob
        r ACL LOAD
        $ann wait_closed
        assert_equal $saved [r ACL LIST]

        write_file $path "user dee on\nuser eve +fly\n"
        assert_error "ERR *users.acl:2: *Unknown command*no change*" {r ACL LOAD}
        assert_equal $saved [r ACL LIST]
        [server] stop
        assert_match "*users.acl:2: *" [[server] start_fails]
    }
}

test "an ACL file without a default user leaves requirepass in force" {
    set path [temp_dir]/users.acl
    write_file $path "user ann on nopass\n"
    with_server [list aclfile $path requirepass secret] {
        r AUTH secret
        r ACL LOAD
        assert_error "NOAUTH *" {[connect] PING}
    }
}

test "bad declarations stop the start, naming the line" {
    assert_match "*redis.conf:5: *Unknown command*" [[new_server {user {ann +fly}}] start_fails]
    assert_match "*redis.conf:6: Duplicate user*" [[new_server {user {ann on} user {ann off}}] start_fails]
    assert_match "*both here and by aclfile*" [[new_server {user {ann on} aclfile users.acl}] start_fails]
    assert_match "*redis.conf:5: rename-command*" [[new_server {rename-command {FLY X}}] start_fails]
}

test "a password that has lost its > stays out of the start's error" {
    foreach {rules number} {{on hunter2} 2 {on > hunter2} 3 {on !hunter2} 2} {
        set output [[new_server [list user "ann $rules"]] start_fails]
        assert_match "*redis.conf:5: *rule number $number: *" $output
        assert_no_match *hunter2* $output
    }
}

test "rename-command hides and removes commands, and replay ignores it and ACLs" {
    with_server {appendonly yes} {
        r MSET a 1 b 2
        r DEL a
        [server] restart {rename-command {DEL ""} user {default on nopass ~* +@all -mset}}
        assert_equal b [r KEYS *]
        assert_error "ERR unknown command*" {r DEL b}
        [server] restart {rename-command {CONFIG hidden}}
        assert_error "ERR unknown command*" {r CONFIG GET hz}
        assert_equal {hz 10} [r HIDDEN GET hz]
    }
}
