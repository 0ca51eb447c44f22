# A disk that is full or fails, and a log that somebody else touches.
source tests/aof/helpers.tcl

foreach {policy cut_back} {always 1 everysec 1 no 0} {
    test "a full disk under $policy holds back and refuses writes, serves reads, and heals" {
        start_faulty [list appendfsync $policy]
        r SET old 1
        set size [file size [log_path]]
        if {!$cut_back} {
            fault_on truncate-fails
        }
        fault_on full
        set writer [connect -deferred 1]
        $writer INCR unlogged
        wait_for {[info_field aof_last_write_status] eq "err"}
        assert_error {MISCONF Errors writing to the AOF file: No space left on device} {r SET new 1}
        assert_equal {1 write-failed} [list [r GET old] [info_field aof_fault]]
        assert_equal $cut_back [expr {[file size [log_path]] == $size}]
        wait_for {[info_field aof_write_errors] > 1}
        assert {![$writer has_reply]}

        fault_off full
        assert_equal 1 [$writer read]
        assert_equal {OK ok} [list [r SET new 1] [info_field aof_last_write_status]]
        assert_equal 1 [[server] count_log "Cannot write to appendonly.aof"]
        crash_and_start
        assert_equal 0 [info_field aof_torn_tail_bytes]
        r MGET old unlogged new
    } {1 1 1}
}

test "on a full disk no form of write gets through, and expired keys can be read" {
    start_faulty {appendfsync always enable-debug-command yes}
    r DEBUG SET-ACTIVE-EXPIRE 0
    r SET brief 1 PX 1
    set deadline [expr {[clock milliseconds] + 1}]
    r pipeline {MULTI {SET queued 1}}
    set other [connect]
    fault_on full
    [connect -deferred 1] INCR unlogged
    wait_for {[string match *aof_fault:write-failed* [$other INFO persistence]] && [clock milliseconds] > $deadline}
    assert_error {*MISCONF*} {r EXEC}
    assert_error {*MISCONF*} {r EVAL "return redis.call('SET', 'scripted', 1)" 0}
    assert_equal {{} {} {}} [r MGET brief queued scripted]
}

foreach {policy waits} {always 1 everysec 0} {
    test "on a full disk under $policy, reads of unlogged writes [expr {$waits ? "wait" : "are answered"}]" {
        start_faulty [list appendfsync $policy]
        fault_on full
        [connect -deferred 1] SET unlogged 1
        wait_for {[info_field aof_fault] eq "write-failed"}
        set reader [connect -deferred 1]
        $reader write [encode_commands DBSIZE {GET unlogged}]
        if {$waits} {
            wait_for {[info_field aof_waiting_clients] == 2}
            fault_off full
        }
        list [$reader read] [$reader read]
    } {1 1}
}

test "a stop on a full disk acknowledges nothing, and leaves a sound log" {
    start_faulty
    r SET old 1
    fault_on full
    set writer [connect -deferred 1]
    $writer SET unlogged 1
    wait_for {[info_field aof_fault] eq "write-failed"}
    assert_equal 0 [[server] stop]
    assert_error * {$writer read}
    fault_off full
    [server] start
    list [r MGET old unlogged] [info_field aof_torn_tail_bytes]
} {{1 {}} 0}

test "a rewrite that begins while a write is still owed logs it once" {
    start_faulty
    fault_on full
    set writer [connect -deferred 1]
    $writer INCR n
    wait_for {[info_field aof_fault] eq "write-failed"}
    fault_off full
    rewrite
    assert_equal 1 [$writer read]
    r INCR n
    crash_and_start
    r GET n
} 2

foreach policy {always everysec} {
    test "after a failed sync under $policy, writes are refused until the log is rewritten" {
        start_faulty [list appendfsync $policy]
        r SET old 1
        wait_for {[info_field aof_unsynced_bytes] == 0}
        file stat [log_path] suspect
        fault_on sync-fails
        set writer [connect -deferred 1]
        $writer INCR n
        wait_for {[info_field aof_rewrites_consecutive_failures] > 0}
        assert_error {MISCONF*} {r SET new 1}
        assert_equal {1 sync-failed} [list [r GET old] [info_field aof_fault]]
        assert_equal [expr {$policy ne "always"}] [$writer has_reply]

        fault_off sync-fails
        wait_for {[info_field aof_fault] eq "none"}
        assert_equal {1 OK} [list [$writer read] [r SET new 1]]
        assert_equal 1 [[server] count_log "Cannot sync appendonly.aof"]
        file stat [log_path] restored
        assert_not_equal $suspect(ino) $restored(ino)
        crash_and_start
        r MGET old n new
    } {1 1 1}
}

test "a large log is synced during its replay, and a failure of that sync is not forgotten" {
    start_faulty {appendfsync no}
    r SET large [string repeat x 2000000]
    [server] kill
    file stat [log_path] suspect
    fault_on sync-fails
    assert_match {*A sync of appendonly.aof failed*} [[server] start_fails]
    fault_off sync-fails
    [server] start
    file stat [log_path] restored
    assert_not_equal $suspect(ino) $restored(ino)
    r STRLEN large
} 2000000

