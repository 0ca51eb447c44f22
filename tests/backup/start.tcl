# Starts on the folders that ordinary ways of backing up and restoring leave.

source tests/backup/helpers.tcl
source tests/aof/helpers.tcl

test "a copy of Redis's log beside our snapshot is refused, whatever the times of the files" {
    set folder [temp_dir]
    file mkdir $folder/appendonlydir
    write_file $folder/appendonlydir/appendonly.aof.manifest "file appendonly.aof.1.incr.aof seq 1 type i\n"
    write_file $folder/appendonlydir/appendonly.aof.1.incr.aof [encode_command SET day first]
    set server [start_node {appendonly yes} -dir $folder]
    assert_match "*A backup job that copies it saves old data*" [$server log]
    $server pipeline {{SET day last} SAVE}
    $server restart
    assert_match "*A backup job that copies it saves old data*" [$server log]

    foreach age {-100000 100000} {
        set copy [temp_dir]
        file copy $folder/appendonlydir $folder/dump.rdb $copy
        file mtime $copy/dump.rdb [expr {[clock seconds] + $age}]
        set restored [new_server {appendonly yes save {3600 1}} -dir $copy]
        assert_match "*To go on with dump.rdb, move appendonlydir out*" [$restored start_fails]
        assert_match "*log of Redis 7*" [backup 2 restore $copy --output [temp_dir]]
        file delete -force $copy/appendonlydir
        $restored start
        assert_equal last [$restored GET day]
    }
}

proc kept_snapshots {} {
    lmap name [files_like dump.rdb.found-*] {read_file [[server] dir]/$name}
}

set ::backup [snapshot_of {SET from backup}]

foreach {way script} {
    "a shutdown" {[server] stop}
    FLUSHALL {r FLUSHALL}
    BGSAVE {r BGSAVE; [server] wait_for_log "Background saving terminated with success"}
    "a full sync" {follow $server [start_node]}
} {
    test "a backup that is put in place beside the log is named, and outlasts $way" {
        set server [start_node {appendonly yes save {3600 1}}]
        r SET from log
        $server stop
        write_file [$server dir]/dump.rdb $::backup
        $server start
        assert_equal log [r GET from]
        assert_match "*dump.rdb is NOT loaded*move appendonly.aof out*" [$server log]
        eval $script
        assert {[read_file [glob [$server dir]/dump.rdb.found-*]] eq $::backup}
    }
}

test "the advice restores that backup" {
    start_node {appendonly yes save {3600 1}}
    r SET from log
    [server] stop
    write_file [[server] dir]/dump.rdb $::backup
    [server] start
    catch {r SHUTDOWN NOSAVE}
    [server] wait_exit
    file delete [log_path]
    [server] start
    assert_equal backup [r GET from]
    [server] restart
    assert_equal {} [kept_snapshots]
}

foreach appendonly {yes no} {
    test "with appendonly $appendonly, own snapshots are replaced, and one put in place under the server is kept" {
        start_node [list appendonly $appendonly save {3600 1}]
        r pipeline {{SET a 1} SAVE {SET a 22} BGSAVE}
        [server] wait_for_log "Background saving terminated with success"
        r pipeline {{SET a 333} SAVE}
        crash_and_start
        assert_no_match "*NOT loaded*" [[server] log]
        r SAVE
        assert_equal {} [kept_snapshots]
        write_file [[server] dir]/dump.rdb $::backup
        [server] stop
        assert {[kept_snapshots] eq [list $::backup]}
    }
}

test "a plain copy of the live log is a backup, wherever it ends" {
    start_node {appendonly yes}
    foreach number [numbers 50] {
        r RPUSH numbers $number
    }
    set bytes [read_file [log_path]]
    set end [string last RPUSH $bytes]
    write_file [set copy [temp_dir]/copy.aof] [string range $bytes 0 $end]
    assert_match "*OK, 1 keys*" [backup 0 verify $copy]
    assert_equal [numbers 49] [[restored $copy] LRANGE numbers 0 -1]
}

test "a save that is cut short at any step leaves no snapshot that passes for a stranger's" {
    set faults [temp_dir]
    set server [start_node {appendonly yes} \
        -env [list LD_PRELOAD [file normalize $::build/tests/faulty_disk.so] FAULTY_DISK $faults]]
    r pipeline {{SET a 0} SAVE}
    write_file $faults/folder-sync-fails ""
    foreach round {1 2} {
        r APPEND a longer
        assert_error * {r SAVE}
        r BGSAVE
        wait_for {[$server field rdb_bgsave_in_progress] == 0}
    }
    $server kill
    file delete $faults/folder-sync-fails
    $server start
    r SAVE
    assert_equal {} [kept_snapshots]
}

test "snapshots that were saved with the log off are known once it is on" {
    set server [start_node {appendonly no}]
    r pipeline {{SET a 1} SAVE {CONFIG SET appendonly yes}}
    wait_for {[$server field aof_state] eq "on"}
    $server kill
    set server [start_node {appendonly yes} -dir [$server dir]]
    $server pipeline {SAVE {CONFIG SET appendonly no}}
    set saved [clock seconds]
    wait_for {[clock seconds] > $saved}
    $server SAVE
    $server kill
    $server start
    $server SAVE
    assert_equal {} [glob -nocomplain [$server dir]/*.found-*]
}

test "a job that keeps writing the snapshot's name does not fill the disk with copies" {
    set server [start_node]
    foreach round [numbers 5] {
        write_file [$server dir]/dump.rdb $::backup
        $server BGSAVE
        wait_for {[$server field rdb_bgsave_in_progress] == 0}
    }
    assert_equal 3 [llength [kept_snapshots]]
    assert_match "*is replaced, since 3 such files*" [$server log]
}

test "a small backup of the same size as the server's own snapshot is not taken for that" {
    set server [start_node {appendonly yes}]
    r pipeline {{SET a 1} SAVE}
    set backup [read_file [$server dir]/dump.rdb]
    r pipeline {{SET a 2} SAVE}
    write_file [$server dir]/dump.rdb $backup
    r SAVE
    assert {[kept_snapshots] eq [list $backup]}
}
