# Hashes with deadlines on their fields go to Redis 8.8 and Valkey 9.1, and come from them, with equal data.

source tests/repl/helpers.tcl
source tests/types/field_deadline_helpers.tcl

# Each field of each hash with its value and deadline, and each string with its deadline.
proc describe_fields {server} {
    lmap key [lsort [$server KEYS *]] {
        if {[$server TYPE $key] eq "string"} {
            list $key [$server GET $key] [$server PEXPIRETIME $key]
        } elseif {[set names [lsort [$server HKEYS $key]]] ne ""} {
            list $key $names [$server HMGET $key {*}$names] [$server HPEXPIRETIME $key {*}[field_list $names]]
        } else continue
    }
}

proc write_fields {server} {
    set commands {}
    foreach {key count} {small 6 large 700} {
        set names [numbered f $count]
        lappend commands [list HSET $key {*}[pairs_of $names]]
        foreach _ [lrepeat 150 {}] {
            set name [random_choice $names]
            set fields [field_list [list $name [random_choice $names]]]
            set deadline [expr {$::far + [random_int 100000]}]
            lappend commands [random_choice [list \
                [list HEXPIRE $key [expr {9000 + [random_int 1000]}] {*}$fields] \
                [list HPEXPIREAT $key $deadline [random_choice {NX XX GT LT}] {*}$fields] \
                [list HSETEX $key {*}[random_choice {{} FNX FXX}] PXAT $deadline FIELDS 1 $name [random_int 99]] \
                [list HSETEX $key KEEPTTL FIELDS 2 $name 7 text [random_bytes 20]] \
                [list HGETEX $key {*}[random_choice {PERSIST {EX 9000} {PXAT 1}}] {*}$fields] \
                [list HGETDEL $key FIELDS 1 $name] [list HPERSIST $key {*}$fields] \
                [list HINCRBY $key $name 2] [list HINCRBYFLOAT $key $name 1]]]
        }
    }
    lappend commands {HSETEX once EX 9000 FIELDS 1 f 1} {HPERSIST once FIELDS 1 f}
    $server pipeline $commands
}

# Forms that only one of the peers takes, or logs in a way of its own. The other refuses them.
proc write_odd_forms {server} {
    $server pipeline {
        {HSET odd a 1 b 1 c 1 d 1} {HEXPIRE odd 9000 FIELDS 2 a b NX} {HEXPIRE odd 9000 FIELDS 2 c d}
        {HEXPIRE odd 9001 XX GT FIELDS 2 a c} {HSETEX odd FIELDS 1 b 2 FXX PX 9000000} {HPERSIST odd FIELD 1 d}
        {HSETEX odd XX KEEPTTL KEEPTTL FIELDS 1 c 3} {HGETDEL odd LIST 1 a} {HSETEX odd EX 9 EX 9000 FIELDS 1 e 1}
        {MSET s a t a u a v a} {SET s b IFEQ a} {SET s c IFEQ b GET PXAT 4000000000000} {SET s d IFNE x KEEPTTL}
        {SET t b IFDEQ e6c632b61e964e1f XX} {SET t c IFDNE e6c632b61e964e1f} {DELEX u} {DELIFEQ v a}
        {MSETEX 2 m 1 n 2 NX EX 9000} {MSETEX 1 m 3 XX KEEPTTL} {INCREX n BYINT 5} {BITOP ONE bits s t}
        {MSETEX 1 o 1 EX 9 EX 9000}
    }
}

# Writes over fields that are due and have not been swept.
proc write_over_due_fields {server} {
    $server DEBUG SET-ACTIVE-EXPIRE 0
    $server pipeline {{HSET due live 1} {HSETEX due PX 1 FIELDS 5 a 1 b 1 c 1 d 1 e 1}}
    wait_for {[$server HPTTL due FIELDS 1 e] == -2}
    $server pipeline {
        {HSET due a 2} {HINCRBY due b 2} {HSETEX due KEEPTTL FIELDS 1 c 2} {HSETNX due d 2}
        {HSETEX due FNX EX 9000 FIELDS 1 e 2}
    }
}

proc write_everything {server} {
    write_fields $server
    write_odd_forms $server
    write_over_due_fields $server
}

foreach peer {redis-8.8 valkey-9.1} {
    test "we follow $peer, and load its log, its snapshot and its payloads" {
        set theirs [start_peer $peer [list {*}$node appendonly yes]]
        write_fields $theirs
        set ours [start_replica $theirs]
        assert_equal [describe_fields $theirs] [describe_fields $ours]
        write_everything $theirs
        wait_for_catch_up $theirs $ours
        set expected [describe_fields $theirs]
        assert_equal $expected [describe_fields $ours]

        set restored [start_server]
        foreach key [$theirs KEYS *] {
            $restored RESTORE $key [expr {max(0, [$theirs PEXPIRETIME $key])}] [$theirs DUMP $key] ABSTTL
        }
        assert_equal $expected [describe_fields $restored]

        foreach rewrites {0 1} {
            if {$rewrites} {
                $theirs pipeline {{CONFIG SET aof-use-rdb-preamble no} BGREWRITEAOF}
                wait_for_log_rewrite $theirs
            }
            set folder [folder_with [$theirs dir]/appendonlydir]
            assert_equal $expected [describe_fields [start_server {appendonly yes} -dir $folder]]
        }
    }

    test "$peer keeps a field that was made to last, when it loads our log after the old deadline" {
        set ours [start_server {appendonly yes}]
        $ours pipeline {MULTI {HSETEX h PX 1 FIELDS 3 a 1 b 2 c 3} {HPERSIST h FIELDS 1 a} {HGETEX h PERSIST FIELDS 1 b} EXEC}
        wait_for {[$ours HPTTL h FIELDS 1 c] == -2}
        set theirs [start_peer $peer {appendonly yes} -dir [folder_with [$ours dir]/appendonly.aof]]
        assert_equal {-1 -1 -2} [$theirs HPTTL h FIELDS 3 a b c]
    }

    test "$peer follows us, and loads our log" {
        set ours [start_node {appendonly yes aof-use-rdb-preamble no}]
        write_fields $ours
        set theirs [start_peer $peer [list {*}$node {*}[following $ours]]]
        wait_for_link $theirs
        assert_equal [describe_fields $ours] [describe_fields $theirs]
        write_everything $ours
        wait_for_catch_up $ours $theirs
        set expected [describe_fields $ours]
        assert_equal $expected [describe_fields $theirs]

        foreach rewrites {0 1} {
            if {$rewrites} {
                $ours BGREWRITEAOF
                wait_for_log_rewrite $ours
            }
            set folder [folder_with [$ours dir]/appendonly.aof]
            assert_equal $expected [describe_fields [start_peer $peer {appendonly yes} -dir $folder]]
        }
    }
}

test "Redis 8.8 restores our payloads" {
    set ours [start_server]
    set theirs [start_peer redis-8.8]
    write_fields $ours
    $ours HPEXPIREAT large 9223372036854775807 FIELDS 1 text
    foreach key [$ours KEYS *] {
        $theirs RESTORE $key 0 [$ours DUMP $key]
    }
    assert_equal [describe_fields $ours] [describe_fields $theirs]
}
