# The stream commands of Redis 8, beside Redis 8.8: replies, and the data after each way of moving it.

source tests/random/helpers.tcl
source tests/types/stream_helpers.tcl

set steps [expr {[info exists env(STREAM_STEPS)] ? $env(STREAM_STEPS) : 4000}]

namespace eval generator {
    variable queue_top 0
    proc queue_next {} {variable queue_top; incr queue_top}
    proc queue_id {} {variable queue_top; expr {max(1, $queue_top + 1 - [random_int 12])}}
    # Far enough ahead that no record lapses.
    proc queued {} {return 4000000000000-[queue_id]}
    proc new_queued {} {return 4000000000000-[queue_next]}
    rule queued_ids {IDS <1 queued|2 queued queued|3 queued queued queued>}
    rule queue_trim {references <MAXLEN near|MINID queued>}
    rule queue_write {
        XADD Q new_queued word value|XADD Q new_queued word value|XADD Q queue_trim new_queued word value|
        XTRIM Q queue_trim|XDELEX Q [references] queued_ids|XACKDEL Q group [references] queued_ids|
        XNACK Q group <SILENT|FAIL|FATAL> queued_ids [RETRYCOUNT small] [FORCE]|XACK Q group queued queued|
        XREADGROUP GROUP group consumer [COUNT small] [CLAIM <0|900000000000>] [NOACK] STREAMS Q undelivered|
        XREADGROUP GROUP group consumer COUNT 2 STREAMS Q <undelivered|0>|
        XCLAIM Q group consumer <0|900000000000000> queued [JUSTID]|XAUTOCLAIM Q group consumer 0 queued COUNT 2|
        XIDMPRECORD Q producer request queued|XPENDING Q group [- + 5]|XREAD STREAMS Q +
    }
}

# Times, and statistics that no log carries, are left out. So is a hole's 0-1, which stands for Redis's 0-0.
proc queue_state {server} {
    set state [dict remove [stream_state $server Q] iids-added iids-duplicates]
    dict set state groups [lmap group [dict get $state groups] {
        set group [dict merge {nacked-count 0} $group]
        dict replace $group pending [lmap entry [dict get $group pending] {lreplace $entry 2 2}] \
            consumers [lmap consumer [dict get $group consumers] {dict remove $consumer pending}]
    }]
    string map {"max-deleted-entry-id 0-1" "max-deleted-entry-id 0-0"} $state
}

proc comparable_reply {command reply} {
    switch [lindex $command 0] {
        XREADGROUP {lmap entry [lindex $reply 0 1] {lreplace $entry 2 2}}
        XPENDING {expr {[llength $command] == 3 ? $reply : [lmap entry $reply {lreplace $entry 2 2}]}}
        default {return $reply}
    }
}

proc answer {server command} {
    expr {[catch {$server {*}$command} reply] ? $reply : [comparable_reply $command $reply]}
}

proc start_queue {server} {
    $server pipeline {{XGROUP CREATE Q G0 0 MKSTREAM} {XGROUP CREATE Q G1 0} {XCFGSET Q IDMP-MAXSIZE 3}}
}

# Redis logs neither a repeated delivery of a consumer's own entries, nor a DELREF for entries that are gone.
proc random_queue_writes {count} {
    lmap _ [lrepeat $count {}] {
        set command [generator::queue_write]
        if {[lindex $command 0] eq "XDELEX" && "DELREF" in $command || [lrange $command end-1 end] eq "Q 0"} continue
        set command
    }
}

# A claim shows the order of the released entries, and a repeat shows what is remembered.
proc assert_same_queue {expected actual} {
    assert_equal [queue_state $expected] [queue_state $actual]
    foreach command {{XREADGROUP GROUP G0 C0 CLAIM 900000000000 STREAMS Q >} {XADD Q IDMP P0 R0 * a 1}} {
        assert_equal [answer $expected $command] [answer $actual $command]
    }
}

test "random queue commands, valid and not, get Redis's replies and leave its data" {
    lassign [list [start_server] [start_peer redis-8.8]] ours redis
    start_queue $ours
    start_queue $redis
    for {set i 0} {$i < $steps} {incr i} {
        set command [generator::queue_write]
        if {[lindex $command 0] in {XDELEX XACKDEL XNACK XTRIM XIDMPRECORD} && [random_int 5] == 0} {
            set command [generator::spoil $command]
        }
        assert_equal [answer $redis $command] [answer $ours $command] $command
        if {$i % 20 == 0} {
            assert_equal [queue_state $redis] [queue_state $ours] $command
        }
    }
}

proc start_side {side directives args} {
    if {$side eq "ours"} {start_server $directives {*}$args} else {start_peer redis-8.8 $directives {*}$args}
}

foreach {from to} {ours redis redis ours} {
    test "a queue moves from $from to $to by payload, log and replication" {
        set source [start_side $from {appendonly yes aof-use-rdb-preamble no repl-diskless-sync-delay 0}]
        start_queue $source
        $source pipeline [random_queue_writes 500]

        set target [start_side $to {}]
        $target RESTORE Q 0 [$source DUMP Q]
        assert_same_queue $source $target

        $target REPLICAOF 127.0.0.1 [$source port]
        wait_for {[$target field master_link_status] eq "up"}
        $source pipeline [random_queue_writes 500]
        wait_for {[$target field slave_repl_offset] == [$source field master_repl_offset]}
        $target REPLICAOF NO ONE
        assert_same_queue $source $target

        set dir [temp_dir]
        file copy {*}[glob [$source dir]/appendonly*] $dir
        assert_same_queue $source [start_side $to {appendonly yes} -dir $dir]
    }
}

test "Valkey takes a queue's snapshot, with the released entries ready to be claimed" {
    set ours [start_server {rdb-dialect valkey}]
    fill_stream Q 3
    r pipeline {
        {XGROUP CREATE Q g 0} {XREADGROUP GROUP g c STREAMS Q >} {XNACK Q g FAIL IDS 1 2} {XIDMPRECORD Q p r 1} SAVE
    }
    set dir [temp_dir]
    file copy [$ours dir]/dump.rdb $dir
    set valkey [start_peer valkey-9.1 {} -dir $dir]
    assert_equal {0-0 2-0 {}} [$valkey XAUTOCLAIM Q g d 900000000 0 JUSTID]
}
