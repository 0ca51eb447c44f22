proc numbers {first end} {
    for {set all {}} {$first < $end} {incr first} {
        lappend all $first
    }
    return $all
}

with_server {} {
    test "a sparse counter has Redis's bytes" {
        assert_equal {1 0} [list [r PFADD small a b] [r PFADD small b]]
        assert_equal 48594c4c01000000000000000000008071a6844bfb80425a [binary encode hex [r GET small]]
        assert_equal 2 [r PFCOUNT small]
        assert_equal 0200000000000000 [binary encode hex [r GETRANGE small 8 15]]
        assert_equal "Z:12711 v:2,1 Z:3068 v:1,1 Z:603" [r PFDEBUG DECODE small]
    }

    test "a counter turns dense with Redis's bytes and estimate" {
        r PFADD growing {*}[numbers 0 1500]
        assert_equal {sparse 1526712986} [list [r PFDEBUG ENCODING growing] [zlib crc32 [r GET growing]]]
        r PFADD growing {*}[numbers 1500 20000]
        assert_equal {dense 2541170695} [list [r PFDEBUG ENCODING growing] [zlib crc32 [r GET growing]]]
        assert_equal 19891 [r PFCOUNT growing]
    }

    test "a merge equals adding everything to one counter" {
        foreach size {300 5000} {
            r DEL left right both merged
            r PFADD left {*}[numbers 0 $size]
            r PFADD right {*}[numbers -200 100]
            r PFADD both {*}[numbers -200 $size]
            r PFMERGE merged left missing right
            assert_equal [r PFDEBUG GETREG both] [r PFDEBUG GETREG merged]
            assert_equal [r PFDEBUG ENCODING both] [r PFDEBUG ENCODING merged]
            assert_equal [r PFCOUNT both] [r PFCOUNT left right]
        }
    }

    test "a counter keeps its deadline as it grows" {
        r PFADD expiring
        r EXPIRE expiring 1000
        r PFADD expiring {*}[numbers 0 3000]
        assert_between 1 1000 [r TTL expiring]
    }

    test "other strings are refused and left alone" {
        r SET text "HYLL but too short"
        assert_error "WRONGTYPE Key is not a valid HyperLogLog*" {r PFADD text a}
        set header "HYLL\x01[string repeat \x00 10]\x80"
        foreach runs [list "" "\x7f" "\x7f\xff\x80" "\x7f\xfd\x83" [string repeat "\x7f\xff" 200000]] {
            r SET broken $header$runs
            assert_error "INVALIDOBJ*" {r PFCOUNT broken}
            assert_error "INVALIDOBJ*" {r PFMERGE target broken}
            assert_error "INVALIDOBJ*" {r PFDEBUG TODENSE broken}
            assert {[r GET broken] eq "$header$runs" && ![r EXISTS target]}
        }
    }

    test "PFSELFTEST passes" {
        r PFSELFTEST
    } OK
}
