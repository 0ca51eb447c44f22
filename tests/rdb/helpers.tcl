# Shared by the snapshot tests, here and in tests/peers.

set ::fixtures $::root/tests/rdb/fixtures

# A new folder with a copy of the files and folders.
proc folder_with {args} {
    set folder [temp_dir]
    file copy {*}$args $folder
    return $folder
}

proc folder_with_snapshot {bytes} {
    set folder [temp_dir]
    write_file $folder/dump.rdb $bytes
    return $folder
}

# Each file's name and bytes.
proc folder_contents {folder} {
    concat {*}[lmap name [lsort [glob -nocomplain -tails -directory $folder *]] {
        list $name [expr {[file isdirectory $folder/$name] ? [folder_contents $folder/$name] : [read_file $folder/$name]}]
    }]
}

proc wait_for_save {server} {
    wait_for {[$server field rdb_bgsave_in_progress] == 0}
}

proc wait_for_log_rewrite {server} {
    wait_for {[$server field aof_rewrite_scheduled] == 0 && [$server field aof_rewrite_in_progress] == 0}
    assert_equal ok [$server field aof_last_bgrewrite_status]
}

# --- Describing data in a form that every server gives alike ---

proc describe_stream {server key counters} {
    set fields {length last-generated-id}
    if {$counters} {
        lappend fields max-deleted-entry-id entries-added
    }
    set info [$server XINFO STREAM $key]
    set groups [lmap group [$server XINFO GROUPS $key] {
        set name [dict get $group name]
        list $name [dict get $group last-delivered-id] [expr {$counters ? [dict get $group entries-read] : ""}] \
            [lmap consumer [$server XINFO CONSUMERS $key $name] {dict get $consumer name}] \
            [lmap entry [$server XPENDING $key $name - + 100000] {lreplace $entry 2 2}]
    }]
    list [$server XRANGE $key - +] [lmap field $fields {dict get $info $field}] $groups
}

# A field's deadline follows its value. Valkey's can be later than the latest that Redis and we keep.
proc describe_hash {server key} {
    set fields [lsort -stride 2 [$server HGETALL $key]]
    set names [dict keys $fields]
    if {![catch {$server HPEXPIRETIME $key FIELDS [llength $names] {*}$names} deadlines]} {
        foreach name $names deadline $deadlines {
            if {$deadline >= 0} {
                dict append fields $name " until [expr {min($deadline, 2**46 - 1)}]"
            }
        }
    }
    list {*}$fields
}

proc describe_value {server key type counters} {
    switch $type {
        string {
            set value [$server GET $key]
            expr {[string match HYLL* $value] ? "counts [$server pipeline [list [list PFCOUNT $key]]]" : "is $value"}
        }
        list {$server LRANGE $key 0 -1}
        set {lsort [$server SMEMBERS $key]}
        hash {describe_hash $server $key}
        zset {lmap {member score} [$server ZRANGE $key 0 -1 WITHSCORES] {list $member [format %.17g $score]}}
        stream {describe_stream $server $key $counters}
    }
}

# A dict from database and key to type, deadline and value. Redis 6.2 kept no counters for streams.
proc describe_data {server {counters 1}} {
    set data {}
    foreach {- db} [regexp -all -inline {db(\d+):} [$server INFO keyspace]] {
        $server SELECT $db
        foreach key [$server KEYS *] {
            set type [$server TYPE $key]
            dict set data [list $db $key] \
                [list $type [$server PEXPIRETIME $key] [describe_value $server $key $type $counters]]
        }
    }
    $server SELECT 0
    return $data
}

proc assert_same_data {expected actual} {
    assert {[dict size $expected] > 0} "there is no data to compare"
    assert_equal [lsort [dict keys $expected]] [lsort [dict keys $actual]]
    dict for {key value} $expected {
        assert_equal $value [dict get $actual $key] "key $key"
    }
}

proc run_fixture_commands {server} {
    foreach line [split [string trim [read_file $::fixtures/dataset.jsonl]] \n] {
        $server {*}[lmap {- text} [regexp -all -inline {"((?:[^"\\]|\\.)*)"} $line] {
            subst -nocommands -novariables $text
        }]
    }
    $server SELECT 0
}

# --- Random data, on both sides of each encoding's limits ---

proc random_text {} {
    switch [random_int 6] {
        0 {random_choice {0 -1 12 13 127 128 -129 4095 32767 -32769 8388608 2147483647 -2147483649
            9223372036854775807 -9223372036854775808 9223372036854775808 007 -0 +1 {}}}
        1 {expr {[random_int 200000] - 100000}}
        2 {string repeat [random_bytes [expr {1 + [random_int 9]}]] [random_int 60]}
        default {random_bytes [random_int 20]}
    }
}

proc random_element {style} {
    switch $style {
        integers {expr {([random_int 60000] - 30000) * [random_choice {1 1 1 70000 1000000000}]}}
        short {string range [random_text] 0 30}
        any {random_text}
    }
}

proc random_stream_commands {key size style} {
    set commands [list [list XGROUP CREATE $key idle $ MKSTREAM]]
    for {set i 1} {$i <= $size} {incr i} {
        lappend commands [list XADD $key $i-1 [random_choice {a a a b}] [random_element $style]]
    }
    lappend commands [list XGROUP CREATE $key busy 0] [list XGROUP CREATECONSUMER $key busy nobody] \
        [list XREADGROUP GROUP busy alice COUNT 2 STREAMS $key >] [list XREADGROUP GROUP busy bob COUNT 3 STREAMS $key >] \
        [list XDEL $key [expr {1 + [random_int $size]}]-1] [list XTRIM $key MAXLEN [random_choice {0 50 1000}]]
}

proc random_value_commands {key type} {
    set style [random_choice {integers short any}]
    set size [random_choice {1 3 20 128 129 600}]
    set elements [lmap - [lrepeat $size {}] {random_element $style}]
    switch $type {
        string {list [list SET $key [random_choice [list [random_text] [join $elements]]]]}
        list {list [list RPUSH $key {*}$elements]}
        set {list [list SADD $key {*}$elements]}
        hash {list [list HSET $key {*}[concat {*}[lmap field $elements {list $field [random_element $style]}]]]}
        zset {
            list [list ZADD $key {*}[concat {*}[lmap member $elements {
                list [random_choice [list inf -inf 0 1e300 5e-324 [random_int 99] -0.[random_int 99999]1]] $member
            }]]]
        }
        stream {random_stream_commands $key $size $style}
    }
}

proc fill_randomly {server keys_of_each_type} {
    for {set i 0} {$i < $keys_of_each_type} {incr i} {
        foreach type {string list set hash zset stream} {
            set key $type:$i:[random_text]
            $server pipeline [list [list SELECT [random_choice {0 0 1 15}]] {*}[random_value_commands $key $type]]
            if {[random_int 3] == 0} {
                $server PEXPIREAT $key [expr {4102444800000 + [random_int 100000]}]
            }
        }
    }
    $server SELECT 0
}
