# Hash fields whose deadline has passed: hidden, removed, logged, loaded and replicated.
source tests/types/field_deadline_helpers.tcl
source tests/repl/helpers.tcl
source tests/aof/helpers.tcl

proc assert_only_live_is_seen {server} {
    foreach {command expected} {
        {HGETALL h} {live 1} {HKEYS h} live {HVALS h} 1 {HSCAN h 0 COUNT 1000} {0 {live 1}}
        {HRANDFIELD h} live {HRANDFIELD h 5} live {HRANDFIELD h -2 WITHVALUES} {live 1 live 1}
        {HRANDFIELD h -6} {live live live live live live} {HTTL h FIELDS 2 f0 live} {-2 -1}
        {SORT_RO names ALPHA GET *->f0 GET *->live} {{} 1} {HRANDFIELD gone} {} {HRANDFIELD gone -9} {}
        {HGET h f1} {} {HEXISTS h f2} 0 {HSTRLEN h f3} 0 {HMGET h f4 live f4} {{} 1 {}}
    } {
        assert_equal [list $command $expected] [list $command [$server {*}$command]]
    }
}

proc fill_with_due_fields {} {
    r HSET h live 1 {*}[pairs_of [numbered f 40]]
    r pipeline {{RPUSH names h} {HSET gone f 1}}
    make_due h [numbered f 40]
    make_due gone f
}

proc sweep_until {condition} {
    r DEBUG SET-ACTIVE-EXPIRE 1
    uplevel 1 [list wait_for $condition]
}

with_server [list appendonly yes hz 500 {*}$node] {
    test_in_both_encodings "no read sees a due field, and one that names it removes it" {
        fill_with_due_fields
        r CONFIG RESETSTAT
        assert_equal {{HDEL h f1} {HDEL h f2} {HDEL h f3} {HDEL h f4} {SET end 1}} [effects_of {
            assert_only_live_is_seen [server]
            r SET end 1
        }]
        sweep_until {[r HLEN h] == 1 && ![r EXISTS gone]}
        assert_equal {41 37 41} [lmap name {expired_subkeys expired_subkeys_active expired_fields} {info_field $name}]
    }

    test_in_both_encodings "a write finds a due field missing, after an HDEL in the log" {
        foreach {command reply effect} {
            {HSET h f 5} 1 {HSET h f 5}
            {HSETNX h f 5} 1 {HSETNX h f 5}
            {HINCRBY h f 5} 5 {HINCRBY h f 5}
            {HINCRBYFLOAT h f 5} 5 {HSET h f 5}
            {HSETEX h FNX KEEPTTL FIELDS 1 f 5} 1 {HSET h f 5}
        } {
            r HSET h f 1
            make_due h f
            assert_equal [list MULTI {HDEL h f} $effect EXEC] [effects_of {assert_equal $reply [r {*}$command]}]
            assert_equal -1 [r HTTL h FIELDS 1 f]
        }
        foreach {command reply} {
            {HDEL h f} 0 {HEXPIRE h 100 FIELDS 1 f} -2 {HPERSIST h FIELDS 1 f} -2 {HGETDEL h FIELDS 1 f} {{}}
        } {
            r HSET h f 1
            make_due h f
            assert_equal {{hexpired h} {del h}} [events_of {assert_equal $reply [r {*}$command]}]
        }
    }

    test_in_both_encodings "one command may name more due fields than go into one HDEL" {
        r HSET h {*}[pairs_of [numbered f 256]]
        make_due h [numbered f 256]
        assert_equal 0 [r HDEL h {*}[numbered f 300]]
        assert_equal 0 [r DBSIZE]
    }

    test_in_both_encodings "the sweep follows a hash wherever it goes, and forgets one that is gone" {
        r HSET h live 1 f 1
        make_due h f
        foreach key {renamed moved timed persisted deleted overwritten stored} {
            r COPY h $key
        }
        r RESTORE restored 0 [r DUMP h]
        r pipeline {
            {RENAME renamed {a much longer name}} {MOVE moved 1} {EXPIRE timed 1000} {EXPIRE persisted 1000}
            {PERSIST persisted} {UNLINK deleted} {SET overwritten v} {SADD s m} {SUNIONSTORE stored s}
            {COPY h flushed DB 2} {COPY h emptied DB 3} {SELECT 2} {FLUSHDB ASYNC} {SELECT 3} {FLUSHDB SYNC}
            {SELECT 0} {SWAPDB 1 2} {CONFIG RESETSTAT}
        }
        assert_match "*db0:*subexpiry=5\r\ndb2:*subexpiry=1*" [r INFO keyspace]
        sweep_until {![string match *subexpiry* [r INFO keyspace]]}
        assert_equal 6 [info_field expired_subkeys]
    }

    test_in_both_encodings "a field that becomes due spoils a transaction, unless it was due at the WATCH" {
        set watcher [connect]
        r HSET h a 1 b 1
        make_due h a
        assert_equal PONG [lindex [$watcher pipeline {{WATCH h} MULTI PING EXEC}] end]
        # The WATCH must come before the deadline, however slow the machine is.
        for {set life 20} {[lindex [$watcher pipeline [list UNWATCH [list HSETEX h PX $life FIELDS 1 b 1] {WATCH h} \
                {HPTTL h FIELDS 1 b}]] end] < 0} {incr life $life} {}
        wait_for {[r HPTTL h FIELDS 1 b] == -2}
        assert_equal "" [lindex [$watcher pipeline {MULTI PING EXEC}] end]
    }

    test_in_both_encodings "an expiry invalidates what clients have cached" {
        r HSET h a 1 b 1
        make_due h a
        set cache [connect -resp 3]
        $cache pipeline {{CLIENT TRACKING ON} {HLEN h}}
        r DEBUG SET-ACTIVE-EXPIRE 1
        assert_equal {invalidate h} [$cache read]
    }

    test_in_both_encodings "a pause of writes hides due fields and removes none" {
        fill_with_due_fields
        r CLIENT PAUSE 100000 WRITE
        defer r CLIENT UNPAUSE
        r DEBUG SET-ACTIVE-EXPIRE 1
        assert_only_live_is_seen [server]
        assert_equal 41 [r HLEN h]
    }

    test_in_both_encodings "a replica hides due fields and waits for its primary's HDEL" {
        set primary [server]
        r HSET synced f 1
        make_due synced f
        fill_with_due_fields
        set replica [start_replica $primary [list hz 500 {*}[r CONFIG GET hash-max-listpack-entries]]]
        assert_only_live_is_seen $replica
        assert_equal {41 1} [$replica pipeline {{HLEN h} {HLEN synced}}]
        assert_converges $primary $replica
        $primary DEBUG SET-ACTIVE-EXPIRE 1
        wait_for {[$replica HLEN h] == 1 && [$replica DBSIZE] == 2}
        assert_equal 0 [$replica field expired_subkeys]
    }
}

