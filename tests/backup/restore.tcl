# list and restore on a server's own files, and the two targets.

source tests/backup/helpers.tcl
source tests/aof/helpers.tcl

set ::logging {appendonly yes aof-keep-generations 5}

test "each way to spell a flush is found and undone, while the server runs and with no edit" {
    set server [start_node $::logging]
    foreach flush {FLUSHALL {FLUSHALL ASYNC} {flushdb sync}} {
        $server pipeline [list {SET before 1} $flush {SET after 1}]
        set position [lindex [positions_of [$server dir] --command flush*] end]
        assert_equal $position [lindex [positions_of [$server dir] --match before] end]
        assert_equal {1 1} [[restored [$server dir] --skip $position] MGET before after]
        assert_equal {1 {}} [[restored [$server dir] --before $position] MGET before after]
        $server DEL after
    }
}

test "a position in a transaction stands for all of it, and its SELECT still counts" {
    foreach checksum {yes no} {
        set server [start_node [list appendonly yes aof-checksum $checksum]]
        $server pipeline {{SET a 1} MULTI {SET b 1} {SELECT 1} {SET c 1} EXEC {SET d 1} {SET e 1}}
        set log [$server dir]/appendonly.aof
        set c [positions_of $log --match c]
        set copy [restored $log --skip [positions_of $log --match e] --skip $c]
        assert_equal {a OK d} [$copy pipeline {{KEYS *} {SELECT 1} {KEYS *}}]
        assert_equal {a OK {}} [[restored $log --before $c] pipeline {{KEYS *} {SELECT 1} {KEYS *}}]
        assert_match "*not among the writes*" \
            [backup 2 restore $log --before $c --skip [positions_of $log --match d] --output [temp_dir]]
        assert_match "*No log*has the position*" [backup 2 restore $log --skip 9$c --output [temp_dir]]
    }
}

test "positions outlast rewrites, and --skip and --to reach through the kept generations" {
    foreach preamble {yes no} {
        set server [start_node [list {*}$::logging aof-use-rdb-preamble $preamble]]
        $server pipeline {{SET kept 1} {RPUSH jobs 1}}
        set moment [clock seconds]
        wait_for {[clock seconds] > $moment}
        $server FLUSHALL
        set position [positions_of [$server dir] --command flushall]
        foreach job {2 3} {
            $server pipeline [list BGREWRITEAOF [list RPUSH jobs $job]]
            $server RPUSH jobs during
            wait_for {[$server field aof_rewrite_in_progress] == 0 && [$server field aof_rewrite_scheduled] == 0}
        }
        $server RPUSH jobs 4
        assert_equal 6 [llength [positions_of [$server dir] --command rpush]]
        assert_equal {1 2 during 3 during 4} [[restored [$server dir] --skip $position] LRANGE jobs 0 -1]
        assert_equal 1 [[restored [$server dir] --to $moment] LRANGE jobs 0 -1]
        assert_no_match *gap* [backup 0 list [$server dir]]
        assert_match "*old-1: OK*old-2: OK*appendonly.aof: OK*" [backup 0 verify [$server dir]]
    }
}

test "the good batches after a zeroed block or an unreadable sector are listed and kept" {
    set server [start_node {appendonly yes appendfsync always}]
    foreach number [numbers 30] {
        $server SET key:$number [string repeat x 1000]
    }
    $server stop
    set log [$server dir]/appendonly.aof
    set faults [temp_dir]
    write_file $faults/unreadable 9000
    set environment [list LD_PRELOAD [file normalize $::build/tests/faulty_disk.so] FAULTY_DISK $faults]
    set result [run_program [list [program backup] restore $log --salvage --output [temp_dir]] -env $environment]
    assert_match "status 3 *Restored 2? keys*are lost: Input/output error*" $result

    overwrite $log 8192 [string repeat \0 4096]
    set bytes [read_file $log]
    assert_match "*good batch(es) follow*" [run_program [list [program check-aof] $log]]
    assert_match "status 1 *key:30*" [run_program [list [program check-aof] --list $log]]
    assert_match "*key:30*" [backup 1 list $log --match key:30]
    set folder [temp_dir]/new
    assert_match "*--salvage*Nothing was restored*" [backup 1 restore $log --output $folder]
    assert {![file exists $folder]}
    regexp {That is (\d+) batch} [backup 3 restore $log --salvage --output $folder] -> lost
    set copy [start_node {appendonly yes} -dir $folder]
    assert_between 4 5 $lost
    assert_equal [list [expr {30 - $lost}] 2] [list [$copy DBSIZE] [$copy EXISTS key:1 key:30]]
    assert {$bytes eq [read_file $log]}
}

test "a log whose first block is lost is salvaged, though a value in it is another log" {
    set other [start_node {appendonly yes}]
    $other SET stranger 1
    $other stop
    set server [start_node {appendonly yes appendfsync always}]
    $server SET lost [string repeat x 5000][read_file [$other dir]/appendonly.aof]
    $server SET kept 1
    $server stop
    overwrite [$server dir]/appendonly.aof 0 [string repeat \0 4096]
    backup 3 restore [$server dir] --salvage --output [set folder [temp_dir]]
    assert_equal kept [[start_node {} -dir $folder] KEYS *]
}

