# Makes `key` a stream of the entries 1-0 to COUNT-0, each with the field n.
proc fill_stream {key count} {
    set commands [list [list DEL $key]]
    for {set i 1} {$i <= $count} {incr i} {
        lappend commands [list XADD $key $i-0 n $i]
    }
    r pipeline $commands
}

proc entry_ids {entries} {
    lmap entry $entries {lindex $entry 0}
}

# The IDs that XREAD or XREADGROUP gave for its first stream.
proc read_ids {reply} {
    entry_ids [lindex $reply 0 1]
}

proc stream_field {key name} {
    dict get [r XINFO STREAM $key] $name
}

proc group_field {key name} {
    dict get [lindex [r XINFO GROUPS $key] 0] $name
}

# Each pending entry as {id consumer deliveries}.
proc pending_entries {key group args} {
    lmap entry [r XPENDING $key $group - + 1000 {*}$args] {lreplace $entry 2 2}
}

# Everything about a stream that must survive a restart: not its node layout, nor when consumers were seen.
proc stream_state {server key} {
    if {![$server EXISTS $key]} {
        return none
    }
    set state [dict remove [$server XINFO STREAM $key FULL COUNT 0] radix-tree-keys radix-tree-nodes]
    dict set state groups [lmap group [dict get $state groups] {
        dict replace $group consumers [lmap consumer [dict get $group consumers] {
            dict remove $consumer seen-time active-time
        }]
    }]
}

proc random_stream_id {} {
    return [random_int 60]-[random_int 3]
}

proc random_trim {} {
    set threshold [random_choice [list [list MAXLEN [random_int 40]] [list MINID [random_stream_id]]]]
    random_choice [list $threshold [linsert $threshold 1 ~] [list {*}[linsert $threshold 1 ~] LIMIT 5]]
}

# A command that may change the stream `key`. Many of them fail, which is part of the test.
proc random_stream_write {key} {
    set group g[random_int 2]
    set consumer c[random_int 3]
    set ids [list [random_stream_id] [random_stream_id] [random_stream_id]]
    set count [list COUNT [expr {1 + [random_int 5]}]]
    set top [expr {[r EXISTS $key] ? [lindex [split [stream_field $key last-generated-id] -] 0] : 0}]
    set add [list [expr {$top + [random_int 2]}]-* f[random_int 2] [random_int 1000]]
    set claim [random_choice [list {} JUSTID FORCE {IDLE 5000} {RETRYCOUNT 7} [list LASTID [random_stream_id]]]]
    set start [random_choice [list 0 $ [random_stream_id] {0 ENTRIESREAD 3}]]
    switch [random_int 24] {
        0 {list XADD $key {*}[random_trim] {*}$add}
        1 {list XTRIM $key {*}[random_trim]}
        2 - 3 {list XDEL $key {*}$ids}
        4 {list XGROUP CREATE $key $group {*}$start MKSTREAM}
        5 {list XGROUP SETID $key $group {*}$start}
        6 {list XGROUP [random_choice {CREATECONSUMER CREATECONSUMER DELCONSUMER}] $key $group $consumer}
        7 - 8 {list XREADGROUP GROUP $group $consumer {*}$count STREAMS $key >}
        9 {list XREADGROUP GROUP $group $consumer {*}$count NOACK STREAMS $key >}
        10 {list XREADGROUP GROUP $group $consumer {*}$count STREAMS $key [random_stream_id]}
        11 {list XACK $key $group {*}$ids}
        12 - 13 {list XCLAIM $key $group $consumer 0 {*}$ids {*}$claim}
        14 {list XAUTOCLAIM $key $group $consumer 0 [random_stream_id] {*}$count {*}[random_choice {{} JUSTID}]}
        15 {list XSETID $key [random_stream_id] {*}[random_choice {{} {ENTRIESADDED 500} {MAXDELETEDID 1-0}}]}
        16 {expr {[random_int 10] ? [list XLEN $key] : [list XGROUP DESTROY $key $group]}}
        default {list XADD $key {*}$add}
    }
}