test "a replica expires the fields that were written to it, and all once it is promoted" {
    set primary [start_node]
    r pipeline {{DEBUG SET-ACTIVE-EXPIRE 0} {HSETEX theirs PX 1 FIELDS 1 f 1}}
    set replica [start_replica $primary {replica-read-only no hz 500}]
    $replica HSETEX own PX 1 FIELDS 1 f 1
    wait_for {[$replica KEYS *] eq "theirs"}
    $replica REPLICAOF NO ONE
    wait_for {[$replica DBSIZE] == 0}
}

test "nothing expires while the log is replayed" {
    set folder [temp_dir]
    write_file $folder/appendonly.aof [encode_commands {HSET h a 1 b 1 c 1} {HPEXPIREAT h 1000 FIELDS 3 a b c} \
        {HINCRBY h a 1} {HSETEX h PXAT 0 FIELDS 1 d 4} {HPERSIST h FIELDS 2 a d} [list HPEXPIREAT h $far GT FIELDS 1 b]]
    start_server {appendonly yes} -dir $folder
    assert_equal {2 1 {} 4} [r HMGET h a b c d]
}

foreach preamble {yes no} {
    test "a rewrite keeps deadlines and due fields, with preamble $preamble" {
        start_node [list appendonly yes aof-use-rdb-preamble $preamble]
        r DEBUG SET-ACTIVE-EXPIRE 0
        foreach {key count} {small 3 large 600} {
            r HSETEX $key PXAT $far FIELDS $count {*}[pairs_of [numbered f $count]]
            r HSET $key f0 2
            make_due $key f1
        }
        set digest [r DEBUG DIGEST]
        rewrite
        r DEBUG LOADAOF
        assert_equal $digest [r DEBUG DIGEST]
    }
}

test "a crowd of due fields goes in bounded steps, in one hash and in many" {
    start_node {appendonly yes hz 500}
    r DEBUG SET-ACTIVE-EXPIRE 0
    r EVAL {
        for i = 1, 5000 do
            redis.call('HSETEX', 'one', 'PX', 1, 'FIELDS', 1, i, 1)
            redis.call('HSETEX', 'one', 'EX', 9999, 'FIELDS', 1, -i, 1)
            redis.call('HSETEX', 'many' .. i, 'PX', 1, 'FIELDS', 1, 'f', 1)
        end
    } 0
    set effects [effects_of {
        sweep_until {[r DBSIZE] == 1 && [r HLEN one] == 5000}
        r SET end 1
    }]
    assert_between 3 130 [tcl::mathfunc::max {*}[lmap effect $effects {llength $effect}]]
    set digest [r DEBUG DIGEST]
    r DEBUG SET-ACTIVE-EXPIRE 0
    r DEBUG LOADAOF
    assert_equal $digest [r DEBUG DIGEST]
}

test "the news of an expiry waits until its HDEL is synced" {
    start_faulty {appendfsync always notify-keyspace-events Eh enable-debug-command yes hz 500}
    r pipeline {{DEBUG SET-ACTIVE-EXPIRE 0} {HSET h a 1 b 1}}
    make_due h a
    set listener [connect]
    $listener SUBSCRIBE __keyevent@0__:hexpired
    fault_on sync-waits
    defer fault_off sync-waits
    r DEBUG SET-ACTIVE-EXPIRE 1
    wait_for_step sync
    assert {![$listener has_reply 20]}
    fault_off sync-waits
    assert_equal {message __keyevent@0__:hexpired h} [$listener read]
}
