# Builds snapshots and payloads byte by byte, for the encodings and faults that no server at hand writes.

proc crc64 {bytes} {
    set crc 0
    binary scan $bytes cu* values
    foreach value $values {
        set crc [expr {$crc ^ $value}]
        for {set bit 0} {$bit < 8} {incr bit} {
            set crc [expr {($crc >> 1) ^ ($crc & 1 ? 0x95ac9329ac4bc9b5 : 0)}]
        }
    }
    binary format w $crc
}

proc rdb_length {length} {
    expr {$length < 64 ? [binary format c $length] : [binary format S [expr {0x4000 | $length}]]}
}

proc rdb_string {text} {
    string cat [rdb_length [string length $text]] $text
}

proc rdb_strings {args} {
    join [lmap text $args {rdb_string $text}] ""
}

proc rdb_key {type key value} {
    string cat [binary format c $type] [rdb_string $key] $value
}

proc rdb_file {version args} {
    set bytes [string cat [format REDIS%04d $version] {*}$args \xff]
    string cat $bytes [expr {$version >= 5 ? [crc64 $bytes] : ""}]
}

proc rdb_payload {type value {version 10}} {
    set bytes [binary format ca*s $type $value $version]
    string cat $bytes [crc64 $bytes]
}

proc short_or_long_size {size} {
    if {$size < 254} {binary format c $size} else {binary format ci 254 $size}
}

proc ziplist_value {value} {
    if {![string is entier -strict $value]} {
        return [rdb_string $value]
    }
    if {$value >= 0 && $value <= 12} {
        return [binary format c [expr {0xf1 + $value}]]
    }
    foreach {tag size} {0xfe 1 0xc0 2 0xf0 3 0xd0 4 0xe0 8} {
        if {abs($value) < 2 ** (8 * $size - 1)} {
            return [binary format ca$size $tag [binary format w $value]]
        }
    }
}

proc ziplist {args} {
    set entries ""
    set entry ""
    foreach value $args {
        set entry [short_or_long_size [string length $entry]][ziplist_value $value]
        append entries $entry
    }
    set end [expr {10 + [string length $entries]}]
    binary format iisa*c [expr {$end + 1}] [expr {$end - [string length $entry]}] [llength $args] $entries 255
}

# Each value is followed by two bytes of padding.
proc zipmap {args} {
    set bytes [binary format c [expr {[llength $args] / 2}]]
    foreach {field value} $args {
        append bytes [short_or_long_size [string length $field]] $field \
            [short_or_long_size [string length $value]] \x02 $value ..
    }
    append bytes \xff
}

# For strings of up to 63 bytes.
proc listpack {args} {
    set entries [join [lmap text $args {
        binary format ca*c [expr {0x80 | [string length $text]}] $text [expr {1 + [string length $text]}]
    }] ""]
    binary format isa*c [expr {7 + [string length $entries]}] [llength $args] $entries 255
}

set ::long_text [string repeat long. 60]
set ::old_list [list a 0 12 13 -100 3000 -70000 8388608 -1099511627776 $::long_text after]

proc old_snapshot {version} {
    rdb_file $version \xfe\x00 \
        \xfd[binary format i 2147483000] [rdb_key 0 seconds [rdb_string v]] \
        \xfc[binary format w 4102444800123] [rdb_key 0 milliseconds \xc1\xb8\x0b] \
        \xfd[binary format i 1000] [rdb_key 0 expired [rdb_string v]] \
        [rdb_key 1 linked \x02[rdb_strings a b]] \
        [rdb_key 2 set \x02[rdb_strings a 1]] \
        [rdb_key 3 scores \x03[rdb_strings a 1.5 b]\xfe[rdb_string c]\xff] \
        [rdb_key 4 hash \x01[rdb_strings f v]] \
        [rdb_key 9 zipmap [rdb_string [zipmap f 1 long $::long_text]]] \
        [rdb_key 10 ziplist [rdb_string [ziplist {*}$::old_list]]] \
        [rdb_key 11 intset [rdb_string [binary format iiss 2 2 -3 5]]] \
        [rdb_key 12 zipscores [rdb_string [ziplist a 1 b 2.5]]] \
        [rdb_key 13 ziphash [rdb_string [ziplist f 100 g v]]] \
        \xfe\x03 [rdb_key 14 nodes \x03[rdb_strings [ziplist a b] [ziplist] [ziplist 7]]] \
        [rdb_key 2 empty \x00]
}

proc old_snapshot_commands {} {
    list {SET seconds v EXAT 2147483000} {SET milliseconds 3000 PXAT 4102444800123} {RPUSH linked a b} \
        {SADD set a 1} {ZADD scores 1.5 a inf b -inf c} {HSET hash f v} [list HSET zipmap f 1 long $::long_text] \
        [list RPUSH ziplist {*}$::old_list] {SADD intset -3 5} {ZADD zipscores 1 a 2.5 b} {HSET ziphash f 100 g v} \
        {SELECT 3} {RPUSH nodes a b 7} {SELECT 0}
}
