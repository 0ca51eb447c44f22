source tests/types/collection_helpers.tcl
source tests/server/mock_helpers.tcl

proc write_keys {prefix count args} {
    r pipeline [lmap key [numbered $prefix $count] {list SET $key [string repeat v 1000] {*}$args}]
}

proc surviving {prefix count} {
    r EXISTS {*}[numbered $prefix $count]
}

# After a long pipeline the connection borrows large buffers once more, so a PING goes first.
proc counted_memory {} {
    r PING
    regexp {used_memory:(\d+).*mem_not_counted_for_evict:(\d+)} [r INFO memory] -> used uncounted
    expr {$used - $uncounted}
}

# Allows `room` bytes more than are in use.
proc limit_memory {policy room} {
    r CONFIG SET maxmemory-policy $policy maxmemory [expr {[counted_memory] + $room}]
    uplevel 1 {defer r CONFIG SET maxmemory 0}
}

with_server {appendonly yes enable-debug-command yes} {
    fresh_test "noeviction refuses growth, and still reads and deletes" {
        write_keys k 500
        limit_memory noeviction -100000
        assert_error "OOM command not allowed*" {r SET a 1}
        assert_equal 500 [surviving k 500]
        r DEL {*}[numbered k 400]
        assert_equal OK [r SET a 1]
    }

    foreach policy {allkeys-lru allkeys-lfu allkeys-random volatile-lru volatile-lfu volatile-random volatile-ttl} {
        fresh_test "$policy stays within the limit, and the log replays to what is left" [string map [list POLICY $policy] {
            write_keys lasting 300
            limit_memory POLICY 500000
            r CONFIG RESETSTAT
            write_keys k 2000 EX 1000
            assert_between 1200 1900 [info_field evicted_keys]
            assert {[counted_memory] < [lindex [r CONFIG GET maxmemory] 1] + 50000}
            assert_equal [string match volatile-* POLICY] [expr {[surviving lasting 300] == 300}]
            r CONFIG SET maxmemory 0
            set digest [r DEBUG DIGEST]
            r DEBUG LOADAOF
            assert_equal $digest [r DEBUG DIGEST]
        }]
    }

    fresh_test "a volatile policy with nothing to evict refuses" {
        write_keys k 200
        limit_memory volatile-lru -100000
        assert_error "OOM*" {r SET a 1}
    }

    fresh_test "volatile-ttl takes the nearest deadlines" {
        write_keys far 500 EX 9000
        write_keys near 500 EX 100
        limit_memory volatile-ttl -250000
        wait_for {[r DBSIZE] < 800}
        assert_between 490 500 [surviving far 500]
    }

    fresh_test "LFU keeps the keys that are used often" {
        r CONFIG SET maxmemory-policy allkeys-lfu
        write_keys hot 100
        r pipeline [lrepeat 100 [list MGET {*}[numbered hot 100]]]
        limit_memory allkeys-lfu 500000
        write_keys cold 3000
        assert_between 95 100 [surviving hot 100]
    }

    fresh_test "LRU takes the keys that were used longest ago" {
        r CONFIG SET maxmemory-policy allkeys-lru
        write_keys new 500
        set payload [r DUMP new0]
        r pipeline [lmap key [numbered old 500] {list RESTORE $key 0 $payload IDLETIME 1000}]
        assert_between 1000 1030 [r OBJECT IDLETIME old0]
        limit_memory allkeys-lru -250000
        wait_for {[r DBSIZE] < 800}
        assert_between 490 500 [surviving new 500]
    }

    fresh_test "large values are freed in the background, to the last byte" {
        set before [counted_memory]
        foreach {setting removal} {
            lazyfree-lazy-eviction {UNLINK big} lazyfree-lazy-user-del {DEL big} lazyfree-lazy-server-del {SET big 1}
            lazyfree-lazy-expire {PEXPIRE big 1} lazyfree-lazy-user-flush FLUSHALL
        } {
            r CONFIG RESETSTAT
            r CONFIG SET $setting yes
            r DEL big
            r SADD big {*}[numbered member 20000]
            r {*}$removal
            wait_for {[info_field lazyfreed_objects] == 1 && [info_field lazyfree_pending_objects] == 0}
            r CONFIG SET $setting no
        }
        wait_for {[counted_memory] < $before + 50000}
    }

    fresh_test "MEMORY reports on keys and on the whole" {
        r SET k [string repeat v 1000]
        assert_between 1000 1200 [r MEMORY USAGE k]
        assert_equal "" [r MEMORY USAGE none]
        assert_equal 1 [dict get [r MEMORY STATS] keys.count]
        assert_match "No memory problem*" [r MEMORY DOCTOR]
        assert_equal OK [r MEMORY PURGE]
    }

    fresh_test "FLUSHALL ASYNC makes room at once" {
        r DEBUG POPULATE 100000 key 100
        limit_memory noeviction -5000000
        assert_equal {OK OK} [r pipeline {{FLUSHALL ASYNC} {SET k v}}]
    }

    fresh_test "scripts can write to a full cache" {
        write_keys k 2000
        limit_memory allkeys-lru -100000
        foreach key [numbered scripted 200] {
            r EVAL {return redis.call('SET', KEYS[1], string.rep('v', 2000))} 1 $key
        }
        assert_equal {OK 1} [lindex [r pipeline [list MULTI [list SET queued [string repeat v 5000]] \
            {EVAL {return redis.call('INCR', 'n')} 0} EXEC]] end]
    }

    fresh_test "the buffer that brought a large value does not count against later commands" {
        limit_memory noeviction 6000000
        set big [list SET big [string repeat v 4000000]]
        assert_equal {OK OK} [r pipeline [list $big {SET small 1}]]
        assert_equal OK [r SET small 2]

        r DEL big
        set streaming [connect]
        $streaming write "[encode_command {*}$big]PI"
        assert_equal OK [$streaming read]
        assert_equal OK [r SET small 3]
    }

    fresh_test "maxmemory-clients closes the largest client, unless it is exempt" {
        r CONFIG SET maxmemory-clients 1mb
        defer r CONFIG SET maxmemory-clients 0
        set exempt [connect]
        $exempt CLIENT NO-EVICT on
        set greedy [connect]
        foreach c [list $exempt $greedy] {
            catch {$c write "*2\r\n\$4\r\nECHO\r\n\$3000000\r\n[string repeat x 2000000]"}
        }
        wait_for {[info_field evicted_clients] == 1}
        $exempt write "[string repeat x 1000000]\r\n"
        assert_equal 3000000 [string length [$exempt read]]
    }
}