test "deadlines stay absolute, and do not pass during the replay" {
    set log [temp_dir]/old.aof
    write_file $log [encode_commands {SET revived 1 PXAT 5000} {INCR revived} {PERSIST revived} {SET gone 1 PXAT 5000} \
        {SET later 1 PXAT 99999999999999}]
    assert_match "*Restored 2 keys*1 have expired since*" [backup 0 restore $log --output [set folder [temp_dir]]]
    set target [start_node]
    assert_match "*Restored 2 keys*1 have expired since*" [backup 0 restore $log --into [uri_of $target]]
    foreach server [list $target [start_node {} -dir $folder]] {
        assert_equal {2 0 99999999999999} [$server pipeline {{GET revived} {EXISTS gone} {PEXPIRETIME later}}]
    }
    assert_match "*Nothing in * covers*" [backup 2 restore $log --to 1000 --output [temp_dir]]
}

test "a command that cannot be run stops the restore, and can be skipped" {
    set log [temp_dir]/other.aof
    write_file $log [encode_commands {SET a 1} {JSON.SET doc . 1} {SET b 1}]
    regexp {position (\S+) cannot be run} [backup 1 restore $log --output [temp_dir]] -> position
    assert_equal 2 [[restored $log --skip $position] DBSIZE]
}

test "--output begins a new history, overwrites nothing, and leaves nothing when it fails" {
    set primary [start_node {appendonly yes}]
    set replica [start_replica $primary]
    $primary SET large [random_bytes 50000]
    assert_match "*is in the way*" [backup 2 restore [$primary dir] --output [$primary dir]]
    set folder [temp_dir]/new
    set command [list [program backup] restore [$primary dir] --output $folder]
    assert_match "status 2 *too large*" [run_program [list prlimit --fsize=20000 {*}$command]]
    assert_match "*Would restore 1 keys*" [run_program [list {*}$command --dry-run]]
    assert {![file exists $folder]}
    run_program $command
    set successor [start_node {appendonly yes} -dir $folder]
    $replica REPLICAOF 127.0.0.1 [$successor port]
    wait_for_catch_up $successor $replica
    assert_equal {1 0} [sync_counts $successor]
}

test "--into restores keys of every kind and size, functions and databases" {
    check_into [start_node] [start_node]
}

test "--into can be narrowed and tried out, and says what the server refuses" {
    set source [start_node]
    $source pipeline {{MSET job:1 old job:2 old other old} {SELECT 7} {SET job:3 old} SAVE}
    set snapshot [$source dir]/dump.rdb
    set target [start_node]
    set into [list restore $snapshot --into [uri_of $target]]
    $target SET job:1 new
    assert_match "*\nadd db0 \"job:2\"\nWould restore 1 keys; 1 exist*" [backup 0 {*}$into --match job:* --db 0 --dry-run]
    assert_match "*replace db0 \"job:1\"*" [backup 0 {*}$into --replace --dry-run]
    assert_equal 1 [$target DBSIZE]
    assert_match "*Restored 2 keys; 1 exist*" [backup 0 {*}$into --match job:*]
    assert_equal {new old {}} [$target MGET job:1 job:2 other]

    $target CONFIG SET maxmemory 1
    assert_match "*refuses the key*OOM*" [backup 2 {*}$into]
    assert_match "*is a replica of*" [backup 2 restore $snapshot --into [uri_of [start_replica $source]]]
    set small [start_node {databases 2}]
    assert_match "*refuses the database \"7\"*" [backup 2 restore $snapshot --into [uri_of $small]]
    assert_equal 0 [$small DBSIZE]
}

test "a wrong command line is refused" {
    foreach {arguments message} {
        {} "Begin with take*" {restore x} "*either --output*" {list} "*needs a SOURCE*"
        {follow x --keep 3y} "*needs a DURATION*" {restore x --output y --replace} "*go with --into*"
        {restore x --into redis://localhost/2} "*--db N*" {verify x --salvage} "Unknown option*"
        {restore x --output y --to 9223372036854775807} "*needs a TIME*"
    } {
        assert_match $message [backup 2 {*}$arguments]
    }
}

test "--into leaves a library alone that its user may not list" {
    set source [start_node]
    set target [start_node]
    foreach server [list $source $target] answer {1 2} {
        $server FUNCTION LOAD "#!lua name=jobs\nredis.register_function('answer', function() return $answer end)"
    }
    $source SAVE
    $target ACL SETUSER default -function|list
    assert_match "*0 function libraries; 1 exist*" [backup 0 restore [$source dir] --into [uri_of $target]]
    assert_equal 2 [$target FCALL answer 0]
}

test "--into counts a hash whose fields have all expired as expired, and leaves those out of others" {
    check_into_with_expired_fields [start_node]
}
