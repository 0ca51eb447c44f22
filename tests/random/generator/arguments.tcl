# The rules for single arguments. Keys and members are few, so that commands meet each other's data.

source tests/rdb/old_format_helpers.tcl

namespace eval generator {
    # --- Keys: mostly of the type that the command wants ---

    foreach {type count} {string 3 counter 2 bitmap 2 hll 3 list 3 set 4 hash 2 zset 3 lex 2 geo 2 stream 2} {
        set names [lrange [list ${type}0 ${type}1 ${type}2 ${type}3] 0 $count-1]
        one_of own_$type $names
        mostly ${type}_key own_$type 25 key
        lappend keys {*}$names
    }
    one_of key [list {*}$keys spare0 spare1 "" "odd \r\n\x00\xff key"]
    one_of spare_key {spare0 spare1}
    one_of pattern {* *1 s* ?e* {[a-l]*} {*[^0]} {m\1} m1? 1* nothing {}}
    one_of type_name {string list set hash zset stream STREAM nothing}
    mostly db <0|1> 10 <2|15|16|-1>

    # --- Numbers ---

    proc between {low high} {
        expr {$low + [random_int [expr {$high - $low + 1}]]}
    }

    proc small {} {between 0 5}
    proc near {} {between -8 12}
    proc far {} {between -200 600}
    one_of extreme {
        9223372036854775807 9223372036854775806 -9223372036854775808 -9223372036854775807 4611686018427387904
        4294967296 -4294967297
    }
    mostly index near 6 <far|far|extreme>
    mostly count <1|2|3|small> 8 <near|far|9223372036854775807>
    mostly integer near 8 <far|extreme>
    # A count of picks that may repeat: the reply is as long as a negative one says.
    mostly picks near 8 <far|4611686018427387904|-9223372036854775808>

    proc quarter {} {expr {[between -20 40] / 4.0}}
    one_of odd_float {inf -inf +inf -0 0.1 1e3 1e17 -1.5e300 1.7e308 1e-300 0x10 .5 5. 9007199254740993}
    mostly float <near|quarter> 15 odd_float

    # --- Time. Deadlines are long past or far away, and too far apart for the clock to decide their order. ---

    proc seconds {} {between 100000 900000000}
    proc milliseconds {} {expr {[seconds] * 1000 + [random_int 1000]}}
    proc future_second {} {between 4000000000 4000000003}
    proc future_millisecond {} {between 4000000000000 4000000003000}
    mostly ttl seconds 8 <0|-1|extreme_time>
    mostly ttl_ms milliseconds 8 <0|-1|extreme_time>
    mostly deadline future_second 8 <1000000000|0|-1|extreme_time>
    mostly deadline_ms future_millisecond 8 <1000000000|0|-1|extreme_time>
    rule extreme_time 9223372036854775807|-9223372036854775808|9223372036854776
    rule expiry {EX ttl|PX ttl_ms|EXAT deadline|PXAT deadline_ms}
    mostly condition {[NX|XX|GT|LT]} 5 <NX|XX|GT|LT>...
    rule timeout 0.001

    # --- Values and members, on both sides of the limits on length ---

    proc word {} {return m[random_int 14]}
    proc number {} {random_int 14}
    proc long_text {} {list [string repeat [random_choice {x y}] [random_choice {15 16 17 44 45 63 64 65 300}]]}
    proc huge_text {} {string repeat z [random_choice {4000 8200 17000}]}
    one_of odd_text [list "" " " "a b" "\r\n" "n\x00l" "\xff\x80" 007 +5 -0 1.5 32768 -32769 2147483648 A a]
    mostly unusual <odd_text|long_text|extreme> 30 huge_text
    mostly member <word|word|number> 15 unusual
    mostly value <word|number> 4 unusual
    proc letters {} {
        list [join [lmap _ [lrepeat [random_int 20] {}] {random_choice {a b c}}] ""]
    }

    # Enough members to come near a limit on their number, in the small configuration or in the default one.
    proc many {prefix} {
        set count [expr {rand() < 0.8 ? [between 6 12] : [random_choice {120 127 128 129 505 511 512 513}]}]
        for {set i 0} {$i < $count} {incr i} {
            lappend members $prefix$i
        }
        return $members
    }

    proc many_numbers {} {many ""}
    proc many_words {} {many m}
    rule many_members many_numbers|many_words
    proc many_fields {} {concat {*}[lmap field [many_members] {list $field [number]}]}
    proc many_scored {} {concat {*}[lmap member [many_members] {list [quarter] $member}]}
    proc many_tied {} {concat {*}[lmap member [many_members] {list 0 $member}]}
    proc many_unique {} {many [random_int 1000000]-}

    one_of payload [list [rdb_payload 0 [rdb_string text]] [rdb_payload 0 \xc0\x07] \
        [rdb_payload 1 \x03[rdb_strings m1 2 m1]] [rdb_payload 2 \x02[rdb_strings 1 2]] \
        [rdb_payload 2 \x02[rdb_strings m1 2]] [rdb_payload 3 \x02[rdb_strings m1 1.5 m2 -3]] \
        [rdb_payload 4 \x01[rdb_strings m1 5]] [rdb_payload 0 [rdb_string text] 99] [rdb_payload 99 x] \
        [string reverse [rdb_payload 0 [rdb_string text]]]]

    # A number of keys, and the keys.
    foreach {name kind} {lists list_key sets set_key zsets zset_key sources source_key} {
        rule $name "1 $kind|2 $kind $kind|3 $kind $kind $kind"
    }

