# redoubt-backup beside Redis and Valkey. BACKUP_ROUNDS makes the random test longer.

source tests/backup/helpers.tcl

foreach peer {redis-8.8 valkey-9.1} {
    test "$peer: under random writes and kills, each moment is restored as it was" {
        speak_only_to $peer
        set rounds [expr {[info exists ::env(BACKUP_ROUNDS)] ? $::env(BACKUP_ROUNDS) : 8}]
        check_every_moment [start_peer $peer [list {*}$::node appendonly yes]] $rounds 1
    }

    test "$peer: --into restores keys of every kind and size, functions and databases" {
        speak_only_to $peer
        check_into [start_node] [start_peer $peer $::node]
    }

    test "$peer: --into passes over fields that have expired" {
        check_into_with_expired_fields [start_peer $peer $::node]
    }

    test "$peer: take works by either kind of transfer, for a user who may only replicate" {
        speak_only_to $peer
        set server [start_peer $peer $::node]
        $server ACL SETUSER backup on >secret +psync +replconf +info
        foreach diskless {yes no} {
            $server CONFIG SET repl-diskless-sync $diskless
            write_randomly $server 500
            backup 0 take [set folder [temp_dir]] -p [$server port] --user backup -a secret
            assert_equal [digest_of $server] [digest_of_restored $folder]
        }
    }

    test "$peer: a follower does not count for WAIT, and warns that it counts for min-replicas-to-write" {
        set server [start_peer $peer $::node]
        set folder [temp_dir]/backup
        set follower [start_follower $server $folder]
        $server SET a 1
        wait_for_moment $folder
        assert_equal 0 [$server WAIT 1 100]
        assert_match "*slave0:*port=0,*offset=0,*" [$server INFO replication]
        assert_no_match *WARNING* [$follower output]
        $server CONFIG SET min-replicas-to-write 1
        $server CLIENT KILL TYPE replica
        wait_for {[string match "*WARNING*min-replicas-to-write*Going on with chain-1*" [$follower output]]}
    }
}

test "--into names a key that the server is too old to hold, and leaves no part of it" {
    set source [start_node]
    $source pipeline {{HSET h f v g w} {HPEXPIREAT h 99999999999999 FIELDS 1 f} {SET a 1} SAVE}
    set target [start_peer redis-7.2]
    assert_match "*refuses the key \"h\"*HPEXPIREAT*" [backup 2 restore [$source dir] --into [uri_of $target]]
    assert_equal a [$target KEYS *]
}

test "--into builds large keys piece by piece on Redis 7.0" {
    speak_only_to installed
    check_into [start_node] [[new_server $::node -redis 1] start]
}
