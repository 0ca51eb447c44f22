# Runs the files and commands of docs/encryption.md. Its machines share this one, so their ports and paths are replaced.

set password a-long-random-password
set login [list REDISCLI_AUTH $password]
set certificates [temp_dir]

# The code block whose first line is this comment.
proc block {title} {
    set page [read_file $::root/docs/encryption.md]
    set start [string first "\n# $title\n" $page]
    assert {$start >= 0} "the page has no block \"$title\""
    string range $page $start+1 [string first "\n```" $page $start]
}

proc run_block {title replacements folder {interpreter {sh -e}}} {
    set script [string map $replacements [block $title]]
    set environment [list {*}$::login PATH $::build:$::env(PATH)]
    set result [run_program [list {*}$interpreter -c $script] -cwd $folder -env $environment]
    assert_equal 0 [dict get $result status] [dict get $result output]
    string trim [dict get $result stdout]
}

# Only root can change to stunnel's own user.
proc start_stunnel {name machine replacements} {
    lappend replacements /etc/stunnel/redoubt $::certificates/$machine
    if {[exec id -u] != 0} {
        lappend replacements "setuid =" "# " "setgid =" "# "
    }
    set path [write_file [temp_dir]/stunnel.conf [string map $replacements [block /etc/stunnel/$name.conf]]]
    set process [spawn [list stunnel4 $path]]
    wait_for {[string match "*Configuration successful*" [$process output]] || ![$process alive]}
    assert {[$process alive]} [$process output]
    return $process
}

proc ask {port args} {
    dict get [run_program [list [program cli] -p $port {*}$args] -env $::login] stdout
}

proc wait_for_answer {pattern port args} {
    wait_for {[string match $pattern [ask $port {*}$args]]} 90
}

run_block certificates {} $certificates

foreach n {1 2 3} {
    foreach role {server sentinel server_tls sentinel_tls server_tunnel sentinel_tunnel} {
        set ports($role,$n) [free_port]
    }
    lappend tunnels db$n.example:6380 127.0.0.1:$ports(server_tls,$n) 700$n $ports(server_tunnel,$n) \
        db$n.example:26380 127.0.0.1:$ports(sentinel_tls,$n) 2700$n $ports(sentinel_tunnel,$n)
}
start_stunnel redoubt-out app.example $tunnels

foreach n {1 2 3} {
    set own [list 6379 $ports(server,$n) 26379 $ports(sentinel,$n) \
        6380 127.0.0.1:$ports(server_tls,$n) 26380 127.0.0.1:$ports(sentinel_tls,$n) \
        7002 $ports(server_tunnel,$n) 27002 $ports(sentinel_tunnel,$n) {*}$tunnels]
    start_stunnel redoubt-in db$n.example $own
    set config [block "redis.conf, on every server"][block "redis.conf, on db2.example"]
    if {$n == 1} {
        regsub -line {^replicaof.*} $config "" config
    }
    set home [temp_dir]
    write_file $home/redis.conf "appendonly yes\nrepl-diskless-sync-delay 0\n[string map $own $config]"
    write_file $home/sentinel.conf [string map [list 5000 600000 {*}$own] [block "sentinel.conf, on db2.example"]]
    append_file $home/sentinel.conf "sentinel failover-timeout jobs 5000\n"
    set homes($n) $home
    set servers($n) [spawn [list [program server] redis.conf] -cwd $home]
    wait_for_answer PONG* $ports(server_tunnel,$n) PING
}
wait_for_answer *state=online*state=online* $ports(server_tunnel,1) INFO replication

test "clients with a certificate connect by rediss://" {
    set app $certificates/app.example
    set address [list db1.example:6380 127.0.0.1:$ports(server_tls,1)]
    assert_equal OK [run_block "on app.example, in the folder with its certificate" $address $app]
    # The name must stay, since this client checks it against the certificate.
    set resolver "import socket; find = socket.getaddrinfo; socket.getaddrinfo = lambda _, *rest: find('127.0.0.1', *rest)"
    set replacements [list 6380 $ports(server_tls,1) "import redis" "import redis; $resolver"]
    assert_equal b'hello' [run_block "app.py, in the same folder" $replacements $app /usr/bin/python3]
}

test "a client without TLS, without a certificate or with another authority's does not get through" {
    set other [temp_dir]
    run_block certificates {} $other
    set client [list redis-cli -p $ports(server_tls,1)]
    set tls [list --tls --cacert $certificates/ca.crt]
    foreach {flags gets_through} [list {} 0 $tls 0 \
        [list {*}$tls --cert $other/app.example/machine.crt --key $other/app.example/machine.key] 0 \
        [list {*}$tls --cert machine.crt --key machine.key] 1] {
        set result [run_program [list {*}$client {*}$flags PING] -env $login -cwd $certificates/app.example]
        assert_equal $gets_through [string match PONG* [dict get $result stdout]] $flags
    }
}

test "a tunnel refuses a server that shows another machine's certificate" {
    set port [free_port]
    set replacements [list db1.example:6380 127.0.0.1:$ports(server_tls,2) 7001 $port]
    foreach other {7002 7003 27001 27002 27003} {
        lappend replacements $other [free_port]
    }
    set tunnel [start_stunnel redoubt-out app.example [list {*}$replacements {*}$tunnels]]
    wait_for {[ask $port PING] eq "" && [string match "*Rejected by CERT*" [$tunnel output]]}
}

proc restored_jobs {backups} {
    set folder [temp_dir]/data
    if {[dict get [run_program [list [program backup] restore $backups --output $folder]] status] == 0} {
        [start_server {appendonly yes} -dir $folder] LRANGE jobs 0 -1
    }
}

test "Sentinel fails over through the tunnels, the old primary rejoins, and the backup goes on" {
    set folder [temp_dir]
    set follow [string map [list redoubt-backup "exec [program backup]" {*}$tunnels] [block "on the machine with the backups"]]
    spawn [list sh -c $follow] -cwd $folder -env $login
    foreach n {1 2 3} {
        spawn [list redis-sentinel $homes($n)/sentinel.conf] -cwd $homes($n)
    }
    foreach n {1 2 3} {
        wait_for_answer *num-other-sentinels\n2\n* $ports(sentinel_tunnel,$n) SENTINEL MASTER jobs
        wait_for_answer *link-status\nok*link-status\nok* $ports(sentinel_tunnel,$n) SENTINEL REPLICAS jobs
    }
    set old $ports(server_tunnel,1)
    set client [connect -port $old]
    assert_equal {OK 1 2} [$client pipeline [list [list AUTH $password] {RPUSH jobs first} {WAIT 2 0}]]
    $servers(1) kill
    foreach n {1 2 3} {
        assert_equal OK\n [ask $ports(sentinel_tunnel,$n) SENTINEL SET jobs down-after-milliseconds 2500]
    }

    wait_for {[set new [lindex [run_block "on any machine with the tunnels" $tunnels /] 1]] != $old} 90
    assert {$new in [list $ports(server_tunnel,2) $ports(server_tunnel,3)]}
    wait_for_answer 2\n $new RPUSH jobs second
    spawn [list [program server] redis.conf] -cwd $homes(1)
    foreach n {1 2 3} {
        wait_for_answer first\nsecond\n $ports(server_tunnel,$n) LRANGE jobs 0 -1
    }
    wait_for {[restored_jobs $folder/backups] eq {first second}}
}