    # --- Sorted sets ---

    mostly source_key zset_key 4 set_key
    rule weight near|near|quarter|inf_or_zero
    one_of inf_or_zero {inf -inf 0}
    rule aggregate {AGGREGATE <SUM|MIN|MAX>}
    rule weighted_sources {
        <sources|1 source_key WEIGHTS weight|2 source_key source_key WEIGHTS weight weight> [aggregate]
    }
    proc open_score {} {return ([float]}
    one_of infinity {-inf +inf (-inf (inf}
    rule score_bound float|open_score|infinity
    rule score_range {score_bound score_bound|lowest score_bound|score_bound +inf}
    one_of lowest -inf
    proc member_bound {} {list [random_choice {( [}][lindex [member] 0]}
    mostly lex_bound member_bound 5 <-|+>
    rule lex_range {lex_bound lex_bound|- lex_bound|lex_bound +}
    rule limit {LIMIT <0|small|index> <count|-1>}

    # --- Bitmaps ---

    proc bit_position {} {random_int 200}
    proc field_position {} {list #[random_int 6]}
    mostly bit_offset bit_position 12 <far|extreme|70000>
    mostly bit <0|1> 20 <2|-1>
    one_of field_type {i1 u1 i4 u4 i5 u7 i8 u8 i16 u16 i31 u32 i53 i63 u63 i64 i64 u64 i0 i65}
    rule field {field_type <bit_offset|field_position>}
    rule field_operation {GET field|SET field integer|INCRBY field integer|OVERFLOW <WRAP|SAT|FAIL>}

    # --- Places: mostly close together, and some at the edges of the map ---

    proc nearby {} {format "%.6f %.6f" [expr {13 + rand()}] [expr {38 + rand()}]}
    proc anywhere {} {format "%.6f %.6f" [expr {360 * rand() - 180}] [expr {170 * rand() - 85}]}
    rule edge {<180|-180|179.99|-179.99|0|181> <85.05112878|-85.05112878|84.9|0|86>}
    mostly position nearby 4 <anywhere|anywhere|edge>
    proc length {} {format %.2f [expr {10 ** (4.3 * rand())}]}
    mostly distance length 20 <0|-1>
    mostly unit <KM|KM|KM|MI|M|FT> 30 YD
    rule geo_order {[ASC|DESC] [COUNT count [ANY]]}
    rule geo_details {[WITHCOORD] [WITHDIST] [WITHHASH] geo_order}
    rule geo_area {<FROMMEMBER word|FROMLONLAT position> <BYRADIUS distance|BYBOX distance distance> unit}
    rule polygon {BYPOLYGON <3 nearby nearby nearby|4 nearby nearby nearby nearby>}
    rule geo_store {geo_order <STORE|STOREDIST> spare_key}

    # --- Streams. IDs rise through the far future, so that the clock does not overtake them. ---

    variable stream_time 4000000000000

    proc next_time {} {
        variable stream_time
        incr stream_time [random_int 2]
    }

    proc recent_time {} {
        variable stream_time
        expr {$stream_time + 1 - int(40 * rand() ** 2)}
    }

    proc next_id {} {return [next_time]-[random_choice {* * * 0 1}]}
    proc recent_id {} {return [recent_time]-[random_choice {0 0 0 1 2}]}
    proc open_id {} {return ([id]}
    one_of odd_id {0 0-0 0-1 0-* 5 1-18446744073709551615 18446744073709551616 1-x -1 1-2-3 - + $ >}
    one_of last_id {18446744073709551615-18446744073709551615 18446744073709551615-*}
    mostly id <recent_id|recent_id|recent_time> 15 odd_id
    mostly added_id next_id 12 <*|*|*|id|next_time>
    rule id_start -|-|id|open_id
    rule id_end +|+|id|open_id
    one_of undelivered >
    rule read_id undelivered|undelivered|undelivered|0|id
    mostly group <G0|G0|G1> 30 NOBODY
    rule consumer C0|C1|C2
    rule group_start {<0|$|id> [ENTRIESREAD <small|near|far>]}
    proc kept {} {random_int 50}
    mostly trim {<MAXLEN [=|~] kept|MINID [=|~] id>} 4 {<MAXLEN [~] index|MINID ~ id> LIMIT count}
    rule references KEEPREF|DELREF|ACKED
    rule exact_trim {MAXLEN kept|MINID id}
    rule counted_ids {IDS <1 id|2 id id|3 id id id>}
    rule producer P0|P1
    rule request R0|R1|R2|R3|R4
    rule min_idle 0|0|0|-1|900000000000000
    rule claim_option {IDLE <5000|-1>|TIME <1000|-1|future_millisecond>|RETRYCOUNT near|FORCE|JUSTID|LASTID id}

    # --- SORT ---

    one_of sort_pattern {weight:* hash0->m* hash*->m1 string* counter* # nosort *-> {}}
    proc weight_key {} {list weight:[lindex [member] 0]}
    rule sort_options {<list_key|set_key|zset_key> [BY sort_pattern] [limit] [<GET sort_pattern>...] [ASC|DESC] [ALPHA]}

    # What a careless client puts in the place of any argument. Nothing here is a short time or a large offset.
    one_of junk {
        {} x -1 0 1.5 nan inf -inf +1 { 1} 01 1e400 9223372036854775807 9223372036854775808 -9223372036854775808
        ( \[ - + $ NX COUNT LIMIT WITHSCORES
    }
}
