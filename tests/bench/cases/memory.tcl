# Resident memory, and the upkeep of a large keyspace: growth, expiry and eviction.

proc footprint {command count side} {
    set server [start_side $side]
    set before [resident_bytes $server]
    fill $server $command $count
    expr {([resident_bytes $server] - $before) / $count}
}

case {memory-string B {<= 0.87}} footprint $SET 3000000
case {memory-ttl B {<= 0.72}} footprint [list {*}$SET EX 9999] 3000000
case {memory-zset B {<= 0.78}} footprint {ZADD zset %r member:%k} $MILLION
case {memory-small-hash B {<= 0.75}} footprint {HSET user:%k name someone visits 12 id %r} $MILLION
case {memory-field-ttl B {<= 0.9}} footprint {HSETEX hash EX 9999 FIELDS 1 field:%k %v32} $MILLION

# Deletes 90% of the keys at random, then adds as many with values of another size.
proc refill {first_size second_size side} {
    set server [start_side $side]
    fill $server [list SET key:%k %v$first_size] $::MILLION
    run_load $server {DEL key:%o} -c 4 -d 64 -k $::MILLION -n [expr {round(log(10) * $::MILLION)}]
    fill $server [list SET new:%k %v$second_size] 900000
    expr {[resident_bytes $server] / 1e6}
}

case {refill-larger MB {<= 1}} refill 32 200
case {refill-smaller MB {<= 1}} refill 500 100

case {keys-10m-growth-stall ms - keys-10m-memory B - keys-10m-set ops/s -} {*}[trial {
    set keys [expr {10 * $::MILLION}]
    set server [start_side $side]
    set before [resident_bytes $server]
    set stall [dict get [run_load $server $::SET -d 64 -k $keys -n $keys] longest_ms]
    set bytes [expr {([resident_bytes $server] - $before) / $keys}]
    $server CONFIG SET {*}$::LOGGED
    await_rewrite $server
    settle
    list $stall $bytes [rate $server $::SET -c 50 -d 16 -k $keys]
}]

case {expiry-million s {<= 1} expiry-stall ms {<= 1}} {*}[trial {
    set server [start_side $side $::LOGGED]
    set deadline [expr {[clock milliseconds] + 7000}]
    fill $server [list {*}$::SET PXAT $deadline] $::MILLION
    assert_equal $::MILLION [$server DBSIZE]
    after [expr {$deadline - [clock milliseconds]}]
    set reader [start_load [$server port] PING]
    set seconds [seconds_for {wait_for {[$server DBSIZE] == 0} 120}]
    list $seconds [dict get [stop_load $reader] longest_ms]
}]

# A cache of 100 MB in front of five million keys. SET NX GET reads a key, and stores it on a miss.
proc cache {policy side} {
    set server [start_side $side [list maxmemory 100mb maxmemory-policy $policy]]
    set load [list {SET key:%k %v200 NX GET} -z -c 8 -d 16 -k [expr {5 * $::MILLION}]]
    run_load $server {*}$load -n 3000000
    set result [run_load $server {*}$load -n 2000000]
    list [expr {100 - 100.0 * [dict get $result nulls] / [dict get $result requests]}] \
        [expr {[resident_bytes $server] / 1048576}]
}

case {cache-lru-hits % {>= 1} cache-lru-resident MiB -} cache allkeys-lru
case {cache-lfu-hits % {>= 1} cache-lfu-resident MiB -} cache allkeys-lfu
