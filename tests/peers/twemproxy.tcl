# twemproxy shards keys over our servers.

proc start_proxy {shards} {
    set folder [temp_dir]
    set port [free_port]
    write_file $folder/nutcracker.yml [join [list pool: "  listen: 127.0.0.1:$port" "  redis: true" \
        "  hash: fnv1a_64" "  hash_tag: \"{}\"" "  distribution: ketama" "  redis_auth: secret" "  servers:" \
        {*}[lmap shard $shards {string cat "   - 127.0.0.1:[$shard port]:1 shard[incr count]"}]] \n]\n
    spawn [list [nutcracker_path] -c $folder/nutcracker.yml -a 127.0.0.1 -s [free_port]]
    wait_for {![catch {connect -port $port} proxy]}
    return $proxy
}

# Debian installs it outside an ordinary user's PATH.
proc nutcracker_path {} {
    lindex [concat [auto_execok nutcracker] /usr/sbin/nutcracker] 0
}

set shards [lmap - {1 2} {start_server {requirepass secret}}]
set proxy [start_proxy $shards]
foreach connection [list $proxy {*}$shards] {
    $connection AUTH secret
}

test "keys are spread over both servers, and commands on many keys reach them all" {
    for {set i 0} {$i < 1000} {incr i} {
        lappend keys $i:key
    }
    $proxy pipeline [lmap key $keys {list SET $key "value of $key"}]
    set sizes [lmap shard $shards {$shard DBSIZE}]
    assert_equal 1000 [tcl::mathop::+ {*}$sizes]
    assert_between 250 750 [lindex $sizes 0]
    assert_equal [lmap key $keys {string cat "value of $key"}] [$proxy MGET {*}$keys]
    assert_equal 1000 [$proxy DEL {*}$keys]
}

test "keys with one tag share a server" {
    $proxy RPUSH "{jobs}:waiting" a b
    $proxy RPOPLPUSH "{jobs}:waiting" "{jobs}:running"
    assert_equal {0 2} [lsort [lmap shard $shards {$shard EXISTS "{jobs}:waiting" "{jobs}:running"}]]
    assert_equal b [$proxy EVAL "return redis.call('lpop', KEYS\[1\])" 1 "{jobs}:running"]
}
