# min-replicas-to-ack: what waits for replicas, and what does not.

source tests/repl/commit_helpers.tcl

foreach {name directives} {
    "under everysec" {} "under always" {appendfsync always} "with the primary's log off" {appendonly no}
} {
    test "a write and the reads of its key wait for a replica, and nothing else does, $name" {
        lassign [start_pair $directives] primary replica
        $primary MSET busy old idle old
        $replica signal STOP
        set writer [send_held $primary SET busy new]
        set readers [list [send_held $primary GET busy] [send_held $primary DBSIZE]]
        assert_equal {old PONG 0} [$primary pipeline {{GET idle} PING {PUBLISH news hello}}]
        assert {[$primary field committed_repl_offset] < [$primary field master_repl_offset]}
        $replica signal CONT
        assert_equal {OK new 2} [lmap client [list $writer {*}$readers] {$client read}]
        assert_equal {0 ok} [list [$primary field ack_waiting_clients] [$primary field ack_state]]
    }
}

test "a write waits for the replica's log, under the replica's policy" {
    set primary [start_node $::acking]
    set replica [start_faulty [list {*}$::node {*}[following $primary] appendfsync always]]
    wait_for_counting $primary 1
    fault_on sync-waits
    set writer [send_held $primary SET a 1]
    wait_for_step sync
    assert_held $primary $writer
    fault_off sync-waits
    assert_equal OK [$writer read]
}

test "with 2, the slower replica decides, and the setting can change while a write waits" {
    lassign [start_pair] primary fast
    set slow [start_replica $primary {appendonly yes}]
    wait_for_counting $primary 2
    $slow signal STOP
    assert_equal OK [$primary SET a 1]
    $primary CONFIG SET min-replicas-to-ack 2
    set writer [send_held $primary SET a 2]
    wait_for {[$fast GET a] == 2}
    assert_held $primary $writer
    $slow signal CONT
    assert_equal OK [$writer read]
    $slow signal STOP
    set writer [send_held $primary SET a 3]
    $primary CONFIG SET min-replicas-to-ack 1
    assert_equal OK [$writer read]
    $fast signal STOP
    set writer [send_held $primary SET a 4]
    $primary CONFIG SET min-replicas-to-ack 0
    assert_equal OK [$writer read]
}

test "each reply leaves as soon as its own write is confirmed" {
    set primary [start_node $::acking]
    set replica [attach_to $primary]
    $replica send REPLCONF ACK 1 STANDING logs
    wait_for_counting $primary 1
    set first [send_held $primary SET a 1]
    set offset [$primary field master_repl_offset]
    set second [send_held $primary SET b 1]
    $replica send REPLCONF ACK $offset STANDING logs
    assert_equal OK [$first read]
    assert_equal $offset [$primary field committed_repl_offset]
    assert_held $primary $second
    $replica send REPLCONF ACK [$primary field master_repl_offset]
    wait_for_counting $primary 0
    assert_held $primary $second
}

test "wake-ups, notifications and scripts wait too, but Sentinels' greetings do not" {
    lassign [start_pair {notify-keyspace-events El}] primary replica
    lassign [lmap - {1 2 3} {connect -server $primary}] blocked subscriber sentinel
    $subscriber SUBSCRIBE __keyevent@0__:rpush
    $sentinel SUBSCRIBE __sentinel__:hello
    $blocked send BLPOP jobs 0
    wait_for {[$primary field blocked_clients] == 1}
    $replica signal STOP
    set script [connect -server $primary]
    $script send EVAL "return redis.call('rpush', 'jobs', 'first')" 0
    wait_for {[$primary field ack_waiting_clients] == 3}
    assert_equal 1 [$primary PUBLISH __sentinel__:hello greeting]
    assert_equal {message __sentinel__:hello greeting} [$sentinel read]
    $replica signal CONT
    assert_equal {1 {jobs first}} [list [$script read] [$blocked read]]
    assert_match *jobs [$subscriber read]
}

# --- Which replicas count ---

foreach {standing directives command} {
    no-log {appendonly no} PING
    no-place {appendonly yes aof-checksum no} PING
    priority-0 {appendonly yes replica-priority 0} PING
    own-data {appendonly yes replica-read-only no} {SET own 1}
} {
    test "a replica with the standing $standing does not count" {
        set primary [start_node $::acking]
        [start_replica $primary $directives] {*}$command
        wait_for {[string match *,standing=$standing,counts=no [$primary field slave0]]}
        assert_error NOREPLICAS* {$primary SET a 1}
    }
}

