source tests/rdb/helpers.tcl
source tests/aof/helpers.tcl

proc snapshot_path {} {
    return [[server] dir]/dump.rdb
}

# Returns with the child waiting just before it renames its file.
proc hold_background_save {} {
    fault_on rename-waits
    assert_equal "Background saving started" [r BGSAVE]
    wait_for_step rename
}

test "random data survives SAVE, BGSAVE and DEBUG RELOAD" {
    start_server {enable-debug-command yes}
    fill_randomly [server] 6
    set expected [describe_data [server]]
    set digest [r DEBUG DIGEST]
    r SAVE
    crash_and_start
    assert_same_data $expected [describe_data [server]]
    file delete [snapshot_path]
    r BGSAVE
    wait_for_save [server]
    crash_and_start {list-max-listpack-size 2 hash-max-listpack-entries 1 zset-max-listpack-entries 1000}
    assert_equal $digest [r DEBUG DIGEST]
    assert_equal OK [r DEBUG RELOAD]
    assert_equal $digest [r DEBUG DIGEST]
    assert_equal dump.rdb [files_like *]
}

with_server {enable-debug-command yes} {
    test "rdbcompression and rdbchecksum take effect" {
        r SET text [string repeat abc 5000]
        r SAVE
        assert_between 1 1000 [file size [snapshot_path]]
        assert_not_equal [string repeat \0 8] [string range [read_file [snapshot_path]] end-7 end]
        [server] restart {rdbcompression no rdbchecksum no}
        r SAVE
        assert_between 15000 16000 [file size [snapshot_path]]
        assert_equal [string repeat \0 8] [string range [read_file [snapshot_path]] end-7 end]
        [server] restart {rdbcompression yes rdbchecksum yes}
        assert_equal 15000 [r STRLEN text]
    }

    test "idle times and frequencies are kept" {
        r SET used 1
        r CONFIG SET maxmemory-policy allkeys-lru
        r RESTORE used 0 [r DUMP used] REPLACE IDLETIME 5000
        r DEBUG RELOAD
        assert_between 5000 5100 [r OBJECT IDLETIME used]
        r CONFIG SET maxmemory-policy allkeys-lfu lfu-decay-time 0
        r RESTORE used 0 [r DUMP used] REPLACE FREQ 100
        r DEBUG RELOAD
        assert_equal 100 [r OBJECT FREQ used]
    }

    test "DEBUG RELOAD takes its options, and a refused file leaves the data" {
        r MSET a saved b saved
        r SAVE
        r MSET a newer c newer
        assert_error "ERR Error trying to load*" {r DEBUG RELOAD NOSAVE NOFLUSH}
        r DEBUG RELOAD NOSAVE NOFLUSH MERGE
        assert_equal {saved saved newer} [r MGET a b c]
        r DEBUG RELOAD NOSAVE
        assert_equal {saved saved {}} [r MGET a b c]
        write_file [snapshot_path] REDIS0010
        assert_error "ERR Error trying to load*" {r DEBUG RELOAD NOSAVE}
        assert_equal saved [r GET a]
    }
}

test "a save point waits for both its time and its changes" {
    start_server {save {1 3} hz 100}
    set started [r LASTSAVE]
    r MSET a 1 b 2
    wait_for {[lindex [r TIME] 0] >= $started + 2}
    assert_equal {0 2} [list [info_field rdb_saves] [info_field rdb_changes_since_last_save]]
    r SET c 3
    wait_for {[r LASTSAVE] > $started}
    assert_equal {1 0} [list [info_field rdb_saves] [info_field rdb_changes_since_last_save]]
    crash_and_start
    assert_equal 3 [info_field rdb_last_load_keys_loaded]
}

foreach {save argument keys} {{900 1} {} 1  {900 1} NOSAVE 0  {} {} 0  {} SAVE 1} {
    test "SHUTDOWN $argument with save \"$save\" keeps $keys key" {
        start_server [list save $save]
        r SET k v
        catch {r SHUTDOWN {*}$argument}
        assert_equal 0 [[server] wait_exit]
        [server] start
        assert_equal $keys [r DBSIZE]
    }
}

test "a child holds the data of its start, and later changes stay unsaved" {
    start_faulty {appendonly no}
    r SET k before
    hold_background_save
    r SET k after
    assert_error "ERR Background save already in progress" {r BGSAVE}
    assert_error "ERR Background save already in progress" {r SAVE}
    fault_off rename-waits
    wait_for_save [server]
    assert_equal 1 [info_field rdb_changes_since_last_save]
    crash_and_start
    assert_equal before [r GET k]
}

