# take and follow. BACKUP_ROUNDS makes the random test longer.

source tests/backup/helpers.tcl

test "under random writes and kills, each moment is restored as it was" {
    set rounds [expr {[info exists ::env(BACKUP_ROUNDS)] ? $::env(BACKUP_ROUNDS) : 4}]
    check_every_moment [start_node {appendonly yes}] $rounds
}

test "take adds private, verified snapshots, by either kind of transfer" {
    set server [start_node]
    set folder [temp_dir]/backup
    foreach diskless {yes no} chain {1 2} {
        $server CONFIG SET repl-diskless-sync $diskless
        write_randomly $server 300
        assert_match "*chain-$chain: * keys as of *verified*" [backup 0 take $folder -p [$server port]]
        assert_equal [$server DEBUG DIGEST] [digest_of_restored $folder]
    }
    foreach path [list $folder {*}[glob $folder/* $folder/*/*]] {
        assert_equal 0 [expr {[file attributes $path -permissions] & 0o077}]
    }
    assert_match "*Nothing in * covers 2001-09-09T01:46:40Z. The nearest later*" \
        [backup 2 restore $folder --to 1000000000 --output [temp_dir]]
    assert_match "*is in the way*" [backup 2 take [$server dir] -p [$server port]]
    write_file $folder/FORMAT "redoubt-backup 2\n"
    assert_match "*later release*" [backup 2 list $folder]
}

test "a wrong password, a full disk or a cut transfer leaves no chain" {
    set server [start_node]
    $server SET large [random_bytes 100000]
    set folder [temp_dir]/backup
    set port [list -p [$server port]]
    set result [run_program [list prlimit --fsize=20000 [program backup] take $folder {*}$port]]
    assert_match "status 2 *Cannot write a snapshot*too large*" $result
    $server CONFIG SET requirepass secret
    foreach task {take follow} {
        assert_match "*wants a password*" [backup 2 $task $folder {*}$port]
        assert_match "*refuses the password*" [backup 2 $task $folder {*}$port -a wrong]
    }
    assert_equal FORMAT [glob -tails -directory $folder *]

    $server pipeline {{AUTH secret} {DEBUG POPULATE 2000 key 500} {CONFIG SET rdb-key-save-delay 2000 rdbcompression no}}
    set taker [spawn [list [program backup] take $folder {*}$port] -env {REDISCLI_AUTH secret}]
    wait_for {[llength [glob -nocomplain $folder/temp-*/*]] > 0}
    $server kill
    assert_equal 2 [$taker wait]
    assert_equal FORMAT [glob -tails -directory $folder *]
}

test "a follower is no replica to WAIT, to the minimums, to INFO or to a shutdown" {
    set server [start_node {appendonly yes}]
    set folder [temp_dir]/backup
    start_follower $server $folder
    assert_match "*Another follower*" [backup 2 follow $folder -p [$server port]]
    $server SET a 1
    wait_for_moment $folder
    assert_equal 0 [$server WAIT 1 20]
    assert_equal {0 1 {}} [list [$server field connected_slaves] [$server field connected_backups] [lindex [$server ROLE] 2]]
    assert_no_match *slave0* [$server INFO replication]
    foreach minimum {min-replicas-to-write min-replicas-to-ack} {
        $server CONFIG SET $minimum 1
        assert_error NOREPLICAS* {$server SET a 2}
        $server CONFIG SET $minimum 0
    }
    $server SET a 3
    $server stop
    assert_no_match "*agging*" [$server log]
}

test "seconds whose writes arrived late are a gap, and a torn tail is cut off" {
    set server [start_node]
    set folder [temp_dir]/backup
    set follower [start_follower $server $folder]
    $server pipeline {{SELECT 3} {SET a 1}}
    set before [wait_for_moment $folder]
    $follower kill
    append_file $folder/chain-1/writes.aof "#B:torn"
    $server SET a 2
    set unseen [expr {[last_mark_in $folder] + 1}]
    wait_for {[clock seconds] > $unseen}
    set follower [start_follower $server $folder]
    set after [wait_for_moment $folder]
    assert_equal chain-1 [chains_in $folder]
    assert_match "*chain-1\n  gap of * s\n*chain-1\n" [backup 0 list $folder]
    assert_match "*nearest earlier*nearest later*" [backup 2 restore $folder --to $unseen --output [temp_dir]]
    foreach moment [list $before $after] value {1 2} {
        assert_equal [list OK $value] [[restored $folder --to $moment] pipeline {{SELECT 3} {GET a}}]
    }
}

test "a follower of a replica knows the stream's database, and goes on after a promotion" {
    set primary [start_node]
    set replica [start_replica $primary]
    $primary pipeline {{SELECT 5} {SET a 1}}
    wait_for_catch_up $primary $replica
    set folder [temp_dir]/backup
    start_follower $replica $folder
    $primary pipeline {{SET b 2} {PUBLISH news hello}}
    wait_for_catch_up $primary $replica
    $replica pipeline {{REPLICAOF NO ONE} {SET c 3}}
    wait_for_moment $folder
    assert_equal chain-1 [chains_in $folder]
    assert_equal [$replica DEBUG DIGEST] [digest_of_restored $folder]
    assert_no_match *hello* [read_file $folder/chain-1/writes.aof]
}

test "a follower does not go on writing to a chain that has been removed" {
    set server [start_node]
    set folder [temp_dir]/backup
    set follower [start_follower $server $folder]
    file delete -force $folder/chain-1
    wait_for {[string match "*writes.aof has been removed*" [$follower output]]}
    assert_equal 2 [$follower wait]
}

test "a primary that is deposed keeps its lost writes in one chain, and gets its successor's in the next" {
    set deposed [start_node]
    set successor [start_replica $deposed]
    set folder [temp_dir]/backup
    start_follower $deposed $folder
    $successor pipeline {{REPLICAOF NO ONE} {SET a won}}
    $deposed SET a lost
    set moment [wait_for_moment $folder]
    follow $deposed $successor
    wait_for {[llength [chains_in $folder]] == 2}
    $successor APPEND a !
    wait_for_catch_up $successor $deposed
    wait_for_moment $folder
    assert_equal {won! lost} [list [[restored $folder] GET a] [[restored $folder --to $moment] GET a]]
}
