# Listpacks and intsets are Redis's bytes, so the same commands give the same DUMP on both servers.

set ours [start_server {rdbcompression no hash-max-listpack-value 3000000}]
set redis [start_redis {rdbcompression no hash-max-listpack-value 3000000}]

# Without the version and checksum at the end.
proc assert_same_dump {args} {
    foreach server [list $::ours $::redis] {
        $server {*}$args
        lappend dumps [string range [$server DUMP [lindex $args 1]] 0 end-10]
    }
    assert {[lindex $dumps 0] eq [lindex $dumps 1]}
}

test "integers on both sides of every width" {
    foreach bits {7 12 15 23 31 63} {
        foreach number [list [expr {2**$bits - 1}] [expr {-(2**$bits)}] [expr {2**$bits}] [expr {-(2**$bits) - 1}]] {
            assert_same_dump HSET numbers $number $number
            if {$bits < 63} {
                assert_same_dump SADD integers $number
            }
        }
    }
}

test "strings on both sides of every tag and trailer width" {
    foreach length {0 63 64 125 126 4095 4096 16377 16378 16379 2097145 2097146 2097147} {
        assert_same_dump HSET strings field [string repeat x $length]
    }
}
