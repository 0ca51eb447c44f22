# CONFIG, and config files as the server meets them. tests/unit/config_test.c has the details of the syntax.

proc setting {name} {
    lindex [r CONFIG GET $name] 1
}

with_server {} {
    test "CONFIG GET takes names, aliases and patterns, and gives each once" {
        assert_equal {HZ 10} [r CONFIG GET HZ hz h?]
        assert_equal {slave-priority 100} [r CONFIG GET slave-priority]
        assert_equal {maxmemory-policy maxmemory-samples} [lsort [dict keys [r CONFIG GET {MAXMEMORY-[ps]*}]]]
        assert_equal {} [r CONFIG GET no-such-thing]
        assert_equal {} [r CONFIG GET watchdog*]
        assert_equal {watchdog-period 0} [r CONFIG GET watchdog-period]
        assert_match {map *} [[connect -resp 3] typed CONFIG GET hz]
    }

    test "CONFIG SET takes back every value that CONFIG GET gives" {
        set before [r CONFIG GET *]
        set accepted 0
        dict for {name value} $before {
            if {[catch {r CONFIG SET $name $value} problem]} {
                assert_match "*can't set *config" $problem
            } else {
                incr accepted
            }
        }
        assert {$accepted > 150}
        assert_equal $before [r CONFIG GET *]
    }

    test "CONFIG SET names what is wrong" {
        foreach {arguments message} {
            {nope 1} "ERR Unknown option or number of arguments for CONFIG SET - 'nope'"
            {hz 1 hz} "ERR syntax error"
            {hz 1 HZ 2} "ERR CONFIG SET failed (possibly related to argument 'HZ') - duplicate parameter"
            {databases 3} "*can't set immutable config"
            {maxmemory 1.5gb} "*argument must be a memory value"
            {timeout -1} "*argument must be between 0 and 2147483647 inclusive"
            {appendfsync often} "*must be one of the following: everysec, always, no"
            {save 1} "*Invalid save parameters"
            {tls-port 6380} "*Redoubt has no TLS*"
        } {
            assert_error $message {r CONFIG SET {*}$arguments}
        }
    }

    test "CONFIG SET changes nothing if one value is bad" {
        assert_error "*'timeout'*" {r CONFIG SET maxmemory-samples 9 save "1 1" timeout x}
        assert_equal {5 {}} [list [setting maxmemory-samples] [setting save]]
    }

    test "CONFIG SET changes nothing if one value cannot be put into effect" {
        set taken [free_port]
        set listener [socket -server {} -myaddr 127.0.0.1 $taken]
        defer close $listener
        assert_error "*'port'*" {r CONFIG SET requirepass secret port $taken}
        assert_equal [[server] port] [setting port]
        assert_equal PONG [[connect] PING]
    }

    test "a setting without effect is kept, and the log says so" {
        r CONFIG SET activedefrag yes
        assert_equal yes [setting activedefrag]
        [server] wait_for_log "activedefrag has no effect"
    }

    test "a client cannot aim dir or dbfilename elsewhere" {
        assert_error "*can't set protected config" {r CONFIG SET dir [temp_dir]}
        assert_error "*can't set protected config" {r CONFIG SET dbfilename other}
    }
}

with_server {enable-protected-configs local} {
    test "enable-protected-configs opens them, but a file name is never a path" {
        set folder [temp_dir]
        r CONFIG SET dir $folder dbfilename other.rdb
        r SAVE
        assert {[file exists $folder/other.rdb]}
        assert_error "*can't be a path*" {r CONFIG SET dir [temp_dir] dbfilename ../x}
        assert_equal $folder [setting dir]
    }
}

test "flags override the file" {
    with_server {hz 20 save {10 10}} -args {--hz 30 --save 5 5 --save 6 6} {
        assert_equal {30 {5 5 6 6}} [list [setting hz] [setting save]]
    }
}

