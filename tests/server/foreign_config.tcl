# What the config and ACL files of later Redis and Valkey releases can hold.

proc refusal_of {text args} {
    set path [temp_dir]/bad.conf
    write_file $path $text
    set result [run_program [list [program server] $path --port [free_port] --dir [temp_dir] {*}$args]]
    assert_equal 1 [dict get $result status]
    dict get $result output
}

test "directives and values of absent features are kept, and named as without effect" {
    start_server {array-slice-size 512 cluster-slot-stats-enabled {cpu net} log-format json notify-keyspace-events KEgoS
        repl-diskless-load flushdb shutdown-on-sigterm {nosave safe} shutdown-on-sigint nosave}
    foreach restart {0 1} {
        assert_equal 1 [[server] count_log "no effect in Redoubt: shutdown-on-sigterm safe, repl-diskless-load flushdb,\
            notify-keyspace-events oS, array-slice-size, cluster-slot-stats-enabled, log-format"]
        assert_equal gKEoS [lindex [r CONFIG GET notify-keyspace-events] 1]
        assert_equal {cpu net} [lindex [r CONFIG GET cluster-slot-stats-enabled] 1]
        r CONFIG REWRITE
        [server] restart
    }
    r CONFIG SET repl-diskless-load swapdb notify-keyspace-events KEc
    assert_equal {1 1} [list [[server] count_log "CONFIG SET * no effect"] [[server] count_log "events c has no effect"]]
}

test "Valkey's names for the slow log are obeyed" {
    start_server {commandlog-execution-slower-than 0 commandlog-slow-execution-max-len 2}
    r pipeline {PING PING PING}
    r SLOWLOG LEN
} 2

foreach name {lua-enable-deprecated-api lua-enable-insecure-api} {
    test "$name no takes getfenv and setfenv away" {
        assert_equal function [[start_server] EVAL {return type(getfenv)} 0]
        start_server [list $name no]
        assert_error "*nonexistent global variable 'getfenv'*" {r EVAL {return getfenv()} 0}
        assert_error "*nonexistent global variable 'setfenv'*" {r EVAL {return setfenv()} 0}
    }
}

test "unixsocketgroup gives the socket to that group" {
    set socket [temp_dir]/s
    assert_match "*no group 'no-such-group'*" [refusal_of "unixsocket $socket\nunixsocketgroup no-such-group"]
    set group [expr {[exec id -u] == 0 ? "daemon" : [lindex [exec id -Gn] end]}]
    start_server [list unixsocket $socket unixsocketgroup $group]
    assert_equal $group [file attributes $socket -group]
}

test "rules about absent commands are saved, and grant nothing" {
    set path [temp_dir]/users.acl
    set rules "+@all -cluster|reset -@array -hotkeys +commandlog|get -json.set -flushall (~x resetchannels -@all +vadd)"
    write_file $path "user ann on nopass ~* alldbs $rules\n"
    start_server [list aclfile $path rename-command {HOTKEYS ""}]
    r ACL SAVE
    assert {[string first "user ann on nopass sanitize-payload ~* resetchannels $rules\n" [read_file $path]] >= 0}
    r ACL LOAD
    assert_match *permissions* [r ACL DRYRUN ann FLUSHALL]
    foreach typo {-flushal -@arrays -config|rewrit -cluster| {-json.a b}} {
        assert_error "*Unknown command or category*" {r ACL SETUSER ann $typo}
    }
}

test "what restricts and cannot be obeyed is refused by name" {
    foreach rule {db=0,1 resetdbs {(db=1 +get)}} {
        assert_match "*:1: *'$rule': Redoubt cannot limit a user to some databases*" [refusal_of "user ann on $rule"]
    }
    assert_match "*import-mode: *always expires*" [refusal_of "import-mode yes"]
}

test "all bad lines are reported at once, with a hint only where a name is close" {
    set included [temp_dir]/more.conf
    write_file $included "hz fast\n"
    set output [refusal_of "apendonly yes\nquantum-mode on\ninclude $included\nuser a +nothing\nuser b db=1\nport -1
        rename-command nothing x" --timeout never]
    foreach expected {
        {:1: unknown directive "apendonly"; did you mean "appendonly"?} ":2: unknown directive \"quantum-mode\"\n"
        {more.conf:1: hz: *(included at *:3)} {:4: *+nothing} {:5: *db=1} {:6: port} {:7: rename-command}
        {command line: timeout}
    } {
        assert_match *$expected* $output
    }
}

test "the report on a file of nonsense, or on one that includes itself many times, is bounded" {
    set output [refusal_of [string repeat "nonsense\n" 100000]]
    assert_match "*More problems follow.\n" $output
    assert_between 1000 5000 [string length $output]
    set path [temp_dir]/loop.conf
    write_file $path [string repeat "include $path\n" 20]
    assert_equal 1 [regexp -all "include itself" [refusal_of "include $path"]]
}

test "ACL LOAD names every bad line, and changes nothing" {
    set path [temp_dir]/users.acl
    write_file $path "user ann on\n"
    start_server [list aclfile $path]
    write_file $path "user a +nothing\nuser b on\nuser c resetdbs\n"
    assert_error "*acl:1: *+nothing*acl:3: *resetdbs*no change*" {r ACL LOAD}
    r ACL USERS
} {ann default}
