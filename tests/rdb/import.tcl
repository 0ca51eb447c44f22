source tests/rdb/helpers.tcl
source tests/aof/helpers.tcl

set redis_log $::fixtures/redis-7.2.6/aof-preamble/appendonlydir
set increment appendonlydir/appendonly.aof.2.incr.aof
set manifest appendonlydir/appendonly.aof.manifest

proc make_older {args} {
    foreach path $args {
        file mtime $path [expr {[clock seconds] - 100}]
    }
}

# Starts a server whose disk stops at `step`, and kills it there.
proc kill_during_start {folder step} {
    set ::faults [temp_dir]
    fault_on $step-waits
    set env [dict create LD_PRELOAD [file normalize $::build/tests/faulty_disk.so] FAULTY_DISK $::faults]
    start_server {appendonly yes} -dir $folder -env $env -wait none
    wait_for_step $step
    [server] kill
}

test "the log is built from the snapshot, and outranks it from then on" {
    start_server
    r SET k snapshot
    r SAVE
    [server] restart {appendonly yes}
    assert_equal snapshot [r GET k]
    r SAVE
    r SET k log
    file mtime [[server] dir]/dump.rdb [expr {[clock seconds] + 100}]
    crash_and_start
    assert_equal log [r GET k]
}

test "an empty log does not hide a snapshot" {
    set folder [folder_with $::fixtures/redis-6.2.14/dump.rdb]
    write_file $folder/appendonly.aof ""
    start_server {appendonly yes} -dir $folder
    assert_equal 26 [r DBSIZE]
}

test "an empty log that may be ours is not weighed against another server's snapshot" {
    set folder [folder_with $::fixtures/redis-6.2.14/dump.rdb]
    write_file $folder/appendonly.aof ""
    [new_server {appendonly yes aof-checksum no aof-use-rdb-preamble no} -dir $folder] start_fails
} {*appendonly.aof is empty*Move away*}

test "a refused CONFIG SET does not mark Redis's log as out of date" {
    set folder [folder_with $redis_log]
    set taken [[start_server] port]
    start_server {} -dir $folder
    assert_error "ERR CONFIG SET failed*" {r CONFIG SET appendonly yes port $taken}
    files_like appendonly.*
} {}

test "a classic log of no keys does hide an older snapshot" {
    start_server {appendonly yes aof-checksum no aof-use-rdb-preamble no aof-timestamp-enabled no}
    r SET k v
    r SAVE
    r DEL k
    rewrite
    assert_equal 0 [file size [log_path]]
    make_older [log_path]
    crash_and_start
    assert_equal 0 [r DBSIZE]
}

foreach source [list $::fixtures/redis-7.2.6/dump.rdb $redis_log] {
    foreach step {sync rename folder-sync} {
        test "a kill at the first $step of moving in from [file tail $source] loses nothing" {
            set folder [folder_with $source]
            kill_during_start $folder $step
            start_server {appendonly yes} -dir $folder
            assert_equal {26 {}} [list [r DBSIZE] [files_like temp-*]]
        }
    }
}

test "an import leaves the originals alone, and holds when the folder is copied" {
    start_server {appendonly yes} -dir [folder_with $redis_log]
    r SET later 1
    [server] stop
    assert_equal [folder_contents $redis_log] [folder_contents [[server] dir]/appendonlydir]
    start_server {appendonly yes} -dir [folder_with {*}[glob [[server] dir]/*]]
    assert_equal 1 [r GET later]
}

test "once Redis has written again, the start is refused until one log is moved away" {
    set folder [folder_with $redis_log]
    start_server {appendonly yes} -dir $folder
    r SET writer redoubt
    [server] stop
    append_file $folder/$increment [encode_commands {SELECT 0} {SET writer redis}]
    set before [folder_contents $folder]
    assert_match "*two logs*move appendonly.aof out*move appendonlydir out*" [[server] start_fails]
    assert_equal $before [folder_contents $folder]

    file rename $folder/appendonlydir $folder/aside
    [server] start
    assert_equal redoubt [r GET writer]
    [server] stop
    file rename $folder/aside $folder/appendonlydir
    file delete $folder/appendonly.aof
    [server] start
    assert_equal redis [r GET writer]
}

test "incremental files load in order, and a torn last one is imported up to the tear" {
    set folder [folder_with $redis_log]
    append_file $folder/$manifest "# note\nfile gone seq 1 type h\ntype i file \"a b\" seq 3 startoffset 5\n"
    write_file "$folder/appendonlydir/a b" "[encode_commands {APPEND text ?} MULTI {DEL text}]*1\r\n\$4\r\nEX"
    set before [folder_contents $folder/appendonlydir]
    assert_match "*torn tail*" [[new_server {appendonly yes aof-load-truncated no} -dir $folder] start_fails]
    start_server {appendonly yes} -dir $folder
    assert_equal plain!? [r GET text]
    assert_equal $before [folder_contents $folder/appendonlydir]
}

foreach {what change cause} {
    "a missing file" {file delete $increment} {names*2.incr.aof: No such file}
    "no manifest" {file delete $manifest} {it is missing, though}
    "an empty manifest" {write_file $manifest ""} {names no files}
    "a path in the manifest" {append_file $manifest "file ../x seq 3 type i\n"} {line 3 does not name a file}
    "files out of order" {append_file $manifest "file x seq 1 type i\n"} {line 3 is out of sequence}
    "half a line" {append_file $manifest "file x"} {line 3 is cut short}
    "a tear before the last file" {
        append_file $increment "*2\r\n"
        append_file $manifest "file next seq 3 type i\n"
        write_file appendonlydir/next ""
    } {cut short*later files continue}
} {
    test "Redis's log with $what is refused and untouched" {
        set folder [folder_with $redis_log]
        cd $folder
        try $change finally {cd $::root}
        set before [folder_contents $folder]
        assert_match *$cause* [[new_server {appendonly yes} -dir $folder] start_fails]
        assert_equal $before [folder_contents $folder]
    }
}

test "a log turned on beside Redis's old one takes over" {
    set folder [folder_with $redis_log]
    start_server {} -dir $folder
    assert_equal 1 [[server] count_log "WARNING*appendonlydir is NOT loaded*EMPTY"]
    r SET k v
    r CONFIG SET appendonly yes
    wait_for_rewrite
    crash_and_start {appendonly yes}
    assert_equal k [r KEYS *]
}

test "the log is not turned on beside a Redis folder that cannot be read" {
    set folder [folder_with $redis_log]
    write_file $folder/$manifest ""
    start_server {} -dir $folder
    assert_error {*Unable to turn on AOF*} {r CONFIG SET appendonly yes}
    assert_equal 1 [[server] count_log "Cannot use the manifest*names no files"]
    info_field aof_state
} off

test "an imported folder never outranks a newer snapshot" {
    set folder [folder_with $redis_log]
    start_server {appendonly yes} -dir $folder
    r SET later 1
    r SAVE
    file mtime $folder/dump.rdb 1000000000
    [server] kill
    file delete [log_path]
    [server] start
    assert_equal 1 [r GET later]
}

test "with the log off, only a newer log draws a warning" {
    start_server {appendonly yes}
    r SAVE
    r SET k v
    make_older [[server] dir]/dump.rdb
    [server] restart {appendonly no}
    assert_equal {0 1} [list [r DBSIZE] [[server] count_log "WARNING*appendonly.aof is NOT loaded"]]
    make_older [log_path]
    r SAVE
    [server] restart
    assert_equal 0 [[server] count_log "NOT loaded"]
}
