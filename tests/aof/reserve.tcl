# The filler after the log's end under `always`.
source tests/aof/helpers.tcl

set reserving {appendfsync always aof-reserve yes}

proc write_until_reserved {} {
    wait_for {[r INCR n] && [info_field aof_reserve_bytes] > 0}
    r GET n
}

proc check_log {path} {
    dict get [run_program [list [program check-aof] $path]] status
}

test "syncs in a run leave the file's size alone, and a clean stop cuts the reserve off" {
    start_faulty $reserving
    write_until_reserved
    set size [file size [log_path]]
    set count [lindex [lmap _ [numbers 50] {r INCR n}] end]
    assert_equal $size [file size [log_path]]
    assert_equal $size [expr {[info_field aof_current_size] + [info_field aof_reserve_bytes]}]
    assert_equal 0 [check_log [log_path]]
    [server] stop
    assert_between 1 20000 [file size [log_path]]
    [server] start
    assert_equal $count [r GET n]
}

test "a kill leaves no torn tail, and a power cut loses nothing" {
    start_faulty [list {*}$reserving aof-load-truncated no]
    set count [write_until_reserved]
    crash_and_start
    assert_equal [list $count 0 appendonly.aof] [list [r GET n] [info_field aof_torn_tail_bytes] [files_like *]]
    write_until_reserved
    set count [r INCR n]
    cut_power
    [server] start
    assert_equal $count [r GET n]
}

test "a comment begins wherever a batch ends" {
    start_faulty $reserving
    write_until_reserved
    set file [open [log_path] rb]
    defer close $file
    chan configure $file -buffersize 1
    foreach length [numbers 520] {
        r SET key [string repeat x $length]
        seek $file [info_field aof_current_size]
        assert_equal # [read $file 1]
    }
}

test "batches of any size go over the reserve's end and lose nothing" {
    start_faulty $reserving
    write_until_reserved
    foreach size {200000 200000 3000000 10 250000 250000 250000 250000 250000 900000 10} {
        incr total $size
        r APPEND text [string repeat x $size]
    }
    assert_equal 0 [info_field aof_log_losses]
    crash_and_start
    assert_equal [list $total 0] [list [r STRLEN text] [info_field aof_torn_tail_bytes]]
}

test "a slow copy that crosses the reserve loads what came before" {
    start_faulty $reserving
    set count [write_until_reserved]
    set boundary [expr {([info_field aof_current_size] / 4096 + 2) * 4096}]
    set early [string range [read_file [log_path]] 0 $boundary-1]
    wait_for {[r INCR n] && [info_field aof_current_size] > $boundary + 1000}
    set copy [temp_dir]
    write_file $copy/appendonly.aof $early[string range [read_file [log_path]] $boundary end]
    start_server {appendonly yes} -dir $copy
    assert_equal $count [r GET n]
}

# Sets a value of such a length that the log would end `left` bytes before the end of a sector. Returns whether the
# log has grown as foreseen, or by an empty comment more. A time line or a longer number can spoil that.
proc aim_at_sector_end {left} {
    set first [info_field aof_current_size]
    r SET aim [string repeat x 300]
    set foreseen [expr {2 * [info_field aof_current_size] - $first}]
    set more [expr {(-$left - $foreseen) % 512}]
    r SET aim [string repeat x [expr {300 + $more}]]
    expr {[info_field aof_current_size] - $foreseen - $more in {0 3}}
}

test "a slow copy loads however little of the reserve it has read" {
    start_faulty $reserving
    write_until_reserved
    set copies {}
    foreach left {0 1 2 3 4 5 6} {
        wait_for {[aim_at_sector_end $left]}
        set boundary [expr {([info_field aof_current_size] + 511) / 512 * 512}]
        set early [string range [read_file [log_path]] 0 $boundary-1]
        set count [r GET n]
        set last [lindex [lmap _ [numbers 20] {r INCR n}] end]
        set copy [temp_dir]
        write_file $copy/appendonly.aof $early[string range [read_file [log_path]] $boundary end]
        lappend copies $copy [list $count $last]
    }
    foreach {copy counts} $copies {
        start_server {appendonly yes} -dir $copy
        assert {[r GET n] in $counts}
    }
}

foreach change {{aof-reserve no} {appendfsync everysec} {aof-checksum no} {appendonly no}} {
    test "CONFIG SET $change cuts the reserve off" {
        start_faulty $reserving
        write_until_reserved
        r CONFIG SET {*}$change
        wait_for {[file size [log_path]] < 20000}
        r CONFIG SET appendonly yes
        wait_for_rewrite
        set count [lindex [lmap _ [numbers 5] {r INCR n}] end]
        crash_and_start
        assert_equal $count [r GET n]
    }
}

test "a write that fails over the reserve is owed like any other" {
    start_faulty $reserving
    set count [write_until_reserved]
    fault_on full
    set writer [connect -deferred 1]
    $writer INCR n
    wait_for {[info_field aof_fault] eq "write-failed"}
    assert_equal [info_field aof_current_size] [file size [log_path]]
    fault_off full
    assert_equal [incr count] [$writer read]
    crash_and_start
    assert_equal $count [r GET n]
}

test "rewrites go by the log's end, not the file's" {
    start_faulty [list {*}$reserving auto-aof-rewrite-min-size 500kb]
    write_until_reserved
    assert_equal 0 [info_field aof_rewrites]
    set pusher [new_pusher]
    push_beside_rewrites $pusher
    cut_power
    [server] start
    assert_numbers_survive [$pusher finish]
}

test "a log that is emptied between two writes is restored, though the second adds filler" {
    start_faulty $reserving
    write_until_reserved
    set value [string repeat x 200000]
    wait_for {[r SET text $value] eq "OK" && [info_field aof_reserve_bytes] < 600000}
    fault_on write-waits
    set writer [connect -deferred 1]
    $writer SET text $value
    wait_for_step write
    write_file [log_path] ""
    $writer SET text $value
    fault_off write-waits
    wait_for {[info_field aof_log_losses] == 1}
}

test "another program's append behind the reserve is noticed" {
    start_faulty $reserving
    write_until_reserved
    append_file [log_path] [encode_commands {SET theirs 1}]
    wait_for {[info_field aof_log_losses] == 1}
}

# A write at an offset gives an emptied file its size back, with zeros for the log.
foreach {place earlier later} {"adds filler" 200000 200000 "passes the reserve" 0 5000000 "follows the reserve" 5000000 10} {
    test "a log that is emptied before a write that $place is restored" {
        start_faulty $reserving
        set count [write_until_reserved]
        r SET text [string repeat x $earlier]
        while {$earlier == $later && [info_field aof_reserve_bytes] > 2 * $later} {
            r SET text [string repeat x $earlier]
        }
        fault_on write-waits
        set writer [connect -deferred 1]
        $writer SET text [string repeat y $later]
        wait_for_step write
        write_file [log_path] ""
        fault_off write-waits
        $writer read
        wait_for {[info_field aof_log_losses] == 1 && [info_field aof_state] eq "on"}
        crash_and_start
        assert_equal [list $count $later] [list [r GET n] [r STRLEN text]]
    }
}
