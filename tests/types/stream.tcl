source tests/types/stream_helpers.tcl

set max 18446744073709551615

with_server {stream-node-max-entries 10} {
    test "XADD makes ascending IDs from the clock" {
        r DEL s
        set before [clock milliseconds]
        set ids [r pipeline [lrepeat 50 {XADD s * a 1}]]
        assert_between [expr {$before - 1000}] [clock milliseconds] [lindex [split [lindex $ids 0] -] 0]
        assert_equal $ids [lsort -dictionary -unique $ids]
        assert_equal $ids [entry_ids [r XRANGE s - +]]
        assert_equal {stream stream} [list [r TYPE s] [r OBJECT ENCODING s]]
    }

    test "XADD completes partial IDs" {
        r DEL s
        assert_equal 0-1 [r XADD s 0-* a 1]
        assert_equal 5-0 [r XADD s 5 a 1]
        assert_equal 5-1 [r XADD s 5-* a 1]
        assert_equal 6-0 [r XADD s 6-* a 1]
        r XADD s 99999999999999-$::max a 1
        assert_error "ERR The ID specified in XADD is equal or smaller*" {r XADD s 99999999999999-* a 1}
        assert_equal 100000000000000-0 [r XADD s * a 1]
        r XADD s $::max-$::max a 1
        assert_error "ERR The stream has exhausted the last possible ID*" {r XADD s * a 1}
    }

    test "a bad XADD creates nothing" {
        r DEL s
        foreach {arguments error} {
            {0-0 a 1} "ERR The ID specified in XADD must be greater than 0-0"
            {1-x a 1} "ERR Invalid stream ID*"
            {+ a 1} "ERR Invalid stream ID*"
            {18446744073709551616 a 1} "ERR Invalid stream ID*"
            {* a 1 b} "ERR wrong number of arguments for 'xadd' command"
            {MAXLEN 1 * a} "ERR wrong number of arguments for 'xadd' command"
            {MAXLEN -1 * a 1} "ERR The MAXLEN argument must be >= 0."
            {MAXLEN 1 MINID 1 * a 1} "ERR syntax error, MAXLEN and MINID*"
            {MAXLEN 1 LIMIT 1 * a 1} "ERR syntax error, LIMIT cannot be used without the special ~ option"
            {LIMIT 1 * a 1} "ERR syntax error, LIMIT cannot be used without specifying a trimming strategy"
            {MAXLEN ~ 1 LIMIT -1 * a 1} "ERR The LIMIT argument must be >= 0."
        } {
            assert_error $error {r XADD s {*}$arguments}
        }
        assert_equal "\$-1\r\n" [r raw XADD s NOMKSTREAM * a 1]
        assert_equal 0 [r EXISTS s]
    }

    test "entries keep their fields in order, repeated, binary or large" {
        r DEL s
        set entries [list {1-0 {b 1 a 2 b 007}} [list 2-0 [list "\0\xff" [string repeat x 70000]]] {3-0 {-5 {}}}]
        foreach entry $entries {
            r XADD s [lindex $entry 0] {*}[lindex $entry 1]
        }
        assert_equal $entries [r XRANGE s - +]
        assert_equal [lreverse $entries] [r XREVRANGE s + -]
    }

    test "ranges take open, partial and exclusive bounds" {
        fill_stream s 30
        r XADD s 30-5 n last
        assert_equal {9-0 10-0 11-0} [entry_ids [r XRANGE s 9 11]]
        assert_equal {10-0} [entry_ids [r XRANGE s (9-0 (11-0]]
        assert_equal {30-0 30-5} [entry_ids [r XRANGE s 30 30]]
        assert_equal {21-0 20-0} [entry_ids [r XREVRANGE s 21 - COUNT 2]]
        assert_equal {} [r XRANGE s 11 9]
        assert_equal "*-1\r\n" [r raw XRANGE s - + COUNT 0]
        assert_equal "*0\r\n" [r raw XRANGE missing - +]
        assert_error "ERR invalid start ID for the interval" {r XRANGE s ($::max-$::max +}
        assert_error "ERR invalid end ID for the interval" {r XRANGE s - (0-0}
        assert_error "ERR Invalid stream ID*" {r XRANGE s (- +}
        assert_error "ERR syntax error" {r XRANGE s - + COUNT}
    }

    test "XDEL removes entries and keeps the stream" {
        fill_stream s 3
        assert_error "ERR Invalid stream ID*" {r XDEL s 1 bad}
        assert_equal 2 [r XDEL s 1 3 3 9]
        assert_equal {2-0 3-0} [list [stream_field s recorded-first-entry-id] [stream_field s max-deleted-entry-id]]
        r XDEL s 2
        assert_equal {0 1 3-0} [list [r XLEN s] [r EXISTS s] [stream_field s last-generated-id]]
    }

    test "exact trims cut inside a node, approximate ones only between nodes" {
        fill_stream s 100
        assert_equal 0 [r XTRIM s MAXLEN ~ 95]
        assert_equal 5 [r XTRIM s MAXLEN 95]
        assert_equal 15 [r XTRIM s MINID ~ 25]
        assert_equal 4 [r XTRIM s MINID = 25]
        assert_equal 16 [r XTRIM s MAXLEN ~ 0 LIMIT 20]
        r XADD s MAXLEN 2 101 n 101
        assert_equal {100-0 101-0} [entry_ids [r XRANGE s - +]]
        assert_equal 0-0 [stream_field s max-deleted-entry-id]
        assert_error "ERR syntax error" {r XTRIM s MAXLEN 1 NOMKSTREAM}
    }

    test "XSETID moves the last ID and the counters" {
        fill_stream s 3
        r XDEL s 3
        assert_error "ERR no such key" {r XSETID missing 1}
        assert_error "*smaller than current max_deleted_entry_id" {r XSETID s 2}
        assert_error "*smaller than the target stream length" {r XSETID s 5 ENTRIESADDED 1}
        assert_error "*smaller than the provided max_deleted_entry_id" {r XSETID s 5 MAXDELETEDID 6}
        r XSETID s 9-9 ENTRIESADDED 40 MAXDELETEDID 1-1
        assert_error "*smaller than the target stream top item" {r XSETID s 1-5}
        assert_equal {9-9 40 1-1} [lmap name {last-generated-id entries-added max-deleted-entry-id} {
            stream_field s $name
        }]
    }

    test "entries follow a deleted one with a greater ID" {
        fill_stream s 1
        r XADD s 9 n 9
        r XDEL s 9
        r XSETID s 9 MAXDELETEDID 0-1
        r XSETID s 1
        r XADD s 2 n 2
        assert_equal {1-0 2-0} [entry_ids [r XRANGE s - 5]]
        assert_equal {2-0 1-0} [entry_ids [r XREVRANGE s + -]]
    }

    test "XREAD reads several streams, as a map under RESP3" {
        fill_stream a 3
        fill_stream b 1
        assert_equal {{a {{2-0 {n 2}}}} {b {{1-0 {n 1}}}}} [r XREAD COUNT 1 STREAMS a missing b 1 0 0]
        assert_equal "*-1\r\n" [r raw XREAD STREAMS a b $ 1]
        set resp3 [connect -resp 3]
        assert_match "%1\r\n\$1\r\na\r\n*" [$resp3 raw XREAD STREAMS a b 2 1]
        assert_equal "_\r\n" [$resp3 raw XREAD STREAMS a 3]
        assert_error "ERR Unbalanced*" {r XREAD STREAMS a b 0}
        assert_error "ERR The > ID can be specified only*" {r XREAD STREAMS a >}
        assert_error "ERR The NOACK option is only supported*" {r XREAD NOACK STREAMS a 0}
        assert_error "ERR timeout is negative" {r XREAD BLOCK -1 STREAMS a 0}
        assert_error "ERR timeout is out of range" {r XREAD BLOCK 9223372036854775807 STREAMS a 0}
    }

    test "XADD wakes every blocked XREAD with what is new to it" {
        fill_stream s 1
        r DEL other
        set readers [lmap id {$ $ 2} {
            set reader [connect -deferred 1]
            $reader XREAD BLOCK 0 STREAMS other s $ $id
            set reader
        }]
        wait_for_blocked 3
        r XADD s 2 n 2
        assert_equal {{s {{2-0 {n 2}}}}} [[lindex $readers 0] read]
        assert_equal {{s {{2-0 {n 2}}}}} [[lindex $readers 1] read]
        wait_for_blocked 1
        r pipeline {MULTI {XADD s 3 n 3} {XADD s 4 n 4} EXEC}
        assert_equal {3-0 4-0} [read_ids [[lindex $readers 2] read]]
    }

    test "a blocked XREAD outlasts deletions and other types, and wakes on RENAME" {
        r DEL s
        set reader [connect -deferred 1]
        $reader XREAD BLOCK 0 STREAMS s $
        wait_for_blocked 1
        r pipeline {MULTI {XADD s 1 n 1} {XDEL s 1} EXEC {DEL s} {RPUSH s x}}
        fill_stream source 2
        r RENAME source s
        assert_equal {1-0 2-0} [read_ids [$reader read]]
    }

    test "XREAD BLOCK times out, and does not wait in a transaction" {
        r DEL s
        assert_equal "*-1\r\n" [r raw XREAD BLOCK 5 STREAMS s $]
        assert_equal {{}} [lindex [r pipeline {MULTI {XREAD BLOCK 0 STREAMS s $} EXEC}] end]
    }

    test "stream commands refuse other types" {
        r SET text x
        foreach command {
            {XADD text * a 1} {XLEN text} {XRANGE text - +} {XDEL text 1} {XTRIM text MAXLEN 0} {XSETID text 1}
            {XREAD STREAMS text 0} {XREADGROUP GROUP g c STREAMS text >} {XGROUP CREATE text g $ MKSTREAM}
            {XACK text g 1} {XPENDING text g} {XCLAIM text g c 0 1} {XAUTOCLAIM text g c 0 0} {XINFO STREAM text}
        } {
            assert_error "WRONGTYPE*" {r {*}$command}
        }
    }
}
