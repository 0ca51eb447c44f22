# How a replica treats its clients, and a primary that misbehaves.

source tests/repl/helpers.tcl
source tests/aof/helpers.tcl

set primary [start_node]
set replica [start_replica $primary {busy-reply-threshold 1}]

test "a replica refuses writes unless it is told not to" {
    assert_error READONLY* {$replica SET a 1}
    assert_error READONLY* {$replica EVAL "return redis.call('set', 'a', 1)" 0}
    assert_error "ERR WAIT cannot be used with replica*" {$replica WAIT 1 0}
    assert_equal {OK OK 1 OK} [$replica pipeline {{CONFIG SET replica-read-only no} {SET a 1} {DEL a}
        {CONFIG SET replica-read-only yes}}]
}

test "both ends describe the link" {
    $primary SET a 1
    wait_for {[$primary WAIT 1 100] == 1}
    set offset [$primary field master_repl_offset]
    wait_for {[$primary ROLE] eq [list master $offset [list [list 127.0.0.1 [$replica port] $offset]]]}
    assert_equal [list slave 127.0.0.1 [$primary port] connected $offset] [$replica ROLE]
    assert_match "ip=127.0.0.1,port=[$replica port],state=online,offset=$offset,lag=*" [$primary field slave0]
    assert_match "*flags=M*" [$replica CLIENT LIST TYPE master]
    assert_equal "OK Already connected to specified master" [$replica REPLICAOF 127.0.0.1 [$primary port]]
}

test "a due key reads as missing, and goes only on the primary's word" {
    $primary pipeline {FLUSHALL {DEBUG SET-ACTIVE-EXPIRE 0} {SET brief 1 PX 20}}
    wait_for_catch_up $primary $replica
    wait_for {[$replica GET brief] eq ""}
    assert_equal 1 [$replica DBSIZE]
    $primary GET brief
    wait_for {[$replica DBSIZE] == 0}
}

test "messages and blocked readers are served on a replica" {
    set subscriber [connect -server $replica]
    $subscriber SUBSCRIBE news
    set reader [connect -server $replica]
    $reader send XREAD BLOCK 0 STREAMS events 0
    wait_for_blocked 1
    $primary pipeline {{PUBLISH news hello} {XADD events 1-1 a b}}
    assert_equal {message news hello} [$subscriber read]
    assert_match {*events*1-1*} [$reader read]
}

test "the primary's commands wait for a busy script" {
    $primary SET watched old
    wait_for_catch_up $primary $replica
    set caller [connect -server $replica]
    $caller send EVAL "while redis.call('get', 'watched') == 'old' do end return 'saw it change'" 0
    $replica wait_for_log "Slow script"
    $primary SET watched new
    assert_equal 0 [$primary WAIT 1 100]
    $replica SCRIPT KILL
    assert_error "*killed*" {$caller read}
    assert_converges $primary $replica
}

test "the primary's commands wait for the end of a pause" {
    $replica CLIENT PAUSE 100000 WRITE
    $primary SET paused 1
    wait_for {[$replica field slave_read_repl_offset] > [$replica field slave_repl_offset]}
    assert_equal {} [$replica GET paused]
    $replica CLIENT UNPAUSE
    assert_converges $primary $replica
}

test "replica-serve-stale-data no refuses reads while the link is down" {
    $primary SET stale 1
    wait_for_catch_up $primary $replica
    $primary kill
    wait_for_link $replica down
    assert_equal 1 [$replica GET stale]
    assert_error NOMASTERLINK* {$replica PSYNC ? -1}
    $replica CONFIG SET replica-serve-stale-data no
    assert_error MASTERDOWN* {$replica GET stale}
    $primary start
    wait_for_link $replica
    assert_equal {} [$replica GET stale]
}

test "REPLICAOF dismisses blocked clients, and CONFIG REWRITE records it" {
    set server [start_node]
    set blocked [connect]
    $blocked send BLPOP jobs 0
    wait_for_blocked 1
    follow $server $primary
    assert_error UNBLOCKED* {$blocked read}
    foreach role {slave master} {
        $server CONFIG REWRITE
        $server restart
        assert_equal $role [$server field role]
        $server REPLICAOF NO ONE
    }
}

set snapshot [snapshot_of {SET new 1} {DEBUG POPULATE 2000} \
    [list FUNCTION LOAD "#!lua name=new\nredis.register_function('new', function() end)"]]

foreach form {length mark} {
    foreach load {disabled swapdb} {
        test "a transfer by $form that is cut off or damaged keeps the old data, with repl-diskless-load $load" {
            set mock [new_mock_primary]
            set server [start_node [list appendonly yes repl-diskless-load $load]]
            $server SET old 1
            $server REPLICAOF 127.0.0.1 [$mock port]
            foreach spoilt [list [list $snapshot 10000] [list $snapshot [expr {[string length $snapshot] - 1}]] \
                [list [string map {value:1234 value:1235} $snapshot]] [list [string range $snapshot 0 end-20]] {{}}] {
                assert_equal {PSYNC ? -1} [$mock accept]
                assert_equal {old {}} [$server pipeline {{KEYS *} {FUNCTION LIST}}]
                $mock full_sync $form {*}$spoilt
            }
            $mock accept
            $server kill
            set mock [new_mock_primary]
            $server start [following $mock]
            assert_equal old [$server KEYS *]

            $mock accept
            $mock full_sync $form $snapshot
            $mock send {INCR new}
            wait_for {[place_of $server] eq [list $::mock_id 1023]}
            assert_equal {{} 2} [$server MGET old new]
            assert_equal {} [glob -nocomplain -directory [$server dir] temp-*]
        }
    }
}