test "one child at a time: each kind is scheduled behind the other" {
    start_faulty {hz 100}
    hold_background_save
    assert_match "*scheduled" [r BGREWRITEAOF]
    assert_equal 1 [info_field aof_rewrite_scheduled]
    fault_off rename-waits
    wait_for_rewrite
    set child [with_stopped_child BGREWRITEAOF]
    assert_error "ERR Another child process is active*" {r BGSAVE}
    assert_error "ERR syntax error" {r BGSAVE NOW}
    assert_equal "Background saving scheduled" [r BGSAVE SCHEDULE]
    send_signal $child CONT
    wait_for {[info_field rdb_saves] == 2}
}

test "BGSAVE inside a transaction saves all of it" {
    start_server {hz 100}
    assert_equal {1 {Background saving scheduled} 2} [lindex [r pipeline {MULTI {INCR n} BGSAVE {INCR n} EXEC}] end]
    wait_for {[file exists [snapshot_path]]}
    crash_and_start
    assert_equal 2 [r GET n]
}

test "BGSAVE CANCEL ends a running or scheduled save, and the old snapshot stays" {
    start_faulty {appendonly no}
    r pipeline {{SET k old} SAVE {SET k new}}
    assert_error "ERR Background saving is currently not*" {r BGSAVE CANCEL}
    assert_equal {{Background saving scheduled} {Scheduled background saving cancelled}} \
        [lindex [r pipeline {MULTI BGSAVE {BGSAVE CANCEL} EXEC}] end]
    hold_background_save
    assert_equal "Background saving cancelled" [r BGSAVE CANCEL]
    assert_equal {0 ok} [list [info_field rdb_bgsave_in_progress] [info_field rdb_last_bgsave_status]]
    crash_and_start
    assert_equal old [r GET k]
}

test "FLUSHALL ends a background save and empties the snapshot" {
    start_faulty {appendonly no save {900 1}}
    r SET k v
    r SAVE
    fault_on child-stops
    r BGSAVE
    r FLUSHALL
    assert_equal {0 ok} [list [info_field rdb_bgsave_in_progress] [info_field rdb_last_bgsave_status]]
    crash_and_start
    assert_equal 0 [r DBSIZE]
}

foreach fault {full sync-fails rename-fails child-dies fork-fails} {
    test "$fault: the old snapshot stays, and writes are refused until a save works" {
        start_faulty {appendonly no save {900 1}}
        r SET k old
        r SAVE
        set old [read_file [snapshot_path]]
        r SET k new
        fault_on $fault
        catch {r BGSAVE}
        wait_for {[info_field rdb_last_bgsave_status] eq "err"}
        wait_for {[files_like temp-*] eq ""}
        assert_equal $old [read_file [snapshot_path]]
        assert_error "MISCONF *RDB snapshots*" {r SET k newer}
        assert_error "MISCONF *" {r PING}
        assert_equal new [r GET k]
        r CONFIG SET stop-writes-on-bgsave-error no
        assert_equal OK [r SET k newer]
        r CONFIG SET stop-writes-on-bgsave-error yes
        assert_error "MISCONF *" {r SET k newest}
        fault_off $fault
        wait_for {![catch {r SAVE}]}
        assert_equal OK [r SET k newest]
    }
}

test "a failed save is retried by itself, but not at once" {
    start_faulty {appendonly no save {900 1} hz 500}
    fault_on folder-sync-fails
    set started [clock milliseconds]
    r BGSAVE
    wait_for {[info_field rdb_last_bgsave_status] eq "err"}
    fault_off folder-sync-fails
    wait_for {[info_field rdb_last_bgsave_status] eq "ok"}
    assert {[clock milliseconds] - $started >= 990}
    assert_equal OK [r SET k v]
}

test "a shutdown that cannot save is refused" {
    start_faulty {appendonly no save {900 1}}
    r SET k v
    fault_on full
    assert_error "ERR cannot save*No space left*" {r SAVE}
    assert_error "ERR Errors trying to SHUTDOWN*" {r SHUTDOWN}
    assert_equal {} [files_like *]
    fault_off full
    [server] restart
    assert_equal v [r GET k]
}

test "what a kill during SAVE leaves is removed at the next start" {
    start_faulty {appendonly no}
    r SET k old
    r SAVE
    r SET k new
    fault_on rename-waits
    r send SAVE
    wait_for_step rename
    [server] kill
    assert_equal 1 [llength [files_like temp-*]]
    fault_off rename-waits
    [server] start
    assert_equal {old dump.rdb} [list [r GET k] [files_like *]]
}