test "a replica whose checksums were off counts again once a restart would find its offset" {
    lassign [start_pair] primary replica
    $replica CONFIG SET aof-checksum yes
    assert_equal {OK 0} [list [$primary SET a 1] [$replica field aof_rewrites]]
    $replica CONFIG SET aof-checksum no
    wait_for_counting $primary 0
    $primary pipeline {{CONFIG SET min-replicas-to-ack 0} {SET a 2} {WAIT 1 0} {CONFIG SET min-replicas-to-ack 1}}
    $replica CONFIG SET aof-checksum yes
    wait_for_counting $primary 1
    $primary SET a 3
    set committed [$primary field committed_repl_offset]
    $primary kill
    $replica kill
    $replica start
    assert {[$replica field slave_repl_offset] >= $committed}
}

test "with too few replicas every kind of write is refused, and reads and messages go on" {
    lassign [start_pair] primary replica
    $primary pipeline {{DEBUG SET-ACTIVE-EXPIRE 0} {SET a 1} {PFADD visitors one} {SET brief 1 PX 1}}
    $replica kill
    wait_for_counting $primary 0
    $primary DEBUG SET-ACTIVE-EXPIRE 1
    assert_error NOREPLICAS* {$primary SET a 2}
    assert_error NOREPLICAS* {$primary EVAL "return redis.call('set', 'a', 2)" 0}
    assert_match {OK {NOREPLICAS*} {EXECABORT*}} [$primary pipeline {MULTI {SET a 2} EXEC}]
    wait_for {[$primary GET brief] eq ""}
    assert_equal {1 1 3} [$primary pipeline {{GET a} {PFCOUNT visitors} DBSIZE}]
    assert_equal too-few-replicas [$primary field ack_state]
    $replica start
    wait_for {[$primary DBSIZE] == 2}
    assert_equal OK [$primary SET a 2]
}

# --- No way round ---

test "a write outwaits the loss of its replica, and is confirmed by a new one's full sync" {
    lassign [start_pair] primary replica
    $replica signal STOP
    set writer [send_held $primary SET a 1]
    $replica kill
    wait_for_counting $primary 0
    foreach command {{CONFIG SET appendonly no} {CONFIG SET appendonly yes} {CONFIG SET appendfsync no}} {
        $primary {*}$command
        assert_held $primary $writer
    }
    wait_for {[$primary field aof_state] eq "on"}
    assert_held $primary $writer
    set replica [start_replica $primary {appendonly yes}]
    assert_equal OK [$writer read]
    assert_equal 1 [$replica GET a]
}

test "a full disk does not show readers what no replica has" {
    set primary [start_faulty [list {*}$::node {*}$::acking]]
    start_replica $primary {appendonly yes}
    wait_for_counting $primary 1
    fault_on full
    set writer [send_held $primary SET a 1]
    wait_for {[$primary field aof_fault] ne "none"}
    set reader [send_held $primary GET a]
    fault_off full
    assert_equal {OK 1} [list [$writer read] [$reader read]]
}

test "a shutdown answers no write that is not confirmed" {
    lassign [start_pair] primary replica
    $replica signal STOP
    set writer [send_held $primary SET a 1]
    $primary send SHUTDOWN NOW
    assert_equal "" [$writer wait_closed]
}

test "a demotion closes the connections that wait, and nobody reads what they wrote" {
    lassign [start_pair] primary replica
    $primary SET a old
    set successor [start_node {repl-diskless-sync-delay 1000}]
    $replica signal STOP
    set waiting [list [send_held $primary SET a new] [send_held $primary GET a]]
    assert_equal {OK QUEUED QUEUED {OK OK}} \
        [$primary pipeline [list MULTI [list REPLICAOF 127.0.0.1 [$successor port]] {CONFIG REWRITE} EXEC]]
    assert_equal {{} {}} [lmap client $waiting {$client wait_closed}]
    set reader [connect -server $primary]
    $reader send GET a
    assert_held $primary $reader
    $successor CONFIG SET repl-diskless-sync-delay 0
    assert_equal "" [$reader wait_closed]
    wait_for_link $primary
    $successor SET a newer
    wait_for {[$primary GET a] eq "newer"}
}