proc start_mock_pair {{directives {}}} {
    set mock [new_mock_primary]
    set server [start_node [list {*}[following $mock] {*}$directives]]
    $mock accept
    $mock full_sync length $::snapshot
    wait_for_link $server
    list $mock $server
}

test "a link that drops inside a transaction resumes before it" {
    lassign [start_mock_pair] mock server
    $mock send MULTI {SELECT 1} {INCR new}
    wait_for {[$server field slave_read_repl_offset] > 1050}
    assert_equal [list PSYNC $::mock_id 1001] [$mock accept]
    $mock write +CONTINUE\r\n
    $mock send MULTI {INCR new} EXEC
    wait_for {[$server GET new] == 2}
}

test "swapdb serves the old data of the same history while it loads" {
    lassign [start_mock_pair {repl-diskless-load swapdb}] mock server
    $mock send {SET new older}
    wait_for {[$server GET new] eq "older"}
    $mock accept
    $mock full_sync length $snapshot 10000
    wait_for {[$server field async_loading] == 1}
    assert_equal older [$server GET new]
    $mock write [string range $snapshot 10000 end]
    wait_for {[$server GET new] eq "1"}
}

test "a primary without PSYNC is followed through SYNC" {
    set mock [new_mock_primary]
    set server [start_node [following $mock]]
    $mock accept
    $mock write "-ERR unknown command 'PSYNC'\r\n"
    assert_equal SYNC [$mock read]
    $mock write "\$[string length $snapshot]\r\n$snapshot"
    $mock send {INCR new}
    wait_for_link $server
    wait_for {[$server GET new] == 2}
}

test "keep-alives go on while a snapshot is synced to the disk" {
    set mock [new_mock_primary]
    set server [start_faulty [following $mock]]
    $mock accept
    fault_on sync-waits
    defer fault_off sync-waits
    $mock full_sync length $snapshot
    wait_for_step sync
    $mock discard_input
    wait_for {[$mock discard_input] ne ""}
    fault_off sync-waits
    assert_match {REPLCONF ACK 1000*} [$mock read]
}

test "scripts that an old Redis sends whole see the order and the random numbers that they saw there" {
    lassign [start_mock_pair {set-max-intset-entries 0}] mock server
    set script {redis.call('rpush', 'copy', math.random(1000), unpack(redis.call('smembers', 'letters')))}
    $mock send PING {SETEX brief 1000 x} {SADD letters c a b} [list SCRIPT LOAD $script] MULTI EXEC \
        {*}[lrepeat 2 [list EVALSHA [$server SCRIPT LOAD $script] 0]] {SCRIPT FLUSH} {SET last 1}
    wait_for {[$server GET last] == 1}
    assert_equal {171 a b c 171 a b c} [$server LRANGE copy 0 -1]
}

test "a renamed command is understood under either name" {
    lassign [start_mock_pair {rename-command "INCR bump"}] mock server
    $mock send {bump new} {INCR new}
    wait_for {[$server GET new] == 3}
}

test "the limit on clients' output does not apply to the replies that a primary never gets" {
    lassign [start_mock_pair {client-output-buffer-limit "normal 100kb 0 0"}] mock server
    $mock send {SETRANGE big 500000 x} {GETSET big 1} {SET last 1}
    wait_for {[$server GET last] == 1 || [$server field master_link_status] eq "down"}
    assert_equal up [$server field master_link_status]
}

test "a primary that falls silent times out" {
    lassign [start_mock_pair] mock server
    $server CONFIG SET repl-timeout 1
    $server wait_for_log "silent for longer than repl-timeout"
}

foreach {name commands} {
    "an unknown command" {{NEWCOMMAND a}}
    "an unknown option" {{SET a 1 NEWOPTION}}
    "a database that we lack" {{SELECT 99}}
    "a failure inside a transaction" {MULTI {GETSET new "\r\n-"} {GETSET new 1} {SET a 1 NEWOPTION} EXEC}
} {
    test "$name stops replication loudly" {
        lassign [start_mock_pair] mock server
        $mock send {SET before "\r\n-x"} MULTI {GETSET before 1} EXEC {*}$commands {SET after 1}
        $server wait_for_log "replication from * has STOPPED"
        assert_equal {1 {}} [$server MGET before after]
        assert_match "*master_link_status:down*master_link_stopped:1*slave_priority:0*" [$server INFO replication]
        assert_match "*cannot be applied: ERR*" [$server field master_link_last_error]
        assert_equal OK [$server REPLICAOF 127.0.0.1 [$mock port]]
        assert_equal {PSYNC ? -1} [$mock accept]
    }
}
