# A backup folder over time: new chains, pruning and verifying.

source tests/backup/helpers.tcl
source tests/server/mock_helpers.tcl

test "--skip keeps the later writes across chains, which list shows once" {
    set server [start_node]
    set folder [temp_dir]/backup
    $server SET kept 1
    set follower [start_follower $server $folder --new-base-every 2s]
    $server FLUSHALL ASYNC
    set count 0
    wait_for {[set count [$server RPUSH later $count]] > 0 && [llength [chains_in $folder]] >= 3}
    wait_for_moment $folder
    stop_follower $follower
    assert_equal $count [llength [positions_of $folder --command rpush]]
    set copy [restored $folder --skip [positions_of $folder --command flushall]]
    assert_equal [list 1 [$server LRANGE later 0 -1]] [list [$copy GET kept] [$copy LRANGE later 0 -1]]
}

# A second follower stands in for the second link of one, so that either chain can be ended at will.
foreach {first_to_end second_to_end} {old new new old} {
    test "no write is lost or shown twice when the $first_to_end one of two chains that overlap ends first" {
        set server [start_node]
        $server SET kept 1
        array set folders [list old [temp_dir]/backup new [temp_dir]/backup]
        set followers(old) [start_follower $server $folders(old)]
        $server FLUSHALL
        set followers(new) [start_follower $server $folders(new)]
        $server RPUSH later 1
        wait_for_moment $folders(old)
        wait_for_moment $folders(new)
        $server RPUSH later 2
        $server PING
        stop_follower $followers($first_to_end)
        $server RPUSH later 3
        wait_for_moment $folders($second_to_end)
        stop_follower $followers($second_to_end)
        set folder $folders(old)
        file rename $folders(new)/chain-1 $folder/chain-2

        assert_equal 3 [llength [positions_of $folder --command rpush]]
        assert_equal {1 2 3} [[restored $folder] LRANGE later 0 -1]
        set copy [restored $folder --skip [positions_of $folder --command flushall]]
        assert_equal {1 {1 2 3}} [$copy pipeline {{GET kept} {LRANGE later 0 -1}}]
    }
}

test "--skip is refused across a break in the writes" {
    set server [start_node]
    set folder [temp_dir]/backup
    set follower [start_follower $server $folder]
    $server pipeline {{SET a 1} {DEL a}}
    set moment [wait_for_moment $folder]
    $server kill
    $server start
    wait_for {[llength [chains_in $folder]] == 2}
    set skip [list --skip [positions_of $folder --command del]]
    assert_match "*not all recorded between*" [backup 2 restore $folder {*}$skip --output [temp_dir]]
    assert_equal 1 [[restored $folder {*}$skip --to $moment] GET a]
}

test "an idle server's backup stays fresh only while it is followed, and old chains go" {
    set server [start_node]
    set folder [temp_dir]/backup
    $server SET a 1
    set follower [start_follower $server $folder --new-base-every 1s --keep 1s]
    wait_for {[string match "*Removed*chain-1,*" [$follower output]]}
    set moment [wait_for_moment $folder]
    stop_follower $follower
    assert_match "*OK, 1 keys as of [clock format $moment -gmt 1 -format %Y-%m-%d]*" [backup 0 verify $folder --max-age 1m]
    set stopped [clock seconds]
    wait_for {[clock seconds] > $stopped + 1}
    assert_match "*TOO OLD*" [backup 1 verify $folder --max-age 1s]
    assert_equal 1 [[restored $folder] GET a]
}

test "pruning keeps the last good chain, and nothing falls back on it in silence" {
    set server [start_node]
    set folder [temp_dir]/backup
    foreach value {1 2 3} {
        $server SET a $value
        backup 0 take $folder -p [$server port]
    }
    set taken [clock seconds]
    overwrite $folder/chain-3/snapshot.rdb 30 X
    assert_match "*chain-2: OK*chain-3: FAILED*" [backup 1 verify $folder]
    assert_match "*Nothing was restored*" [backup 1 restore $folder --output [temp_dir]]
    $server kill
    wait_for {[clock seconds] > $taken + 1}
    set follower [spawn_follower $server $folder --keep 1s]
    wait_for {[string match "*Could not connect*" [$follower output]]}
    assert_equal {chain-2 chain-3} [chains_in $folder]
    assert_equal 2 [[restored $folder/chain-2] GET a]
}

