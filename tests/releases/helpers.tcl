# What the fixtures of every release hold. fixtures/README.md says how to add a release.

source tests/rdb/helpers.tcl

set ::library "#!lua name=kept\nredis.register_function('twice', function(keys, args) return 2 * args\[1\] end)"

set ::changed_settings [list maxmemory 104857600 maxmemory-policy allkeys-lfu appendfsync always save {900 1 60 1000} \
    notify-keyspace-events xE aof-keep-generations 3 masterauth "a \"quoted\" caf\xc3\xa9 #1" \
    client-output-buffer-limit {normal 1024 512 5 slave 0 0 0 pubsub 2048 1024 7}]

set ::worker_rules {on >secret ~jobs:* %R~shared:* &news.* +@read +lpush +config|get (~other:* +set)}

proc write_first_part {server} {
    run_fixture_commands $server
    $server FUNCTION LOAD $::library
}

# In a rewritten log these follow the rewrite.
proc write_second_part {server} {
    $server pipeline {MULTI {INCRBYFLOAT later:sum 1.5} {RPUSH later:list a b} EXEC {SELECT 5} {SET later:key x PXAT 4102444800000} {SELECT 0}}
}

proc assert_worker_is_restored {server} {
    assert_equal OK [[connect -server $server] AUTH worker secret]
    assert_error WRONGPASS* {[connect -server $server] AUTH worker other}
    set reference [start_server]
    $reference ACL SETUSER worker {*}$::worker_rules
    assert_equal [$reference ACL GETUSER worker] [$server ACL GETUSER worker]
}

proc write_release_fixtures {folder} {
    foreach {name directives} {
        log-appended {} log-preamble {aof-use-rdb-preamble yes} log-commands {aof-use-rdb-preamble no}
        log-classic {aof-use-rdb-preamble no aof-checksum no}
    } {
        set server [start_server [list appendonly yes aof-timestamp-enabled yes {*}$directives]]
        write_first_part $server
        if {$name ne "log-appended"} {
            $server BGREWRITEAOF
            wait_for_log_rewrite $server
        }
        write_second_part $server
        $server SAVE
        $server [expr {$name eq "log-appended" ? "kill" : "stop"}]
        file mkdir $folder/$name
        file copy [$server dir]/appendonly.aof $folder/$name
    }
    file copy [$server dir]/dump.rdb $folder

    set server [start_server]
    $server CONFIG SET {*}$::changed_settings
    $server ACL SETUSER worker {*}$::worker_rules
    $server CONFIG REWRITE
    regsub -line {^dir .*} [read_file [$server config_file]] "dir ./" config
    write_file $folder/redis.conf $config

    set server [start_server [list aclfile [write_file $folder/users.acl ""]]]
    $server ACL SETUSER worker {*}$::worker_rules
    $server ACL SAVE
}
