# The config and ACL files of today's Redis and Valkey start Redoubt as they are.

proc start_on_file {path} {
    set folder [temp_dir]
    start_server [list include $path] -args [list --dir $folder --pidfile $folder/pid --port [set port [free_port]]] \
        -wait none
    wait_for {[[server] count_log "Ready to accept connections"] > 0 || ![[server] alive]}
    assert {[[server] alive]} [[server] log_tail]
    connect -port $port
}

test "Redis 8.8's stock file" {
    set client [start_on_file [file dirname [peer_program redis-8.8 server]]/../etc/redis.conf]
    assert_equal PONG [$client PING]
    assert_equal 1 [[server] count_log "no effect*array-slice-size"]
}

foreach peer {redis-8.8 valkey-9.1} {
    test "every directive of $peer, with its default" {
        set text ""
        dict for {name value} [dict remove [[start_peer $peer] CONFIG GET *] port dir] {
            if {$value ne ""} {
                append text "$name \"$value\"\n"
            }
        }
        assert {[regexp -all \n $text] > 170}
        write_file [set path [temp_dir]/all.conf] $text
        [start_on_file $path] PING
    } PONG

    test "the file that $peer's CONFIG REWRITE wrote" {
        set theirs [start_peer $peer]
        $theirs CONFIG SET slowlog-max-len 7 masterauth "a b" maxmemory 3gb prefetch-batch-max-size 4
        $theirs ACL SETUSER ann on >pw ~a* +@read -get -cluster|reset (~c +set)
        $theirs CONFIG REWRITE
        set client [start_on_file [$theirs config_file]]
        foreach name {slowlog-max-len masterauth maxmemory} {
            assert_equal [$theirs CONFIG GET $name] [$client CONFIG GET $name]
        }
        foreach field {passwords commands keys} {
            assert_equal [dict get [$theirs ACL GETUSER ann] $field] [dict get [$client ACL GETUSER ann] $field]
        }
    }

    test "an ACL file of $peer that names each of its commands and categories, and back" {
        write_file [set path [temp_dir]/users.acl] ""
        set theirs [start_peer $peer [list aclfile $path]]
        $theirs ACL SETUSER named +@all {*}[lmap name [$theirs COMMAND LIST] {string cat - $name}]
        $theirs ACL SETUSER sorted {*}[lmap name [$theirs ACL CAT] {string cat +@ $name}]
        $theirs ACL SAVE
        set before [$theirs ACL LIST]
        [start_server [list aclfile $path]] ACL SAVE
        $theirs ACL LOAD
        assert_equal $before [$theirs ACL LIST]
    }
}