test "a shutdown during the replay waits for that sync, and marks its failure" {
    new_faulty {busy-reply-threshold 0} -wait port
    # The replay serves clients after each megabyte. The rename before it waits until our request is there.
    set megabyte [encode_command SET big [string repeat x 1100000]]
    set delay [encode_command EVAL {for i = 1, 300000 do tostring(i) end} 0]
    write_file [log_path].superseded [string repeat $delay$megabyte 8]
    foreach fault {rename-waits sync-waits sync-fails} {
        fault_on $fault
    }
    [server] start
    r write [encode_command SHUTDOWN]
    wait_for_step rename
    fault_off rename-waits
    wait_for_step sync
    [server] wait_for_log "User requested shutdown"
    fault_off sync-waits
    assert_equal 0 [[server] wait_exit]
    files_like *.suspect
} appendonly.aof.suspect

test "a start after a failed sync rewrites the log, though it then syncs without error" {
    start_faulty {appendfsync everysec}
    file stat [log_path] suspect
    fault_on sync-fails
    r INCR n
    wait_for {[info_field aof_fault] eq "sync-failed"}
    [server] kill
    assert_match {*Cannot write a new appendonly.aof*} [[server] start_fails]
    fault_off sync-fails
    [server] start
    file stat [log_path] restored
    assert_not_equal $suspect(ino) $restored(ino)
    assert_equal appendonly.aof [files_like *]
    r GET n
} 1

test "the end of a rewrite that fails does not count as a sync of the log" {
    start_faulty {appendfsync no}
    r INCR n
    fault_on rename-fails
    r BGREWRITEAOF
    wait_for_rewrite err
    assert {[info_field aof_unsynced_bytes] > 0}
}

test "a failed rename leaves the old log in force" {
    start_faulty {appendfsync always}
    r INCR n
    fault_on rename-fails
    r BGREWRITEAOF
    wait_for_rewrite err
    r INCR n
    assert_equal appendonly.aof [files_like *]
    cut_power
    [server] start
    r GET n
} 2

test "after a failed folder sync nothing is acknowledged until another rewrite" {
    start_faulty {appendfsync always}
    r INCR n
    fault_on folder-sync-fails
    r BGREWRITEAOF
    wait_for {[info_field aof_fault] eq "sync-failed"}
    assert_error {MISCONF*} {r INCR n}
    fault_off folder-sync-fails
    wait_for {[info_field aof_fault] eq "none"}
    r INCR n
    cut_power
    [server] start
    r GET n
} 2

foreach {deed script found} {
    deleted {file delete [log_path]} 0
    replaced {write_file [log_path].new other; file rename -force [log_path].new [log_path]} 1
    overwritten {write_file [log_path] other} 1
} {
    test "a log that is $deed is noticed and restored" {
        start_server {appendonly yes hz 1}
        r SET before 1
        eval $script
        wait_for {[info_field aof_log_losses] == 1}
        assert_equal 1 [[server] count_log "Restoring it from memory"]
        r SET after 1
        crash_and_start
        assert_equal {1 1} [r MGET before after]
        assert_equal [lrepeat $found other] [lmap name [files_like *.found-*] {read_file [[server] dir]/$name}]
    }
}

test "a lost log is noticed within a second" {
    start_server {appendonly yes hz 1}
    assert_can_take_at_most 1000 {wait_for {[info_field aof_state] eq "on"}} {
        file delete [log_path]
        [server] wait_for_log "Restoring it from memory" [incr losses]
    }
}

test "while a lost log is being restored, no write is acknowledged" {
    start_faulty
    fault_on rename-waits
    file delete [log_path]
    wait_for {[info_field aof_state] eq "restoring"}
    set writer [connect -deferred 1]
    $writer INCR n
    wait_for {[info_field aof_waiting_clients] == 1}
    fault_off rename-waits
    assert_equal 1 [$writer read]
    crash_and_start
    r GET n
} 1

test "a second server on the same log refuses, and names the first" {
    set first [start_server {appendonly yes}]
    rewrite
    set folder [$first dir]
    assert_match "*in use by another process, pid [$first pid].*" [[new_server {appendonly yes} -dir $folder] start_fails]

    start_server {appendonly no} -dir $folder
    assert_error {*Unable to turn on AOF*} {r CONFIG SET appendonly yes}
    assert_error {ERR Can't execute an AOF background rewriting*} {r BGREWRITEAOF}

    start_server {appendonly yes appendfilename other.aof} -dir $folder
    r SET a 1
} OK

test "the log follows CONFIG SET dir" {
    start_server {appendonly yes enable-protected-configs yes}
    set folder [temp_dir]
    r SET a 1
    r CONFIG SET dir $folder
    r SET b 2
    crash_and_start [list dir $folder]
    r MGET a b
} {1 2}
