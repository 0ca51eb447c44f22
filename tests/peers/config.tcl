# Our directives beside those of the installed Redis.

test "every directive of Redis is here, with its default, but that huge pages are in use" {
    set ours [[start_server] CONFIG GET *]
    set theirs [[start_redis] CONFIG GET *]
    assert {[dict size $theirs] > 150}
    dict for {name value} [dict replace [dict remove $theirs port dir] disable-thp no] {
        assert {[dict exists $ours $name]} "($name is missing)"
        assert_equal $value [dict get $ours $name] $name
    }
}

test "Debian's config file starts the server" {
    if {![file readable /etc/redis/redis.conf]} {
        skip "/etc/redis/redis.conf is not readable"
    }
    set folder [temp_dir]
    set port [free_port]
    set server [spawn [list [program server] /etc/redis/redis.conf --dir $folder --port $port --daemonize no \
        --pidfile $folder/pid --logfile ""]]
    wait_for {[string match "*Ready to accept connections*" [$server output]]}
    assert_match "*no effect*jemalloc-bg-thread*" [$server output]
    assert_equal PONG [[connect -port $port] PING]
}

test "Redis reads a file that CONFIG REWRITE wrote" {
    set server [start_server]
    $server CONFIG SET maxmemory 3gb save "1000 2 3000 4" masterauth "a b#\"" client-output-buffer-limit "pubsub 1 2 3"
    $server ACL SETUSER ann on >pw %R~a &b +@read -get (~c +set)
    set settings [$server CONFIG GET *]
    set user [$server ACL GETUSER ann]
    $server CONFIG REWRITE
    $server restart {} -redis 1
    foreach name {maxmemory save masterauth client-output-buffer-limit} {
        assert_equal [dict get $settings $name] [lindex [$server CONFIG GET $name] 1]
    }
    assert_equal $user [$server ACL GETUSER ann]
}
