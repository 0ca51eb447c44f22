source tests/rdb/helpers.tcl
source tests/rdb/old_format_helpers.tcl

with_server {appendonly yes} {
    test "RESTORE checks its arguments, and changes nothing when they are wrong" {
        r SET k v
        set payload [r DUMP k]
        assert_equal [rdb_payload 0 \x01v] $payload
        assert_equal {null {}} [r typed DUMP missing]
        assert_error "BUSYKEY Target key name already exists." {r RESTORE k 0 $payload}
        assert_error "ERR Invalid TTL value, must be >= 0" {r RESTORE k -1 $payload REPLACE}
        assert_error "ERR value is not an integer*" {r RESTORE k x $payload REPLACE}
        assert_error "ERR invalid expire time*" {r RESTORE k 9223372036854775807 $payload REPLACE}
        assert_error "ERR Invalid IDLETIME*" {r RESTORE k 0 $payload IDLETIME -1}
        assert_error "ERR Invalid FREQ*" {r RESTORE k 0 $payload FREQ 256}
        assert_error "ERR syntax error" {r RESTORE k 0 $payload FREQ 1 IDLETIME 1}
        foreach bad [list "" [string map {v w} $payload] [rdb_payload 0 \x01v 15] [rdb_payload 0 \x01v 81]] {
            assert_error "ERR DUMP payload version or checksum are wrong" {r RESTORE k 0 $bad REPLACE}
        }
        assert_equal v [r GET k]
    }

    foreach {what type value} [list \
        "a short string" 0 \x05abc  "bytes after the value" 0 \x01ab  "a false compressed size" 0 \xc3\x02\x3f\x00a \
        "an empty list" 1 \x00  "a doubled member" 2 \x02[rdb_strings a a]  "a doubled field" 4 \x02[rdb_strings a 1 a 2] \
        "a score that is no number" 3 \x01\x01a\xfd  "a NaN" 5 \x01\x01a[binary format w 0x7ff8000000000000] \
        "a module's value" 7 \x00  "a doubled zipmap field" 9 [rdb_string [zipmap a 1 a 2]] \
        "a false ziplist count" 10 [rdb_string [string replace [ziplist a b] 8 8 \x03]] \
        "an unsorted intset" 11 [rdb_string [binary format iiss 2 2 5 -3]] \
        "a field without value" 16 [rdb_string [listpack a]]  "unsorted scores" 17 [rdb_string [listpack a 2 b 1]] \
        "a false listpack size" 18 \x01\x02[rdb_string [listpack a]x]  "a false stream length" 15 \x00\x01\x00\x00\x00 \
        "a doubled listpack member" 20 [rdb_string [listpack a a]]] {
        test "a payload with $what is refused" {
            r SET k kept
            assert_error "ERR Bad data format" {r RESTORE k 0 [rdb_payload $type $value 11] REPLACE}
            assert_equal kept [r GET k]
        }
    }

    test "RESTORE is logged with its deadline, in our own version, or as a deletion" {
        r FLUSHALL
        set newer [rdb_payload 20 [rdb_string [listpack a b]] 11]
        r RESTORE timed 100000 $newer
        r SET gone 1
        r RESTORE gone 1 $newer ABSTTL REPLACE
        set expected [describe_data [server]]
        assert_equal {{0 timed}} [dict keys $expected]
        assert_between 90000 100000 [r PTTL timed]
        [server] restart
        assert_same_data $expected [describe_data [server]]
        assert_equal -1 [string first $newer [read_file [[server] dir]/appendonly.aof]]
    }
}

set target [start_server {requirepass secret}]
set there [connect]
$there AUTH secret

proc migrate {key args} {
    r MIGRATE 127.0.0.1 [$::target port] $key 0 5000 AUTH secret {*}$args
}

with_server {appendonly yes} {
    test "MIGRATE moves a key with its deadline, or copies it" {
        r SET moved 1 EX 1000
        r RPUSH copied a b
        assert_equal {OK OK NOKEY} [list [migrate moved] [migrate copied COPY] [migrate missing]]
        assert_equal {0 1} [list [r EXISTS moved] [r EXISTS copied]]
        assert_between 900 1000 [$there TTL moved]
        assert_equal {{a b} -1} [list [$there LRANGE copied 0 -1] [$there TTL copied]]
        assert_equal 1 [info_field migrate_cached_sockets]
    }

    test "only the keys that the target accepts are deleted, in the log too" {
        r MSET a 1 b 2 c 3
        $there SET b taken
        assert_error "ERR Target instance replied with error: BUSYKEY*" {migrate "" KEYS a b missing c}
        [server] restart
        assert_equal {{} 2 {}} [r MGET a b c]
        assert_equal {1 taken 3} [$there MGET a b c]
        assert_equal OK [migrate b REPLACE]
        assert_equal 2 [$there GET b]
    }

    test "nothing is sent after a refused password or database" {
        r SET stays 1
        assert_error "*replied with error: WRONGPASS*" {migrate stays AUTH2 default wrong}
        assert_error "*replied with error: ERR DB index*" {r MIGRATE 127.0.0.1 [$target port] stays 99 5000 AUTH secret}
        assert_equal {1 0} [list [r EXISTS stays] [$there EXISTS stays]]
    }

    test "a connection that the target has closed is opened again" {
        r MSET first 1 second 2
        migrate first
        $there CLIENT KILL TYPE normal SKIPME yes
        wait_for {[regexp {connected_clients:1\r} [$there INFO clients]]}
        assert_equal OK [migrate second]
    }

    test "a target that is absent or silent leaves the key" {
        r SET stays 1
        assert_error "IOERR*connecting*" {r MIGRATE 127.0.0.1 [free_port] stays 0 1000}
        set port [free_port]
        defer close [socket -server {apply {{channel args} {}}} -myaddr 127.0.0.1 $port]
        assert_error "IOERR*reading*" {r MIGRATE 127.0.0.1 $port stays 0 50}
        assert_equal 1 [r GET stays]
    }

    test "MIGRATE checks its arguments and names its keys" {
        assert_error "ERR syntax error" {migrate k AUTH}
        assert_error "ERR When using MIGRATE KEYS*" {migrate k KEYS a}
        assert_equal {a b} [r COMMAND GETKEYS MIGRATE host 1 "" 0 1 AUTH keys KEYS a b]
        assert_equal k [r COMMAND GETKEYS MIGRATE host 1 k 0 1 COPY]
    }
}
