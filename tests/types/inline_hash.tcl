# Short hashes lie inside their key's allocation, which therefore moves as they change.
source tests/types/field_deadline_helpers.tcl
source tests/rdb/old_format_helpers.tcl

# Strings and integers of each width that a listpack has.
proc random_text {} {
    random_choice [list "" 007 -0 [string repeat x [random_int 20]] [string repeat y [random_int 70]] \
        [string repeat z [random_int 140]] [expr {[random_choice {1 -1}] * 2 ** [random_int 63]}]]
}

proc sorted_pairs {pairs} {
    lsort -stride 2 $pairs
}

# Makes one change to the hash at $key, and to the dictionaries of its values and its fields' deadlines.
proc change_fields {} {
    upvar key key model model timed timed
    set name [random_choice {"" a b c 1 -5000 00 name another-name 1234567890123}]
    set exists [dict exists $model $name]
    switch [random_choice {set set set many many sum delete delete deadline persist persist due}] {
        set {
            dict set model $name [random_text]
            assert_equal [expr {!$exists}] [r HSET $key $name [dict get $model $name]]
        }
        many {
            set pairs [list $name [random_text] z[random_int 3] [random_text] $name [random_text]]
            set before [dict size $model]
            set model [dict merge $model $pairs]
            assert_equal [expr {[dict size $model] - $before}] [r HSET $key {*}$pairs]
        }
        sum {
            dict incr model sum 50
            assert_equal [dict get $model sum] [r HINCRBY $key sum 50]
            return
        }
        delete {
            set names [list $name z[random_int 3] sum]
            set before [dict size $model]
            set model [dict remove $model {*}$names]
            assert_equal [expr {$before - [dict size $model]}] [r HDEL $key {*}$names]
        }
        deadline {
            dict set model $name [random_text]
            r HSETEX $key PXAT $::far FIELDS 1 $name [dict get $model $name]
            dict set timed $name $::far
            return
        }
        persist {
            r HPERSIST $key {*}[field_list [list $name {*}[dict keys $timed]]]
            set timed {}
        }
        due {
            make_due $key [list $name]
            dict unset model $name
            assert_equal 0 [r HEXISTS $key $name]
        }
    }
    dict unset timed $name
}

# Makes one change to the key of a hash that exists.
proc change_key {} {
    upvar key key deadline deadline
    set other [random_choice [list k [string repeat k 254] [string repeat k 300]]][expr {[string index $key end] == 0}]
    switch [random_choice {expire expire persist rename copy move restore reload}] {
        expire {r PEXPIREAT $key [set deadline [expr {$::far + [random_int 1000]}]]}
        persist {r PERSIST $key; set deadline -1}
        rename {r RENAME $key $other; set key $other}
        copy {r COPY $key $other; r UNLINK $key; set key $other}
        move {r MOVE $key 1; r SWAPDB 0 1}
        restore {r RESTORE $key [expr {max(0, $deadline)}] [r DUMP $key] ABSTTL REPLACE}
        reload {r DEBUG [random_choice {RELOAD LOADAOF}]}
    }
}

with_server {appendonly yes enable-debug-command yes hash-max-listpack-value 200 rdbcompression no} {
    fresh_test "random changes keep a hash and its deadlines right, on both sides of the inline limit" {
        lassign {k0 {} {} -1 0 0} key model timed deadline was_long crossings
        for {set step 0} {$step < 2000} {incr step} {
            set was_timed [dict size $timed]
            if {[dict size $model] > 0 && [random_int 6] == 0} change_key else change_fields
            if {[dict size $model] == 0} {
                assert_equal 0 [r DBSIZE]
                set deadline -1
                continue
            }
            set is_long [expr {[string length $model] > 255}]
            incr crossings [expr {$is_long != $was_long}]
            set was_long $is_long
            set names [dict keys $model]
            lassign [r pipeline [list [list HGETALL $key] [list HMGET $key {*}$names] [list HLEN $key] \
                [list HRANDFIELD $key 99 WITHVALUES] [list HRANDFIELD $key -1 WITHVALUES] \
                [list HPEXPIRETIME $key {*}[field_list $names]] [list PEXPIRETIME $key] \
                [list OBJECT ENCODING $key] {INFO keyspace}]] all values count picks pick times time encoding info
            assert_equal [list [dict values $model] [dict size $model] $deadline] [list $values $count $time]
            assert_equal [sorted_pairs $model] [sorted_pairs $all]
            assert_equal [sorted_pairs $model] [sorted_pairs $picks]
            assert_equal [dict get $model [lindex $pick 0]] [lindex $pick 1]
            assert_equal [lmap name $names {expr {[dict exists $timed $name] ? $::far : -1}}] $times
            assert_equal [expr {[dict size $timed] ? "listpackex" : "listpack"}] $encoding
            assert_match "*db0:keys=1,expires=[expr {$deadline >= 0}],*" $info
            # Only deadlines change the order of the fields.
            if {$was_timed || [dict size $timed]} {
                set model $all
            } else {
                assert_equal $names [dict keys $all]
            }
        }
        assert {$crossings > 20}
    }

    fresh_test "a hash of each length around the limit is dumped as it came, and can grow" {
        for {set length 240} {$length < 270} {incr length} {
            set filler [string repeat x 60]
            # This listpack spells its number as a string, which no command would.
            set pairs [list a $filler b $filler c $filler 12 [string repeat y [expr {$length - 220}]] d [string repeat z 23]]
            set payload [rdb_payload 16 [rdb_string [listpack {*}$pairs]]]
            r RESTORE h 0 $payload REPLACE
            assert_equal $payload [r DUMP h]
            assert_equal 1 [r HSET h 12 [lindex $pairs 7]y e ""]
            assert_equal [dict replace $pairs 12 [lindex $pairs 7]y e ""] [r HGETALL h]
        }
    }

    fresh_test "long names and values survive a dump, which takes as much memory as they did" {
        for {set length 120} {$length < 135} {incr length} {
            set text [string repeat x $length]
            foreach pairs [list [list $text 1] [list 1 $text] [list $text [string repeat y 125] 1 2]] {
                r DEL h
                r HSET h {*}$pairs
                r RESTORE g 0 [r DUMP h] REPLACE
                assert_equal $pairs [r HGETALL g]
                assert_equal [r MEMORY USAGE h] [r MEMORY USAGE g]
            }
        }
    }

    fresh_test "a short hash takes no more than a string of its text, however it was made" {
        set pairs {colour green shape round}
        r SET s " $pairs "
        r HSET a {*}$pairs
        r HSETEX b FIELDS 2 {*}$pairs
        r COPY a c
        r RESTORE d 0 [r DUMP a]
        r HSET e {*}$pairs brief 1
        r HPEXPIRE e 1 FIELDS 1 brief
        foreach reload {PING {DEBUG LOADAOF} {DEBUG RELOAD}} {
            r {*}$reload
            wait_for {[r HLEN e] == 2}
            foreach key {a b c d e} {
                assert_equal [r MEMORY USAGE s] [r MEMORY USAGE $key] "$key after $reload"
            }
        }
    }
}