test "a hole in a followed log is reported, salvaged into the right databases, and not added to" {
    set server [start_node]
    set folder [temp_dir]/backup
    set follower [start_follower $server $folder]
    $server pipeline [list {SET first 1} {SELECT 2} [list SET lost [string repeat x 300000]] {SET last 1}]
    wait_for_moment $folder
    stop_follower $follower
    overwrite $folder/chain-1/writes.aof 8192 [string repeat \0 4096]
    assert_match "*chain-1: FAILED*are lost*1 batch(es)*" [backup 1 verify $folder]
    backup 3 restore $folder --salvage --output [set output [temp_dir]]
    assert_equal {OK last} [[start_node {} -dir $output] pipeline {{SELECT 2} {KEYS *}}]
    assert_match "*Began chain-2*" [[start_follower $server $folder] output]
}

test "the last snapshot is the newest, though the clock was set back before it" {
    set server [start_node]
    set folder [temp_dir]/backup
    set environment [mock_environment]
    write_file $::mocks/later ""
    $server SET a old
    assert_match "status 0 *" [run_program [list [program backup] take $folder -p [$server port]] -env $environment]
    assert_match "*has not come yet*" [backup 1 verify $folder --max-age 1m]
    $server SET a new
    backup 0 take $folder -p [$server port]
    backup 0 verify $folder --max-age 5m
    assert_equal new [[restored $folder] GET a]
}

test "a follower whose clock is set back begins a chain in which each second can be restored" {
    set server [start_node]
    set folder [temp_dir]/backup
    set environment [mock_environment]
    write_file $::mocks/later ""
    set follower [spawn [list [program backup] follow $folder -p [$server port]] -env $environment]
    wait_for {[last_mark_in $folder] > 0}
    file delete $::mocks/later
    $server SET a 1
    wait_for {[string match "*set back by*Began chain-2*" [$follower output]]}
    file link [set view [temp_dir]]/chain-2 $folder/chain-2
    assert_equal 1 [[restored $folder --to [wait_for_moment $view]] GET a]
}

test "--to ends at the follower's mark, whatever a time line or a snapshot of that second says" {
    set server [start_node]
    set folder [temp_dir]/backup
    set follower [start_follower $server $folder]
    wait_for_moment $folder
    regexp {as of (\S+),} [backup 0 take $folder -p [$server port]] -> taken
    wait_for_moment $folder
    $server SET a 1
    set moment [wait_for_moment $folder]
    stop_follower $follower
    set is_marked [expr {[dict get [run_program [list [program backup] restore $folder/chain-1 --to $taken \
        --output [temp_dir]]] status] == 0}]
    assert_match "*Read */chain-[expr {$is_marked ? 1 : 2}] *" [backup 0 restore $folder --to $taken --output [temp_dir]]

    set log [read_file $folder/chain-1/writes.aof]
    overwrite $folder/chain-1/writes.aof [string last #TS: $log [string first SET $log]] #TS:9
    assert_equal 1 [[restored $folder --to $moment] GET a]
}

test "neither a chain that has lost its log nor an empty copy passes for a backup" {
    backup 0 take [set folder [temp_dir]] -p [[start_node] port]
    file delete $folder/chain-1/writes.aof
    assert_match *FAILED* [backup 1 verify $folder/chain-1]
    assert_match "*Nothing was restored*" [backup 1 restore $folder/chain-1 --output [temp_dir]]
    backup 0 restore $folder/chain-1/snapshot.rdb --output [temp_dir]
    write_file [set copy [temp_dir]/copy.aof] ""
    assert_match "*FAILED: it is empty*" [backup 1 verify $copy]
}