test "a write in the transaction that demotes the server is not answered" {
    lassign [start_pair] primary replica
    $replica signal STOP
    set client [connect -server $primary]
    $client pipeline [list MULTI {SET a 1} [list REPLICAOF 127.0.0.1 [free_port]]]
    assert_error "connection closed" {$client EXEC}
}

test "FAILOVER answers the waiting writes, and the new primary goes on with the old as its replica" {
    lassign [start_pair {} $::acking] old new
    $new signal STOP
    set writer [send_held $old SET a 1]
    $old FAILOVER
    $new signal CONT
    assert_equal OK [$writer read]
    wait_for {[$new field role] eq "master"}
    wait_for_counting $new 1
    assert_equal 2 [$new INCR a]
    assert_equal 2 [$old GET a]
}

# --- What is held stays bounded ---

test "a replica that acknowledges but stands still is too few after min-replicas-max-lag" {
    lassign [start_pair] primary replica
    $replica CLIENT PAUSE 100000 WRITE
    set writer [send_held $primary SET a 1]
    $primary CONFIG SET min-replicas-max-lag 1
    wait_for {[$primary field ack_state] eq "too-few-replicas"}
    assert_error NOREPLICAS* {$primary SET b 1}
    assert_held $primary $writer
    $replica CLIENT UNPAUSE
    assert_equal OK [$writer read]
}

test "writers are put off while 32 MB are not confirmed, and refused if the replica then goes" {
    lassign [start_pair {appendonly no}] primary replica
    $replica signal STOP
    send_held $primary SET large [string repeat x 34000000]
    set late [connect -server $primary]
    $late send SET late 1
    wait_for {[$primary field blocked_clients] == 1}
    assert_equal 0 [$primary EXISTS late]
    $replica kill
    assert_error NOREPLICAS* {$late read}
}

test "a client is not read from while a megabyte of its replies is held" {
    lassign [start_pair] primary replica
    $primary SET large [string repeat x 400000]
    $replica signal STOP
    set client [send_held $primary SET a 1]
    $client write [string repeat [encode_command GET large] 10]
    wait_for {[$primary field blocked_clients] == 1}
    assert_match calls=3,* [$primary field cmdstat_get]
    $replica signal CONT
    assert_equal {2 400000} [lsort -unique [lmap - [lrepeat 11 {}] {string length [$client read]}]]
}

test "clients that give up waiting leave no connections behind" {
    lassign [start_pair] primary replica
    $replica signal STOP
    foreach client [list [send_held $primary SET a 1] [send_held $primary GET a]] {
        $client close
    }
    $replica kill
    wait_for {[$primary field connected_clients] == 1}
}

test "redoubt-cli --aof shows what is committed, who waits and which replicas count" {
    lassign [start_pair] primary replica
    start_replica $primary
    $replica signal STOP
    send_held $primary SET a 1
    set command [list [program cli] -p [$primary port] --aof -r 1]
    assert_match "* on, committed to [$primary field committed_repl_offset] with 1 waiting, 1 needed of 127.0.0.1:[$replica port]\n" \
        [dict get [run_program $command] output]
    $replica kill
    wait_for_counting $primary 0
    assert_match "*of none, REFUSING WRITES (too-few-replicas)\n" [dict get [run_program $command] output]
}

# --- Without the setting ---

foreach {name order} {"before" {fill demote} "after" {demote fill}} {
    test "a reply that a full disk holds is never sent once a full sync discards its write: full $name the demotion" {
        set successor [start_node {repl-diskless-sync-delay 1000}]
        set server [start_faulty [list {*}$::node replica-read-only no repl-diskless-load swapdb]]
        set writer [connect -server $server]
        foreach step $order {
            if {$step eq "demote"} {
                $server REPLICAOF 127.0.0.1 [$successor port]
                continue
            }
            fault_on full
            $writer send SET discarded 1
            wait_for {[$server field aof_fault] ne "none"}
        }
        $successor CONFIG SET repl-diskless-sync-delay 0
        wait_for_link $server
        fault_off full
        wait_for {[$writer has_reply]}
        assert_error "connection closed" {$writer read}
    }
}
