# A refused CONFIG SET has no effect at all.

proc taken_port {} {
    set port [free_port]
    defer close [socket -server {} -myaddr 127.0.0.1 $port]
    return $port
}

# Tries the settings beside a port that is in use, named first and named last.
proc refuse {client args} {
    set port [taken_port]
    assert_error "*'port'*" {$client CONFIG SET {*}$args port $port}
    assert_error "*'port'*" {$client CONFIG SET port $port {*}$args}
}

# Sockets by their inode, so that one which was closed and opened again shows.
proc sockets {} {
    lsort [lsearch -all -inline [lmap fd [glob /proc/[[server] pid]/fd/*] {file readlink $fd}] socket:*]
}

test "nobody is logged in by it" {
    start_server {requirepass old}
    set stranger [connect]
    assert_error NOAUTH* {$stranger PING}
    r AUTH old
    refuse [server] requirepass ""
    assert_error NOAUTH* {$stranger SET key 1}
}

test "passwords that ACL SETUSER gave stay" {
    start_server
    r ACL SETUSER default >first >second
    set before [r ACL GETUSER default]
    refuse [server] requirepass other
    assert_equal $before [r ACL GETUSER default]
}

test "the log goes on" {
    start_server {appendonly yes}
    r SET key 1
    refuse [server] appendonly no aof-checksum no
    assert_equal {0 0 0} [lmap name {aof_rewrites aof_rewrite_scheduled total_forks} {info_field $name}]
    r SET key 2
    [server] kill
    [server] start
    assert_equal 2 [r GET key]
}

test "no log is begun" {
    start_server
    refuse [server] appendonly yes
    assert_equal {0 0} [list [info_field total_forks] [info_field aof_enabled]]
}

test "the slow log and ACL LOG keep their entries" {
    start_server {slowlog-log-slower-than 0}
    r ECHO remembered
    catch {r AUTH nobody nothing}
    refuse [server] slowlog-max-len 0 acllog-max-len 0
    assert_match *remembered* [r SLOWLOG GET -1]
    assert_equal 1 [llength [r ACL LOG]]
}

test "no key is evicted and no client closed" {
    start_server
    set other [connect]
    $other SET key [string repeat x 300000]
    refuse [server] maxmemory 1 maxmemory-policy allkeys-random maxmemory-clients 1 timeout 1
    assert_equal 300000 [$other STRLEN key]
}

test "the listeners stay the same sockets" {
    start_server {bind 127.0.0.1}
    r PING
    set port [taken_port]
    set before [sockets]
    assert_error "*'port'*" {r CONFIG SET port $port}
    defer close [socket -server {} -myaddr 127.0.0.3 [[server] port]]
    assert_error "*'bind'*127.0.0.3*" {r CONFIG SET bind "127.0.0.1 127.0.0.2 127.0.0.3"}
    assert_equal $before [sockets]
}

test "listeners that were prepared are closed again" {
    start_server {appendonly no}
    r PING
    file mkdir [[server] dir]/appendonlydir
    write_file [[server] dir]/appendonlydir/appendonly.aof.manifest "not a manifest\n"
    file mkdir [[server] dir]/appendonly.aof
    set before [sockets]
    assert_error "*'appendonly'*" {r CONFIG SET port [free_port] appendonly yes}
    assert_equal $before [sockets]
    assert_equal 0 [info_field aof_enabled]
}

test "the limit on open files stays" {
    start_server {maxclients 10} -wrapper {prlimit --nofile=100:200}
    refuse [server] maxclients 120
    assert_error "*not able to handle*" {r CONFIG SET maxclients 500}
    assert {[regexp {Max open files +100 } [read_file /proc/[[server] pid]/limits]]}
}

test "an address can be replaced by another name for it" {
    start_server {bind 127.0.0.1}
    foreach addresses {localhost {127.0.0.2 127.0.0.1}} {
        r CONFIG SET bind $addresses
        assert_equal PONG [[connect] PING]
    }
    assert_error "*in use*" {r CONFIG SET bind "127.0.0.1 localhost"}
    assert_equal PONG [[connect -host 127.0.0.2] PING]
}

test "every directive has its old value again, whatever it was given" {
    start_server {enable-protected-configs yes save "900 1" notify-keyspace-events KEA}
    set before [r CONFIG GET *]
    set port [taken_port]
    foreach name [dict keys [dict remove $before port bind]] {
        foreach value {"" 0 7 yes no "7 7" "normal 7 7 7" "normal 7 7 7 x" "7 7 x" "7 x"} {
            assert_error ERR* {r CONFIG SET $name $value port $port}
        }
        assert_equal [dict get $before $name] [dict get [r CONFIG GET $name] $name]
    }
    assert_equal $before [r CONFIG GET *]
    assert_equal {0 0} [list [info_field total_forks] [[server] count_log "Could not restore"]]
}