test "lfu-log-factor slows a key's counter, and lfu-decay-time lowers it" {
    start_mocked {maxmemory-policy allkeys-lfu lfu-log-factor 0 lfu-decay-time 0}
    r SET linear 1
    r MGET {*}[lrepeat 100 linear]
    r CONFIG SET lfu-log-factor 10
    r SET logarithmic 1
    r MGET {*}[lrepeat 100 logarithmic]
    assert_between 6 25 [r OBJECT FREQ logarithmic]
    mock later
    assert_equal 105 [r OBJECT FREQ linear]
    r CONFIG SET lfu-decay-time 2
    assert_equal 100 [r OBJECT FREQ linear]
}

test "nothing is evicted during replay" {
    set s [start_server {appendonly yes}]
    write_keys k 3000
    $s restart {maxmemory 1mb maxmemory-policy volatile-lru}
    assert_equal 3000 [$s DBSIZE]
}

test "memory goes back to the system after a mass deletion" {
    if {[is_sanitized]} {
        skip "a sanitizer holds on to freed memory"
    }
    start_server {enable-debug-command yes}
    assert {[info_field used_memory_rss] < 10000000}
    r DEBUG POPULATE 400000 key 200
    assert {[info_field used_memory_rss] > 80000000}
    r FLUSHALL ASYNC
    wait_for {[info_field used_memory_rss] < 20000000}
}

# The bytes that the kernel may fill with huge pages at any time.
proc huge_page_area {} {
    set areas [regexp -all -inline {\nSize: +(\d+) kB|VmFlags:([^\n]*)} [read_file /proc/[[server] pid]/smaps]]
    set total 0
    foreach {- kilobytes - - - flags} $areas {
        incr total [expr {"hg" in $flags ? $kilobytes * 1024 : 0}]
    }
    return $total
}

test "memory that was given back is kept from huge pages until it is used again" {
    start_server {enable-debug-command yes}
    r DEBUG POPULATE 200000 key 200
    if {[is_sanitized] || [huge_page_area] < 30000000} {
        skip "the heap is not on huge pages"
    }
    r FLUSHALL
    wait_for {[huge_page_area] < 10000000}
    r DEBUG POPULATE 200000 key 200
    assert {[huge_page_area] > 30000000}
}

test "the keys that survive a mass deletion are moved together, unchanged" {
    if {[is_sanitized]} {
        skip "a sanitizer's build has no slabs"
    }
    start_server {enable-debug-command yes}
    r DEBUG SET-ACTIVE-EXPIRE 0
    r EVAL {
        for i = 1, 60000 do
            redis.call('SET', 'string' .. i, string.rep('s', 500) .. i, 'EX', 1000)
            redis.call('HSET', 'hash' .. i, 'field', string.rep('h', 50) .. i)
            redis.call('HSETEX', 'timed' .. i, 'PX', 1, 'FIELDS', 1, 'field', i)
            redis.call('RPUSH', 'list' .. i, string.rep('l', 50), i)
            redis.call('SADD', 'set' .. i, i, i + 1)
            redis.call('ZADD', 'zset' .. i, i, 'member')
        end
    } 0
    set full [info_field allocator_active]
    set digest [lindex [r pipeline {MULTI {EVAL {
        for i = 1, 60000 do
            if i % 10 > 0 then
                redis.call('DEL', 'string' .. i, 'hash' .. i, 'timed' .. i, 'list' .. i, 'set' .. i, 'zset' .. i)
            end
        end
    } 0} {DEBUG DIGEST} EXEC}] end end]
    wait_for {[info_field allocator_active] < $full / 3 && ![info_field active_defrag_running]}
    assert {[info_field active_defrag_hits] > 10000}
    assert_equal $digest [r DEBUG DIGEST]
    # The sweep must find the hashes where they are now.
    r DEBUG SET-ACTIVE-EXPIRE 1
    wait_for {[info_field expired_subkeys] == 6000}
}

test "expiry keeps its share of the time when the loop's turns are long" {
    start_server {enable-debug-command yes hz 100}
    r DEBUG SET-ACTIVE-EXPIRE 0
    r EVAL {for i = 1, 300000 do redis.call('SET', i, 1, 'PX', 1) end} 0
    # A turn reads only so much from one client, so the padding gives each sleep a turn of its own.
    set turn [list {DEBUG SLEEP 0.075} [list EXISTS [string repeat x 150000]]]
    set info [lindex [r pipeline [list {DEBUG SET-ACTIVE-EXPIRE 1} {*}[concat {*}[lrepeat 10 $turn]] INFO]] end]
    regexp {expired_keys:(\d+).*expire_cycle_cpu_milliseconds:(\d+)} $info -> expired milliseconds
    assert {$expired == 300000 || $milliseconds >= 100} "$expired keys expired in $milliseconds ms"
}
