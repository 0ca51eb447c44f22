# Shared by the tests of redoubt-backup, here and in tests/peers.

source tests/repl/helpers.tcl

# Runs the tool, checks its exit status, and returns all that it printed.
proc backup {status args} {
    set result [run_program [list [program backup] {*}$args]]
    assert_equal "status $status" "status [dict get $result status]" "([dict get $result output])"
    dict get $result output
}

proc uri_of {server} {
    return redis://127.0.0.1:[$server port]
}

proc spawn_follower {server folder args} {
    spawn [list [program backup] follow $folder -p [$server port] {*}$args]
}

proc start_follower {server folder args} {
    set follower [spawn_follower $server $folder {*}$args]
    wait_for {[regexp {Began|Going on} [$follower output]]}
    return $follower
}

proc stop_follower {follower} {
    $follower signal TERM
    assert_equal 0 [$follower wait]
}

proc chains_in {folder} {
    lsort -dictionary [glob -nocomplain -tails -directory $folder chain-*]
}

proc last_mark_in {folder} {
    set last 0
    foreach log [glob -nocomplain $folder/chain-*/writes.aof] {
        catch {
            set tail [read_file $log [expr {max(0, [file size $log] - 2000)}]]
            foreach {- second} [regexp -all -inline -line {^#N1:\w+:at \w{40} \d+ \d+ (\d+)\r$} $tail] {
                set last [expr {max($last, $second)}]
            }
        }
    }
    return $last
}

# Waits until the follower has recorded the end of a second that follows all writes so far, and returns it.
proc wait_for_moment {folder} {
    set now [clock seconds]
    wait_for {[set moment [last_mark_in $folder]] >= $now}
    return $moment
}

# A server on what `restore --output` gives.
proc restored {source args} {
    set folder [temp_dir]/restored
    backup 0 restore $source --output $folder {*}$args
    start_node {} -dir $folder
}

proc digest_of_restored {source args} {
    set server [restored $source {*}$args]
    set digest [$server DEBUG DIGEST]
    $server kill
    return $digest
}

proc positions_of {source args} {
    lmap {- position} [regexp -all -inline -line {^\S+ (\d+-\w+) db} [backup 0 list $source {*}$args]] {set position}
}

proc overwrite {path offset bytes} {
    set whole [read_file $path]
    write_file $path [string replace $whole $offset [expr {$offset + [string length $bytes] - 1}] $bytes]
}

# A peer computes another digest, so its data is loaded into one of our servers.
proc digest_of {server} {
    if {[string match *redoubt_version* [$server INFO server]]} {
        return [$server DEBUG DIGEST]
    }
    # It is refused while a snapshot is being sent.
    wait_for {![catch {$server SAVE}]}
    set folder [temp_dir]
    file copy [$server dir]/dump.rdb $folder
    set copy [start_node {} -dir $folder]
    set digest [$copy DEBUG DIGEST]
    $copy kill
    return $digest
}

# Redis and Valkey do not tell their replicas of every consumer that has nothing pending.
proc drop_idle_consumers {server} {
    foreach {- db} [regexp -all -inline {db(\d+):} [$server INFO keyspace]] {
        $server SELECT $db
        foreach key [lindex [$server SCAN 0 COUNT 100000 TYPE stream] 1] {
            foreach name [lmap group [$server XINFO GROUPS $key] {dict get $group name}] {
                foreach consumer [$server XINFO CONSUMERS $key $name] {
                    if {[dict get $consumer pending] == 0} {
                        $server XGROUP DELCONSUMER $key $name [dict get $consumer name]
                    }
                }
            }
        }
    }
}

proc state_of {server is_peer} {
    expr {$is_peer ? [describe_data $server] : [dict create digest [$server DEBUG DIGEST]]}
}

# Random writes, among which the server and the follower are killed. Then each moment is restored.
proc check_every_moment {server rounds {is_peer 0}} {
    set folder [temp_dir]/backup
    write_randomly $server 300
    set options {--new-base-every 3s}
    $server pipeline {{HSET timed field 1} {HPEXPIREAT timed 99999999999999 FIELDS 1 field}}
    set follower [start_follower $server $folder {*}$options]
    set moments {}
    for {set round 0} {$round < $rounds} {incr round} {
        write_randomly $server [expr {100 + [random_int 300]}]
        # The first rounds have one of each.
        set victims [lindex {follower server {server follower} {}} [expr {$round < 3 ? $round : [random_int 4]}]]
        if {"follower" in $victims} {
            $follower kill
            write_randomly $server [random_int 200]
        }
        if {"server" in $victims} {
            [connect -server $server] write [string repeat [encode_command RPUSH unconfirmed item] 500]
            $server kill
            $server start
        }
        if {"follower" in $victims} {
            set follower [spawn_follower $server $folder {*}$options]
        }
        write_randomly $server [random_int 200]
        if {$is_peer} {
            drop_idle_consumers $server
        }
        set state [state_of $server $is_peer]
        lappend moments [list --to [wait_for_moment $folder]] $state
    }
    stop_follower $follower
    foreach {moment state} [list {*}$moments {} $state] {
        set copy [restored $folder {*}$moment]
        assert_same_data $state [state_of $copy $is_peer]
        $copy kill
    }
    assert_no_match *FAILED* [backup 0 verify $folder]
}

# Data of each kind that --into treats in its own way.
proc fill_for_into {server} {
    write_randomly $server 1500
    $server EVAL {for i = 1, 30000 do
        local word = redis.sha1hex(i)
        redis.call('RPUSH', 'huge:list', word)
        redis.call('HSET', 'huge:hash', word, i)
        redis.call('ZADD', 'huge:zset', i / 7, word)
    end} 0
    $server pipeline {{PEXPIREAT huge:list 99999999999999} {SELECT 9} {SET far away} {SELECT 0}}
    $server FUNCTION LOAD REPLACE "#!lua name=jobs\nredis.register_function('seven', function() return 7 end)"
}

proc check_into {source target} {
    fill_for_into $source
    set folder [temp_dir]/backup
    backup 0 take $folder -p [$source port]
    assert_match "*0 exist there and are left alone*" [backup 0 restore $folder --into [uri_of $target]]
    assert_equal [digest_of $source] [digest_of $target]
    assert_equal 7 [$target FCALL seven 0]
    assert_match "*cmdstat_renamenx:calls=3,*" [$target INFO commandstats]

    $target pipeline {{RPUSH huge:list newer} {SET rounds newer}}
    assert_match "*Restored 0 keys*Restored 0 function*" [backup 0 restore $folder --into [uri_of $target]]
    assert_equal {30001 newer} [list [$target LLEN huge:list] [$target GET rounds]]
    backup 0 restore $folder --into [uri_of $target] --replace
    assert_equal [digest_of $source] [digest_of $target]
}

proc check_into_with_expired_fields {target} {
    set commands {{HSET small f v} {HPEXPIREAT small 5000 FIELDS 1 f}}
    foreach key {large mixed} {
        for {set number 0} {$number < 40} {incr number} {
            lappend commands [list HSET $key $number [random_bytes 30000]] [list HPEXPIREAT $key 5000 FIELDS 1 $number]
        }
    }
    lappend commands {HSET mixed kept 1}
    write_file [set log [temp_dir]/old.aof] [join [lmap command $commands {encode_command {*}$command}] ""]
    assert_match "*Restored 1 keys; 0 exist*2 have expired since*" [backup 0 restore $log --into [uri_of $target]]
    assert_equal {mixed {kept 1} -1} [$target pipeline {{KEYS *} {HGETALL mixed} {TTL mixed}}]
    assert_match "*Restored 1 keys*2 have expired since*" [backup 0 restore $log --output [temp_dir]]
}
