# What the recorded servers do. Each scenario ends with a clean shutdown.

foreach policy {always everysec no} {
    foreach {preamble words} {yes "with a preamble" no "without a preamble"} {
        scenario "$policy, with rewrites $words" [list appendfsync $policy aof-use-rdb-preamble $preamble] "
            promise $policy
            writes 8
            generated_writes 6
            rewrite
            writes 8
            generated_writes 3
            rewrite
            writes 3"
    }
}

scenario "always, in brief" {appendfsync always aof-keep-generations 1} -restartable 1 {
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

scenario "a log without checksums" {appendfsync always aof-checksum no aof-use-rdb-preamble no} -classic 1 {
    promise always
    writes 8
    rewrite
    writes 4
}

scenario "turning checksums on and off" {appendfsync everysec aof-checksum no} -classic 1 {
    promise everysec
    foreach wanted {yes no yes} {
        writes 3
        insist [list CONFIG SET aof-checksum $wanted]
    }
    writes 3
}

scenario "turning checksums on beside large writes" {appendfsync no aof-checksum no} {
    promise no
    insist {CONFIG SET aof-checksum yes}
    writes 8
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
    claim_durable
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

scenario "a kill between a rewrite's rename and the folder's sync" {appendfsync always} {
    promise always
    writes 2
    plan_faults {kill folder-sync 1}
    r BGREWRITEAOF
    start_after_kill
    writes 2
}

# --- Many clients ---

foreach policy {always everysec} {
    scenario "a crowd under $policy" [list appendfsync $policy] -small-limits 1 -restartable 1 [string map [list POLICY $policy] {
        promise POLICY
        with_crowd {
            until_reached woken-client {crowd_acts 20}
            rewrite crowd_acts_until
        }
    }]
}

scenario "a crowd behind slow syncs" {appendfsync always} -sync-ms 25 -small-limits 1 {
    promise always
    with_crowd {
        until_reached {held-read overtaking-read held-message full-holds} {
            crowd_acts 15
            crowd::catch_up
            crowd_outruns_disk 1
        }
    }
}

scenario "a crowd behind a disk that is too slow for everysec" {appendfsync everysec} -sync-ms 80 -small-limits 1 {
    promise everysec
    with_crowd {
        until_reached {held-read overtaking-read held-message back-pressure write-on-thread} {
            crowd_acts 60
            crowd_outruns_disk 7
        }
    }
}

scenario "any command on the heels of a write" {appendfsync always} -sync-ms 4 {
    promise always
    with_crowd {
        foreach _ [lrepeat 30 {}] {
            [crowd::any generated] post [generated_commands 3]
            crowd::catch_up
            crowd::follow
        }
    }
}

scenario "evictions beside readers" {appendfsync always maxmemory-policy allkeys-random} -sync-ms 8 {
    promise always
    set names {a b c d e f}
    with_crowd {
        foreach _ [lrepeat 4 {}] {
            insist {CONFIG SET maxmemory 0} {*}[lmap key $names {list SET $key [incr ::serial]}]
            r CONFIG SET maxmemory 1
            crowd::ask_idle reader [list [random_choice {GET EXISTS}] [random_choice $names]]
            crowd::ask_idle reader DBSIZE
            crowd::catch_up
        }
    }
    assert {$::is_swept || [info_field evicted_keys] > 0}
}

scenario "a batch that is closed inside a transaction" {appendfsync always aof-checksum yes} -classic 1 -sync-ms 15 {
    promise always
    with_crowd {
        foreach wanted {no yes no yes} {
            [crowd::any writer] post [list MULTI {INCR counter} [list CONFIG SET aof-checksum $wanted] EXEC]
            crowd::next_turn
            crowd::ask_idle reader {GET counter}
            crowd::catch_up
        }
    }
}

scenario "a kill in the midst of a crowd" {appendfsync always} -sync-ms 10 {
    promise always
    with_crowd {
        crowd_acts 10
        kill_and_start
    }
    with_crowd {crowd_acts 10}
}

scenario "turning the log on beside a crowd" {appendonly no} -sync-ms 15 -small-limits 1 {
    promise snapshots
    with_crowd {
        crowd_acts 3
        turn_log_on always crowd_acts_until
        crowd_acts 3
    }
}

scenario "always on a fast disk" {appendfsync always} -sync-ms 0 -short-turns 1 -restartable 1 {
    promise always
    with_crowd {
        until_reached sync-on-loop {crowd_only_writes 10}
        crowd_only_writes 5
        [crowd::any writer] post {{INCR counter} BGREWRITEAOF}
        crowd_only_writes 10
        crowd_acts_until {[rewrite_is_over]}
    }
}

# --- The reserve. Scenarios under always with small limits have one too, where the file system suits it. ---

proc write_over_reserve {count} {
    while {[incr count -1] >= 0} {
        accepts [list SET key[random_int 3] [string repeat [incr ::serial]. [random_choice {1 5 20 20 200}]]]
    }
}

scenario "a reserve" {appendfsync always aof-reserve yes} -small-limits 1 -restartable 1 {
    promise always
    until_reached overwrite {write_over_reserve 8}
    write_over_reserve 20
    kill_and_start
    write_over_reserve 10
    rewrite
    write_over_reserve 10
}

scenario "a reserve under a crowd" {appendfsync always aof-reserve yes} -sync-ms 10 -small-limits 1 {
    promise always
    until_reached overwrite {write_over_reserve 8}
    with_crowd {
        foreach wanted {no yes no yes} {
            crowd_acts 8
            insist [list CONFIG SET aof-reserve $wanted]
        }
    }
}

# --- An operator who changes everything, and waits for nothing ---

proc meddle {} {
    switch [random_int 7] {
        0 - 1 {r typed BGREWRITEAOF}
        2 {r typed BGSAVE}
        3 {insist [list CONFIG SET aof-use-rdb-preamble [random_choice {yes no}] aof-checksum [random_choice {yes no}]]}
        4 {
            promise no
            set policy [random_choice {always everysec no}]
            insist [list CONFIG SET appendfsync $policy]
            promise $policy
        }
        5 wait_for_local_sync
        6 {
            turn_log_off
            turn_log_on [random_choice {always everysec}] crowd_acts_until
        }
    }
}

scenario "changes of mind beside a crowd" {appendfsync always aof-checksum yes} -classic 1 -sync-ms 6 -small-limits 1 {
    promise always
    with_crowd {
        foreach _ [lrepeat 8 {}] {
            meddle
            crowd_acts [random_int 5]
        }
    }
}

# --- The long ways of a rewrite's diff ---

proc large_write {} {
    accepts [list SET key[random_int 3] [string repeat [incr ::serial]. [random_choice {10 60 300}]]]
}

# Without a pause, so that the child ends with writes still coming.
proc write_much_until {condition} {
    for {set left 50} {$left > 0 && ![uplevel 1 [list expr $condition]]} {incr left -1} large_write
    uplevel 1 [list wait_for $condition]
}

foreach policy {always no} {
    scenario "a long diff under $policy" [list appendfsync $policy] -sync-ms 6 -small-limits 1 -restartable 1 [string map [list POLICY $policy] {
        promise POLICY
        until_reached {diff-read-back copy-on-thread} {rewrite write_much_until}
    }]
}

# --- Faults, and more faults while the server gets over them ---

proc write_through_faults {} {
    write_until {[has_met_all_faults]}
    write_until {[persistence aof_fault] eq "none" && [rewrite_is_over]}
    writes 2
}

foreach {name faults} {
    "a failed write that cannot be cut back" {{short-write write 1} {error truncate 1} {no-space write 1}}
    "a failed sync" {{error sync 2}}
    "a restore that cannot fork" {{error sync 1} {error fork 1} {no-space open 1}}
    "a restore whose file cannot be synced" {{error sync 1} {error sync 1} {error sync 2}}
    "a restore whose file cannot be named" {{error sync 1} {error rename 1} {error folder-sync 1}}
} {
    scenario $name {appendfsync always} [string map [list FAULTS $faults] {
        promise always
        with_crowd {
            crowd_acts 4
            plan_faults FAULTS
            crowd_acts 6
            write_through_faults
        }
    }]
}

scenario "rewrites that fail at their end" {appendfsync always} -sync-ms 6 {
    promise always
    plan_faults {error rename 1} {no-space rename 1}
    foreach _ {1 2 3} {rewrite write_much_until}
}

scenario "a generation that cannot be linked" {appendfsync always aof-keep-generations 1} {
    promise always
    writes 2
    plan_faults {error link 1} {error link 1} {kill rename 2}
    rewrite
    r BGREWRITEAOF
    start_after_kill
    writes 2
    rewrite
}

scenario "a failed write under everysec" {appendfsync everysec} -sync-ms 20 {
    promise everysec
    with_crowd {
        plan_faults {short-write write 3} {error write 1}
        crowd_acts 10
        write_through_faults
    }
}

scenario "a spool that cannot be written" {appendonly no} -sync-ms 10 {
    promise snapshots
    insist {CONFIG SET appendfsync always appendonly yes}
    promise nothing
    tell once-on always
    plan_faults {short-write write 4} {no-space write 5}
    write_until {[persistence aof_state] eq "on"}
    write_through_faults
}

scenario "a snapshot that cannot be written" {appendonly no} {
    promise snapshots
    writes 2
    save
    plan_faults {short-write write 1} {error fork 1} {error write 1}
    writes 2
    save
    foreach _ {1 2 3} background_save
}

scenario "a kill after a failed sync" {appendfsync everysec} {
    promise everysec
    writes 2
    plan_faults {error sync 1} {kill fork 1}
    catch {writes 1; r WAITAOF 1 0 0}
    start_after_kill
    claim_durable
    writes 2
}

scenario "a diff that cannot be read back" {appendfsync always} -sync-ms 6 -small-limits 1 {
    promise always
    plan_faults {error read 1} {error read 1}
    while {![has_met_all_faults] && [incr rewrites] < 40} {
        rewrite write_much_until
    }
    writes 2
}

scenario "threads that cannot start" {appendfsync always} -sync-ms 6 -small-limits 1 {
    promise always
    writes 2
    plan_faults {error thread 1} {error thread 1} {error thread 1}
    kill_and_start
    rewrite write_much_until
    write_through_faults
}

scenario "a start that cannot read" {appendfsync always} -small-limits 1 {
    promise always
    writes 4
    rewrite
    plan_faults {error read 1} {error read 2}
    kill_and_start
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
        # No log holds a deadline that counts from now: each replay would give it another value.
        while {[lsearch -index 0 [set commands [random_write]] HPEXPIRE] >= 0} {}
        r pipeline $commands
        append bytes [encode_all $commands]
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

scenario "building the log from a snapshot" {appendfsync always} -restartable 1 -prepare {
    prepare_with_server $folder {}
} {
    promise always
    writes 3
}

scenario "taking over a Redis 6 log with a torn tail" {appendfsync always} -restartable 1 -prepare {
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

scenario "importing a Redis 7 folder" {appendfsync always} -restartable 1 -prepare {
    prepare_with_server $folder {write_redis_folder $folder}
    # The snapshot beside it is Redis's too. Zeros stand for no checksum.
    set snapshot [string map {redoubt-ver another-ver} [read_file $folder/dump.rdb]]
    write_file $folder/dump.rdb [string range $snapshot 0 end-8][string repeat \0 8]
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
    wait_for {[lindex [r typed DEBUG DIGEST] 1] eq [$::primary DEBUG DIGEST]}
}

proc full_sync {} {
    r REPLICAOF 127.0.0.1 [$::primary port]
    wait_for {[string match *master_link_status:up* [r INFO replication]]}
    await_data_of_primary
    if {!$::expects_errors} {
        claim_durable
    }
}

proc writes_through_primary {count} {
    while {[incr count -1] >= 0} {
        $::primary pipeline [random_write]
        assert_equal 1 [$::primary WAIT 1 25000]
        tell acknowledged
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
