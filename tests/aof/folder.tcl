# A data folder that dies, is removed or replaced, or lies on a file system with fewer features.
source tests/aof/helpers.tcl

set movable {enable-protected-configs yes appendfsync always}

proc found_files {} {
    lmap name [files_like *.found-*] {read_file [[server] dir]/$name}
}

proc put_stranger {text} {
    file rename -force [write_file [[server] dir]/new $text] [log_path]
}

foreach {fault state} {dead on sync-fails restoring} {
    test "the log is moved off a disk that has failed for good: $fault" {
        start_faulty $movable
        set old [file normalize [[server] dir]]
        r INCR n
        fault_on $fault $old
        set writer [connect -deferred 1]
        $writer INCR n
        wait_for {[info_field aof_fault] ne "none"}
        assert_equal $state [info_field aof_state]
        fault_on dead $old
        fault_off sync-fails

        set new [temp_dir]
        r CONFIG SET dir $new
        assert_equal {2 3} [list [$writer read] [r INCR n]]
        set moved [server]
        assert_match "*in use by another process*" [[new_server {appendonly yes} -dir $new] start_fails]
        $moved kill
        $moved start [list dir $new]
        $moved GET n
    } 3
}

test "a move that is refused changes nothing" {
    set held [[start_server {appendonly yes}] dir]
    start_faulty $movable
    set before [r CONFIG GET dir]
    set dead [file normalize [temp_dir]]
    fault_on dead $dead
    assert_error "*another process holds the log*" {r CONFIG SET dir $held}
    assert_error "*cannot be written in that folder: Input/output error" {r CONFIG SET dir $dead}
    assert_error "*No such file or directory" {r CONFIG SET dir $dead/missing}
    assert_equal [list $before on 0 {}] \
        [list [r CONFIG GET dir] [info_field aof_state] [info_field aof_rewrites] [glob -nocomplain $dead/*]]
    r INCR n
    crash_and_start
    r GET n
} 1

test "a log that lies in the new folder is kept" {
    start_faulty $movable
    set new [temp_dir]
    write_file $new/appendonly.aof theirs
    r CONFIG SET dir $new
    wait_for_rewrite
    read_file [glob $new/*.found-*]
} theirs

test "a save that is running at a move ends up in the new folder" {
    start_faulty {enable-protected-configs yes appendonly no}
    set new [temp_dir]
    fault_on sync-waits
    r BGSAVE
    wait_for_step sync
    r CONFIG SET dir $new
    fault_off sync-waits
    wait_for {[file exists $new/dump.rdb]}
    files_like *
} {}

foreach {what script} {
    removed {file delete -force $data}
    renamed {file rename $data $data.old}
} {
    test "a folder that is $what and made again gets the log" {
        set data [temp_dir]/data
        file mkdir $data
        start_server [list appendonly yes dir $data]
        r INCR n
        eval $script
        [server] wait_for_log "has been removed or renamed"
        file mkdir $data
        wait_for {[file exists $data/appendonly.aof] && [info_field aof_state] eq "on"}
        r INCR n
        crash_and_start
        r GET n
    } 2
}

foreach {file directives} {log {appendonly yes} snapshot {save {3600 1}}} {
    test "SIGTERM just after the folder was replaced leaves the $file in the new one" {
        set data [temp_dir]/data
        file mkdir $data
        start_server [list dir $data {*}$directives]
        r INCR n
        file delete -force $data
        file mkdir $data
        assert_equal 0 [[server] stop]
        [server] start
        r GET n
    } 1
}

test "a file that is put in the log's place is kept, also without hard links" {
    start_faulty
    fault_on no-links
    r INCR n
    put_stranger theirs
    wait_for {[info_field aof_log_losses] == 1 && [info_field aof_state] eq "on"}
    crash_and_start
    list [r GET n] [found_files]
} {1 theirs}

test "a file that takes the name just before a rewrite does is kept" {
    start_faulty {appendfsync no}
    set child [with_stopped_child BGREWRITEAOF]
    fault_on sync-waits
    send_signal $child CONT
    wait_for_step sync
    # The child's sync passes, and the last one, before the rename, waits.
    send_signal [[server] pid] STOP
    fault_off sync-waits
    wait_for {[proc_status $child State] eq "Z"}
    fault_on sync-waits
    send_signal [[server] pid] CONT
    wait_for_step sync
    put_stranger theirs
    fault_off sync-waits
    wait_for_rewrite
    found_files
} theirs

test "a file that appears while the log is being restored is kept" {
    start_faulty
    fault_on fork-fails
    file delete [log_path]
    wait_for {[info_field aof_state] eq "restoring"}
    put_stranger theirs
    fault_off fork-fails
    wait_for {[info_field aof_state] eq "on"}
    found_files
} theirs

test "generations are kept without hard links" {
    start_faulty {aof-keep-generations 2}
    fault_on no-links
    foreach n {1 2 3} {
        r SET n $n
        set newest [read_file [log_path]]
        rewrite
    }
    assert_equal $newest [read_file [log_path].old-3]
    files_like appendonly*
} {appendonly.aof appendonly.aof.old-2 appendonly.aof.old-3}

test "a kill while the log has stepped aside for its successor loses nothing" {
    start_faulty {aof-keep-generations 1}
    fault_on no-links
    r INCR n
    fault_on folder-sync-waits
    r BGREWRITEAOF
    wait_for_step folder-sync
    r INCR n
    [server] kill
    assert_equal appendonly.aof.displaced [files_like appendonly*]
    fault_off folder-sync-waits
    [server] start
    list [r GET n] [files_like appendonly*]
} {2 appendonly.aof}

test "where open files cannot be renamed, every file can still be replaced" {
    new_faulty {appendfsync always}
    fault_on share
    [server] start
    set pusher [new_pusher]
    push_beside_rewrites $pusher
    wait_for_rewrite
    r pipeline {SAVE {CONFIG REWRITE} {CONFIG SET appendonly no} {CONFIG SET appendonly yes}}
    wait_for_rewrite
    $pusher push 5
    assert_equal {0 0} [list [info_field aof_log_losses] [[server] count_log "failed"]]
    cut_power
    [server] start
    assert_numbers_survive [$pusher finish]
}
