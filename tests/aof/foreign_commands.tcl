# A command in another server's log that fails here: whether the start goes on, and what the checker says.

source tests/aof/helpers.tcl
source tests/rdb/helpers.tcl
source tests/rdb/old_format_helpers.tcl

# A folder as Redis 7 keeps it. Returns the path of its one incremental file.
proc new_server_on_folder {commands} {
    new_server {appendonly yes}
    file mkdir [set folder [[server] dir]/appendonlydir]
    write_file $folder/appendonly.aof.manifest "file base.aof seq 1 type b\nfile incr.aof seq 1 type i\n"
    write_file $folder/base.aof [encode_commands {SET k old} {XADD s 5-1 f v}]
    write_file $folder/incr.aof $commands
    return $folder/incr.aof
}

proc check {args} {
    run_program [list [program check-aof] {*}$args]
}

proc assert_both_refuse {path offset cause} {
    set before [folder_contents [[server] dir]]
    set expected "[file tail $path]: the command at offset $offset is refused: $cause"
    assert_match *$expected* [[server] start_fails]
    set manifest [file dirname $path]/appendonly.aof.manifest
    foreach task {{} --reseal} {
        set result [check {*}$task [expr {[file exists $manifest] ? $manifest : $path}]]
        assert_not_equal 0 [dict get $result status]
        assert_match [expr {$task eq "" ? "*$expected*" : "*offset $offset*$cause*untouched*"}] [dict get $result output]
    }
    assert_equal $before [folder_contents [[server] dir]]
}

set first [encode_commands {SELECT 0} {SET a 1}]
foreach {what command cause} [list \
    "name" {ARSET k 0 x} {unknown command 'ARSET'} \
    "option" {SET k new IFSOON old} {"SET" "k" ... fails with "ERR syntax error"} \
    "option where a number belongs" {XTRIM s MAXLEN SOON 0} {"XTRIM" "s" ... fails with "ERR value is not an integer} \
    "option where an ID belongs" {XADD s SOON 6-1 f v} {"XADD" "s" ... fails with "ERR Invalid stream ID} \
    "version of a payload" [list RESTORE r 0 [rdb_payload 0 \x01v 15]] {"RESTORE" "r" *payload version} \
    "type in a payload" [list RESTORE r 0 [rdb_payload 28 \x01\x00\x00\x03\x01x 14]] {"RESTORE" "r" *an array} \
    "global in a library" {FUNCTION LOAD "#!lua name=l\nlater.register_function()"} {"FUNCTION" "LOAD" *registering} \
    "use of the network" {MIGRATE 127.0.0.1 0 k 0 1} {administrative command 'MIGRATE'}] {
    test "an unknown $what stops the start, and the checker says the same" {
        set path [new_server_on_folder $first[encode_commands $command {SET z 1}]]
        assert_both_refuse $path [string length $first] $cause
    }
}

test "so does one in a single file" {
    new_server {appendonly yes}
    write_file [log_path] $first[encode_commands {SET k new IFSOON old}]
    assert_both_refuse [log_path] [string length $first] {"SET" "k"}
}

foreach {size count} {short 1 long 20000} {
    test "one in a $size transaction is given with its own offset, and --fix cuts before the MULTI" {
        set before $first[encode_commands MULTI {INCR a} EXEC]
        set opening [encode_commands MULTI {SET b 1}]
        set rest [encode_commands {SET k new IFSOON old}][string repeat [encode_commands {INCR n}] $count][encode_commands EXEC]
        set path [new_server_on_folder $before$opening$rest]
        assert_both_refuse $path [string length $before$opening] {"SET" "k"}
        check --fix --yes $path
        assert_equal $before [read_file $path]
    }
}

test "commands that can have failed when they first ran are passed over, and the first is named" {
    set script {redis.call('SET', 'written', 1); redis.call('NOSUCH')}
    set path [new_server_on_folder $first[encode_commands {LPUSH k x} {INCR k} {RENAME none other} {XADD s 1-1 f v} \
        MULTI {HINCRBY k f 1} {SET b 2} EXEC [list EVAL $script 0] {SET z 3}]]
    assert_equal 0 [dict get [check [file dirname $path]/appendonly.aof.manifest] status]
    [server] start
    assert_equal {old 2 1 3} [r MGET k b written z]
    assert_equal 1 [[server] count_log "6 command(s) in *incr.aof failed*offset [string length $first]: \"LPUSH\" \"k\"*WRONGTYPE"]
}

test "a log that we have written to loads, whatever fails in it" {
    start_server {appendonly yes}
    r pipeline {{SET odd 1 KEEPTTL} {SET z 1}}
    [server] stop
    write_file [log_path] [encode_commands {SET k new IFSOON old}][string map {KEEPTTL UNKNOWN} [read_file [log_path]]]
    assert_match *resealed* [dict get [check --reseal [log_path]] output]
    assert_equal 0 [dict get [check [log_path]] status]
    [server] start
    assert_equal {z 1} [list [r KEYS *] [[server] count_log "2 command(s) in appendonly.aof failed"]]
}
