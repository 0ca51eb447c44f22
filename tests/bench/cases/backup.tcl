# What redoubt-backup costs: following the load of set-p16, and restoring.

proc start_following {server folder} {
    set follower [spawn [list [program backup] follow $folder -p [$server port]]]
    wait_for {[string match *Began* [$follower output]]}
    return $follower
}

# The offset that the follower has written down.
proc followed_offset {folder} {
    set log $folder/chain-1/writes.aof
    set tail [read_file $log [expr {max(0, [file size $log] - 300)}]]
    lindex [regexp -all -inline {:at \w{40} (\d+)} $tail] end
}

case_against {the limits: 50 MB, and 2.5 s behind} {backup-follow-memory MB {<= 1} backup-follow-lag s {<= 1}} {*}[trial {
    if {$side ne "redoubt"} {
        # The writes are synced at the next turn of a second, and the mark that is read here at the turn after.
        while 1 {yield {50 2.5}}
    }
    set server [start_server [list {*}$::LOGGED repl-diskless-sync-delay 0]]
    fill $server $::SET $::MILLION
    set folder [temp_dir]
    set follower [start_following $server $folder]
    while 1 {
        run_load $server $::SET -c 50 -d 16 -k $::MILLION -t 2
        set offset [$server field master_repl_offset]
        set lag [seconds_for {wait_for {[followed_offset $folder] >= $offset}}]
        assert_no_match *lost* [$follower output]
        regexp {VmHWM:\s*(\d+)} [read_file /proc/[$follower pid]/status] -> kilobytes
        yield [list [expr {$kilobytes / 1000.0}] $lag]
    }
}]

# Returns a backup folder and a data folder of the same data: a snapshot of so many keys, and as many writes.
proc backed_up {keys} {
    set server [start_server [list {*}$::LOGGED repl-diskless-sync-delay 0]]
    fill $server $::SET $keys
    $server BGREWRITEAOF
    await_rewrite $server
    set folder [temp_dir]
    set follower [start_following $server $folder]
    fill $server $::SET $keys
    set offset [$server field master_repl_offset]
    wait_for {[followed_offset $folder] >= $offset}
    $follower kill
    $server stop
    settle
    list $folder [$server dir]
}

proc seconds_to_restore {folder keys} {
    set output [temp_dir]
    set seconds [seconds_for {set summary [exec [program backup] restore $folder --output $output]}]
    assert_match "*Restored $keys keys*" $summary
    file delete -force $output
    return $seconds
}

group {
    case_against {one and a half starts on the same data, and a SAVE} {backup-restore s {<= 1}} {*}[trial {
        set keys [expr {3 * $::MILLION}]
        lassign [shared large {backed_up $keys}] folder data
        while {$side eq "redoubt"} {
            yield [seconds_to_restore $folder $keys]
        }
        while 1 {
            set start [seconds_for {set server [start_server $::LOGGED -dir $data]}]
            set save [seconds_for {$server SAVE}]
            $server kill
            yield [expr {1.5 * $start + $save}]
        }
    }]

    case_against {ten restores of a tenth of the data} {backup-restore-growth s {<= 1.5}} {*}[trial {
        set share [expr {$side eq "redoubt" ? 1 : 10}]
        set keys [expr {3 * $::MILLION / $share}]
        lassign [shared [expr {$share == 1 ? "large" : "small"}] {backed_up $keys}] folder
        while 1 {
            yield [expr {$share * [seconds_to_restore $folder $keys]}]
        }
    }]
}
