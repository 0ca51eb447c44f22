# What the recorded servers do. Each scenario ends with a clean shutdown.

foreach policy {always everysec no} {
    foreach {preamble words} {yes "with a preamble" no "without a preamble"} {
        scenario "$policy, with rewrites $words" [list appendfsync $policy aof-use-rdb-preamble $preamble] "
            promise $policy
            writes 12
            rewrite
            writes 12
            rewrite
            writes 3"
    }
}

scenario "always, in brief" {appendfsync always aof-keep-generations 1} {
    promise always
    writes 2
    rewrite
    writes 2
}

scenario "everysec on a slow disk" {appendfsync everysec} -sync-ms 80 {
    promise everysec
    writes 90
    rewrite
    writes 20
}

scenario "a log without checksums" {appendfsync always aof-checksum no aof-use-rdb-preamble no} {
    promise always
    writes 8
    rewrite
    writes 4
}

scenario "turning checksums on and off" {appendfsync everysec aof-checksum no} {
    promise everysec
    foreach wanted {yes no yes} {
        writes 3
        insist [list CONFIG SET aof-checksum $wanted]
    }
    writes 3
}

scenario "WAITAOF, and a change of policy" {appendfsync no} {
    promise no
    writes 3
    wait_for_local_sync
    accepts BGREWRITEAOF
    writes 3
    wait_for_local_sync
    writes 2
    insist {CONFIG SET appendfsync always}
    promise always
    write_until {[rewrite_is_over]}
    writes 2
}

scenario "kills before the power cut" {appendfsync everysec aof-keep-generations 1} {
    promise everysec
    writes 4
    kill_and_start
    claim_durable $::digest
    rewrite
    accepts BGREWRITEAOF {*}[random_pipeline]
    after [random_int 30]
    kill_and_start
    writes 4
}

scenario "snapshots" {appendonly no} {
    promise snapshots
    writes 3
    save
    writes 3
    background_save
    insist MULTI FLUSHALL [list SET flushed [incr ::serial]] EXEC
    save
}

scenario "turning the log on and off" {appendonly no} {
    promise snapshots
    writes 3
    save
    writes 2
    turn_log_on always
    writes 2
    turn_log_off
    writes 2
    turn_log_on everysec
    writes 2
}

# --- Imports. An older file beside the one that counts must never come back. ---

proc keep_snapshot {path} {
    r SAVE
    file copy -force [[server] dir]/dump.rdb $path
}

# Makes writes on the current server, and returns them as a log without checksums.
proc classic_log {count} {
    set bytes [encode_command SELECT 0]
    while {[incr count -1] >= 0} {
        set commands [random_write]
        r pipeline $commands
        append bytes [join [lmap command $commands {encode_command {*}$command}] ""]
    }
    return $bytes
}

# Runs the script beside an ordinary server that has made some writes and left a snapshot in `folder`.
proc prepare_with_server {folder script} {
    with_server {enable-debug-command yes} {
        set log [classic_log 6]
        keep_snapshot $folder/dump.rdb
        eval $script
        set ::digest [r DEBUG DIGEST]
    }
}

scenario "building the log from a snapshot" {appendfsync always} -prepare {
    prepare_with_server $folder {}
} {
    promise always
    writes 3
}

scenario "taking over a Redis 6 log with a torn tail" {appendfsync always} -prepare {
    prepare_with_server $folder {
        write_file $folder/appendonly.aof "$log[classic_log 6]*3\r\n\$3\r\nSET"
    }
} {
    promise always
    writes 4
}

proc write_redis_folder {folder} {
    set prefix $folder/appendonlydir/appendonly.aof
    file mkdir $folder/appendonlydir
    classic_log 3
    keep_snapshot $prefix.1.base.rdb
    write_file $prefix.1.incr.aof [classic_log 6]
    write_file $prefix.manifest \
        "file appendonly.aof.1.base.rdb seq 1 type b\nfile appendonly.aof.1.incr.aof seq 1 type i\n"
}

scenario "importing a Redis 7 folder" {appendfsync always} -prepare {
    prepare_with_server $folder {write_redis_folder $folder}
} {
    promise always
    writes 3
}

scenario "turning the log on beside a stale Redis 7 folder" {appendonly no} -prepare {
    prepare_with_server $folder {
        write_redis_folder $folder
        classic_log 2
        keep_snapshot $folder/dump.rdb
    }
} {
    promise snapshots
    writes 2
    save
    turn_log_on always
}

# --- A replica's full sync, over data of its own. The old data may come back until the link is up. ---

proc start_primary {} {
    set ::primary [start_server {enable-debug-command yes repl-diskless-sync-delay 0}]
    classic_log 12
}

proc await_data_of_primary {} {
    wait_for {[accepts] && $::digest eq [$::primary DEBUG DIGEST]}
}

proc full_sync {} {
    r REPLICAOF 127.0.0.1 [$::primary port]
    wait_for {[string match *master_link_status:up* [r INFO replication]]}
    await_data_of_primary
    if {!$::expects_errors} {
        claim_durable $::digest
    }
}

proc writes_through_primary {count} {
    while {[incr count -1] >= 0} {
        $::primary pipeline [random_write]
        assert_equal 1 [$::primary WAIT 1 25000]
        await_data_of_primary
    }
}

foreach {way directives} {
    "through a file" {}
    "through a file, without a preamble" {aof-use-rdb-preamble no}
    "straight into memory" {repl-diskless-load swapdb}
} {
    scenario "a replica's full sync $way" [list appendfsync always repl-timeout 100000 {*}$directives] -prepare {
        start_primary
    } {
        promise always
        writes 3
        promise nothing
        full_sync
        promise always
        writes_through_primary 4
    }
}

scenario "a replica's full sync with snapshots only" {appendonly no save "100000 1" repl-timeout 100000} -prepare {
    start_primary
} {
    promise snapshots
    writes 3
    save
    full_sync
    writes_through_primary 2
}
