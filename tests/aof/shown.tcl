# No reply tells of a change that a crash could take back, even if its own command changed nothing.
source tests/aof/helpers.tcl

test "under always, replies that show an eviction wait for its sync" {
    start_faulty {appendfsync always maxmemory-policy volatile-lru}
    r SET victim [string repeat x 100000] EX 1000
    r SET other 1
    fault_on sync-waits
    r CONFIG SET maxmemory 1
    wait_for {[info_field evicted_keys] == 1}
    r CONFIG SET maxmemory 0
    set askers [lmap command {{GET victim} {DEL victim} DBSIZE} {
        set asker [connect -deferred 1]
        $asker {*}$command
        set asker
    }]
    wait_for {[info_field aof_waiting_clients] == 3} 10
    assert_equal 1 [r GET other]
    fault_off sync-waits
    lmap asker $askers {$asker read}
} {{} 0 1}

foreach {what commands last_reply} {
    "a command" {{SADD set member}} 0
    "a transaction" {MULTI {SADD set member} EXEC} 0
    "a script" {{EVAL {return redis.call('SISMEMBER', 'set', 'member')} 0}} 1
} {
    test "when writes begin to fail, $what that finds its work done waits for the write that did it" {
        start_faulty {aof-max-unsynced-seconds 0}
        fault_on sync-waits
        r SET other 1
        wait_for_step sync
        fault_on write-waits
        lassign [list [connect -deferred 1] [connect -deferred 1]] first second
        $first SADD set member
        wait_for_step write
        $second write [encode_commands {*}$commands]
        wait_for {[info_field aof_waiting_clients] == 2}
        fault_on full
        fault_off write-waits
        wait_for {[info_field aof_fault] eq "write-failed"}
        assert_equal {1 2} [list [r SCARD set] [info_field aof_waiting_clients]]
        fault_off full sync-waits
        list [$first read] [lindex [lmap command $commands {$second read}] end]
    } [list 1 $last_reply]
}

test "two clients that add one member in the turn in which the disk fills both wait" {
    start_faulty
    lassign [list [connect -deferred 1] [connect -deferred 1]] first second
    foreach client [list $first $second] {
        $client PING
        $client read
    }
    [server] signal STOP
    fault_on full
    $first SADD set member
    $second SADD set member
    [server] signal CONT
    wait_for {[info_field aof_fault] eq "write-failed"}
    info_field aof_waiting_clients
} 2