test "a UTF-16 file with CRLF and comments starts the server" {
    set server [new_server]
    set text "\uFEFF[read_file [$server config_file]]MaxMemory\u00a01MB # small\nmasterauth a#b"
    write_file [$server config_file] [binary format s* [lmap c [split [string map {\n \r\n} $text] ""] {scan $c %c}]]
    $server start
    assert_equal {masterauth a#b} [$server CONFIG GET masterauth]
    assert_equal {maxmemory 1048576} [$server CONFIG GET maxmemory]
}

test "a misspelt or unsafe directive stops the start" {
    assert_match {*redis.conf:5: unknown directive "maxmemroy"; did you mean "maxmemory"?*} \
        [[new_server {maxmemroy 1}] start_fails]
    foreach {name value} {tls-port 6380 tls-replication yes cluster-enabled yes loadmodule a.so} {
        assert_match "*redis.conf:5: $name: Redoubt has no *" [[new_server [list $name $value]] start_fails]
    }
}

test "directives without effect are named in one line" {
    set server [start_server {io-threads 4 activedefrag yes}]
    assert_equal 1 [$server count_log "no effect*activedefrag, io-threads"]
}

test "includes are read in place, by pattern too" {
    set folder [temp_dir]
    write_file $folder/a.conf "hz 20\ntimeout 20\nlfu-log-factor 20\n"
    write_file $folder/b.conf "timeout 30\n"
    with_server [list hz 5 include $folder/*.conf include $folder/none*.conf lfu-log-factor 40] {
        assert_equal {20 30 40} [lmap name {hz timeout lfu-log-factor} {setting $name}]
    }
    assert_match "*cannot open*missing*included at*" [[new_server [list include $folder/missing]] start_fails]
    write_file $folder/loop "include $folder/loop\n"
    assert_match "*include itself*" [[new_server [list include $folder/loop]] start_fails]
}

test "the shipped redis.conf turns the log on and listens on loopback" {
    set server [new_server {} -args [list --include $::root/redis.conf --port [set port [free_port]]]]
    $server start
    set client [connect -port $port]
    assert_equal {appendonly yes} [$client CONFIG GET appendonly]
    assert_equal {bind {127.0.0.1 -::1}} [$client CONFIG GET bind]
}

test "a server without bind says that it listens on loopback only" {
    with_server {} {
        assert_equal 0 [[server] count_log "Only this machine can connect"]
        write_file [[server] config_file] "port [[server] port]\nsave \"\"\n"
        [server] restart
        assert_equal 1 [[server] count_log "Only this machine can connect"]
    }
}

test "CONFIG REWRITE keeps comments, order and permissions, and is stable" {
    with_server {} {
        set path [[server] config_file]
        append_file $path "# mine\nhz 11 # why\nslave-priority 5\nhz 12\nrename-command KEYS \"\"\n"
        file attributes $path -permissions 0640
        [server] restart
        r CONFIG SET hz 13 maxmemory 3gb
        r CONFIG REWRITE
        set text [read_file $path]
        assert_match "*\n# mine\nhz 13 # why\nreplica-priority 5\nrename-command KEYS \"\"\n#*\nmaxmemory 3gb\n" $text
        assert_equal 00640 [file attributes $path -permissions]
        r CONFIG REWRITE
        assert_equal $text [read_file $path]
        assert_equal [list $path] [glob $path*]
    }
}

test "CONFIG REWRITE round-trips any value" {
    with_server {} {
        r CONFIG SET masterauth "# a\"b'\\\r\nport 1\x00\xff\xc2\xa0[random_bytes 200]" masteruser #x \
            save "7 8 9 10" notify-keyspace-events KEAn maxmemory-clients 5% shutdown-on-sigint "nosave now" \
            client-output-buffer-limit "pubsub 1 1025 3" latency-tracking-info-percentiles "" \
            proc-title-template "" oom-score-adj-values "1 2 3"
        set before [r CONFIG GET *]
        r CONFIG REWRITE
        [server] restart
        assert_equal $before [r CONFIG GET *]
    }
}

test "CONFIG REWRITE wins over included files" {
    set included [temp_dir]/more.conf
    write_file $included "hz 20\nsave 100 1\nuser guest on nopass\n"
    with_server [list hz 5 include $included] {
        r CONFIG SET hz 10 save "200 2"
        r ACL SETUSER guest off
        r CONFIG REWRITE
        [server] restart
        assert_equal {10 {200 2}} [list [setting hz] [setting save]]
        assert_match "off*" [dict get [r ACL GETUSER guest] flags]
    }
}

test "CONFIG REWRITE reports a file that it cannot write" {
    with_server {} {
        file delete -force [file dirname [[server] config_file]]
        assert_error "ERR Rewriting config file: cannot write*" {r CONFIG REWRITE}
    }
}
