# Data moves between Redoubt and the installed Redis, by every route and in both directions.
source tests/rdb/helpers.tcl
source tests/rdb/old_format_helpers.tcl

proc assert_accepts {checker path} {
    set run [run_program [list $checker $path]]
    assert_equal 0 [dict get $run status] [dict get $run output]
}

set library "#!lua name=kept\nredis.register_function('f', function() return 7 end)"

foreach {policy compression} {noeviction yes allkeys-lru no allkeys-lfu yes} {
    set settings [list maxmemory-policy $policy rdbcompression $compression appendonly yes]

    test "Redis loads our snapshot and our log ($policy)" {
        set ours [start_server $settings]
        fill_randomly $ours 15
        $ours FUNCTION LOAD $library
        $ours BGREWRITEAOF
        wait_for_log_rewrite $ours
        fill_randomly $ours 3
        $ours SAVE
        set expected [describe_data $ours]
        $ours stop
        foreach {name checker appendonly} {dump.rdb redis-check-rdb no appendonly.aof redis-check-aof yes} {
            set folder [folder_with [$ours dir]/$name]
            assert_accepts $checker $folder/$name
            set redis [start_redis [list appendonly $appendonly sanitize-dump-payload yes] -dir $folder]
            assert_same_data $expected [describe_data $redis]
            assert_equal 7 [$redis FCALL f 0]
        }
    }

    test "we load Redis's snapshot and its log ($policy)" {
        set redis [start_redis [list {*}$settings list-compress-depth 1]]
        fill_randomly $redis 15
        $redis FUNCTION LOAD $library
        $redis BGREWRITEAOF
        wait_for_log_rewrite $redis
        fill_randomly $redis 3
        $redis SAVE
        $redis stop
        assert_accepts [program check-rdb] [$redis dir]/dump.rdb
        foreach {name appendonly} {dump.rdb no appendonlydir yes} {
            # Redis 7.0's log loses a group's entries-read, so the reference is Redis after a restart.
            set reloaded [start_redis [list appendonly $appendonly] -dir [folder_with [$redis dir]/$name]]
            set ours [start_server [list appendonly $appendonly] -dir [folder_with [$redis dir]/$name]]
            assert_same_data [describe_data $reloaded] [describe_data $ours]
            assert_equal 7 [$ours FCALL f 0]
        }
    }
}

test "Redis reads the old encodings alike" {
    set redis [start_redis {} -dir [folder_with_snapshot [old_snapshot 6]]]
    set ours [start_server {} -dir [folder_with_snapshot [old_snapshot 6]]]
    assert_same_data [describe_data $redis] [describe_data $ours]
}

test "MIGRATE takes every type to Redis and back" {
    set redis [start_redis {sanitize-dump-payload yes}]
    set ours [start_server]
    fill_randomly $ours 15
    foreach db {0 1 15} {
        $ours SELECT $db
        $ours pipeline [lmap key [$ours KEYS *] {list PERSIST $key}]
    }
    set expected [describe_data $ours]
    foreach {from to} [list $ours $redis $redis $ours] {
        foreach db {0 1 15} {
            $from SELECT $db
            assert_equal OK [$from MIGRATE 127.0.0.1 [$to port] "" $db 10000 KEYS {*}[$from KEYS *]]
        }
        assert_equal {} [describe_data $from]
        assert_same_data $expected [describe_data $to]
    }
}

test "the steps of docs/moving-from-redis.md: in, back, and in again" {
    set folder [temp_dir]
    set redis [start_redis {appendonly yes} -dir $folder]
    $redis RPUSH writers redis
    $redis stop
    set ours [start_server {appendonly yes} -dir $folder]
    $ours RPUSH writers redoubt
    $ours stop
    file rename $folder/appendonlydir $folder/appendonlydir.before-redoubt
    $redis start
    $redis RPUSH writers redis
    $redis stop
    $ours start
    $ours RPUSH writers redoubt
    $ours restart
    assert_equal {redis redoubt redis redoubt} [$ours LRANGE writers 0 -1]
}

test "a Redis that was started on its old folder is noticed" {
    set folder [temp_dir]
    set redis [start_redis {appendonly yes} -dir $folder]
    $redis stop
    set ours [start_server {appendonly yes} -dir $folder]
    $ours stop
    $redis start
    $redis SET writer redis
    $redis stop
    assert_match "*two logs*" [$ours start_fails]
}
