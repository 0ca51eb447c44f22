with_server {} {
    test "SETBIT grows a string with zeros" {
        assert_equal {0 1} [list [r SETBIT bits 17 1] [r SETBIT bits 17 1]]
        assert_equal "\x00\x00\x40" [r GET bits]
        assert_equal {1 0} [list [r GETBIT bits 17] [r GETBIT bits 4000000000]]
        assert_error "ERR bit offset is not*" {r SETBIT bits 4294967296 1}
        assert_error "ERR bit is not*" {r SETBIT bits 0 2}
    }

    test "BITCOUNT and BITPOS agree with the bits of any range" {
        set bytes "[random_bytes 5][string repeat \x00 20][string repeat \xff 20][random_bytes 5]"
        binary scan $bytes B* bits
        r SET mixed $bytes
        for {set i 0} {$i < 200} {incr i} {
            set first [random_int 400]
            set last [expr {$first + [random_int 300]}]
            set range [string range $bits $first $last]
            assert_equal [regexp -all 1 $range] [r BITCOUNT mixed $first $last BIT]
            set found [string first [expr {$i % 2}] $range]
            assert_equal [expr {$found < 0 ? -1 : $first + $found}] [r BITPOS mixed [expr {$i % 2}] $first $last BIT]
        }
    }

    test "BITPOS finds a zero beyond the string unless the range has an end" {
        r SET ones "\xff\xff"
        assert_equal {16 16 -1} [list [r BITPOS ones 0] [r BITPOS ones 0 1] [r BITPOS ones 0 0 -1]]
        assert_equal {0 -1} [list [r BITPOS missing 0] [r BITPOS missing 1]]
    }

    test "BITOP pads shorter strings with zeros" {
        r MSET long [string repeat \x3c 40] short [string repeat \x0f 19]
        foreach {operation head tail} {AND \x0c \x00 OR \x3f \x3c XOR \x33 \x3c} {
            assert_equal 40 [r BITOP $operation result short long]
            assert_equal [string repeat $head 19][string repeat $tail 21] [r GET result]
        }
        r BITOP NOT short short
        assert_equal [string repeat \xf0 19] [r GET short]
        assert_equal {0 0} [list [r BITOP OR result missing] [r EXISTS result]]
    }

    test "BITFIELD wraps, saturates or fails" {
        assert_equal {0 -128 127 {}} [r BITFIELD field SET i8 #1 127 INCRBY i8 8 1 \
            OVERFLOW SAT INCRBY i8 8 1000 OVERFLOW FAIL INCRBY i8 8 1]
        assert_equal {7 254} [r BITFIELD_RO field GET u4 8 GET u8 9]
        assert_equal {0 -9223372036854775808 -9223372036854775808} [r BITFIELD wide \
            SET i64 3 9223372036854775807 INCRBY i64 3 1 OVERFLOW SAT INCRBY i64 3 -9223372036854775808]
        assert_equal {0 -64} [r BITFIELD narrow OVERFLOW SAT SET i7 0 -9223372036854775808 GET i7 0]
    }

    test "a bad BITFIELD changes nothing" {
        assert_error "ERR Invalid bitfield type*" {r BITFIELD untouched SET u8 0 1 GET u64 0}
        assert_error "ERR bit offset is not*" {r BITFIELD untouched SET i64 #288230376151711744 1}
        assert_error "ERR BITFIELD_RO only*" {r BITFIELD_RO untouched SET u8 0 1}
        assert_equal 0 [r EXISTS untouched]
    }
}
