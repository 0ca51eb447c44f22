# How a rewrite's child spares the disk and the parent's memory.
source tests/aof/helpers.tcl

foreach {setting early_syncs} {yes 1 no 0} {
    test "with aof-rewrite-incremental-fsync $setting, a file of 40 MB is synced $early_syncs time(s) as it grows" {
        start_faulty [list appendonly no aof-use-rdb-preamble no aof-rewrite-incremental-fsync $setting]
        r pipeline [lmap n [numbers 40] {list SETRANGE key$n 1048575 x}]
        rewrite
        file stat [log_path] log
        llength [lmap {inode size} [read_file $::faults/durable] {
            if {$inode ne $log(ino) || $size == $log(size)} continue
        }]
    } $early_syncs
}

proc table_bytes {} {
    dict get [r MEMORY STATS] db.0 overhead.hashtable.main
}

test "a table is not shrunk while a child lives, but afterwards" {
    start_faulty {hz 100}
    r MSET {*}[concat {*}[lmap n [numbers 8000] {list $n 1}]]
    set child [with_stopped_child BGREWRITEAOF]
    set full [table_bytes]
    r DEL {*}[numbers 7500]
    # Only the cron removes a key that nobody asks for, and it also resizes the tables.
    foreach turn [numbers 5] {
        r SET brief 1 PX 1
        wait_for {[r DBSIZE] == 500}
    }
    assert {[table_bytes] > $full / 2}
    send_signal $child CONT
    wait_for {[table_bytes] < $full / 4}
}
