# Requests a second, with the log on.

# A server with the log on, which `-seed` has filled. The cases of a group share it.
proc seeded_server {side options} {
    set folder [expr {[dict get $options -journaled] ? [journaled_folder] : [temp_dir]}]
    set server [start_side $side [concat $::LOGGED [dict get $options -from-start]] -dir $folder]
    set keys [dict get $options -keys]
    if {[dict get $options -seed] ne ""} {
        set seeds [expr {[dict exists $options -seeds] ? [dict get $options -seeds] : $keys}]
        run_load $server [dict get $options -seed] -c 4 -d [expr {min(64, 1 + $seeds / 2000)}] -k $keys -n $seeds
    }
    return $server
}

# Options: -seed COMMAND fills -keys keys first (or is sent -seeds times); -clients, -pipeline, -journaled, -seconds
# of a round, and -load for further options of the load program. -from-start, -directives and -our-directives are
# directives that hold before the seed, after it, and for Redoubt alone.
proc throughput {command options side} {
    set options [dict merge [list -seed $::SET -keys $::MILLION -clients 50 -pipeline 16 -journaled 0 -seconds 0.3 \
        -from-start {} -directives {} -our-directives {} -load {}] $options]
    set server [shared $side {seeded_server $side $options}]
    set ours [expr {$side eq "redoubt" ? [dict get $options -our-directives] : {}}]
    $server CONFIG SET {*}[dict merge {appendfsync everysec} [dict get $options -directives] $ours]
    while 1 {
        settle
        yield [rate $server $command -c [dict get $options -clients] -d [dict get $options -pipeline] \
            -k [dict get $options -keys] -t [dict get $options -seconds] {*}[dict get $options -load]]
    }
}

proc rate_case {name target command args} {
    case [list $name ops/s [list >= $target]] throughput $command $args
}

# A case whose figure is quoted gets longer rounds.
proc main_case {args} {
    rate_case {*}$args -seconds 1
}

# In place of Redoubt, a server that does nothing.
proc limit {pipeline side} {
    if {$side ne "redoubt"} {
        throughput $::SET [list -pipeline $pipeline] $side
    }
    set port [free_port]
    spawn [list $::build/bench/idle-server $port]
    while 1 {
        settle
        yield [dict get [await_load [start_load $port $::SET -c 50 -d $pipeline -k $::MILLION -t 0.3]] per_second]
    }
}

set ALWAYS {appendfsync always}

group {
    main_case set-p1 1.25 $SET -pipeline 1
    main_case set-p16 2.7 $SET
    rate_case set-p64 4.2 $SET -pipeline 64
    main_case get-p16 1.8 {GET key:%k}
    rate_case always-c1 1.35 $SET -directives $ALWAYS -pipeline 1 -clients 1
    main_case always-c50 1.5 $SET -directives $ALWAYS -pipeline 1
    main_case always-p16 2.3 $SET -directives $ALWAYS
    main_case always-to-everysec-p1 1 $SET -our-directives $ALWAYS -pipeline 1
    main_case always-to-everysec-p16 1.5 $SET -our-directives $ALWAYS
    foreach pipeline {1 16 64} {
        case [list limit-p$pipeline ops/s -] limit $pipeline
    }
    rate_case command-ping 1 PING
    rate_case command-mset 1 [list MSET {*}[lrepeat 10 key:%o %v32]]
    rate_case command-mget 1.5 [list MGET {*}[lrepeat 16 key:%o]] -pipeline 4
    rate_case command-multi 1 [list MULTI ";" {*}$SET ";" INCR count:%k ";" EXEC] -pipeline 4
    rate_case connections-5000 1 {GET key:%k} -clients 5000 -pipeline 1
}

group {
    rate_case journal-c1 2.1 $SET -journaled 1 -directives $ALWAYS -pipeline 1 -clients 1
    rate_case journal-c50 2.2 $SET -journaled 1 -directives $ALWAYS -pipeline 1
    rate_case journal-p16 2.8 $SET -journaled 1 -directives $ALWAYS
}

rate_case hset-p16 3 {HSET hash field:%k %v32} -seed {HSET hash field:%k %v32}
rate_case zadd-p16 5.5 {ZADD zset %r member:%k} -seed {ZADD zset %r member:%k}
rate_case long-keys 1 {SET session:%v60:%k %v150} -seed {SET session:%v60:%k %v150} -keys 300000
rate_case command-incr 1 {INCR count:%k} -seed {}
rate_case command-list 1 {LPUSH queue %v32 ";" RPOP queue} -seed {RPUSH queue %v32} -seeds 100000
rate_case command-set 1 {SADD set %r ";" SPOP set} -seed {SADD set %r} -seeds 100000
rate_case command-zpopmin 1 {ZADD zset %r %r ";" ZPOPMIN zset} -seed {ZADD zset %r %r} -seeds 100000
rate_case range-list 1 {LRANGE list:%k 0 599} -seed {RPUSH list:%k %v16} -keys 100 -seeds 100000 -pipeline 1
rate_case range-zset 1 {ZRANGE zset:%k 0 599 WITHSCORES} -seed {ZADD zset:%k %r %r} -keys 100 -seeds 100000 -pipeline 1
rate_case range-hash 1 {HGETALL hash:%k} -seed {HSET hash:%k f%r %v16} -keys 100 -seeds 60000 -pipeline 1
rate_case stream-add 1 {XADD stream MAXLEN ~ 100000 * job %v32 id %r} -seed {}
rate_case stream-range 1 {XRANGE stream - + COUNT 100} -seed {XADD stream * job %v32 id %r} -keys 10000 -pipeline 1
rate_case publish-fan-out 1 {PUBLISH news %v32} -seed {} -clients 4 -load {-s 100}
rate_case evicting 1 {SET key:%r %v200} -seed {SET key:%k %v200} -from-start {maxmemory-policy allkeys-lru maxmemory 200mb}

foreach {size bytes keys clients pipeline} {1kb 1024 100000 50 16 100kb 102400 2000 50 1 10mb 10485760 20 4 1} {
    set options [list -seed [list SET key:%k %v$bytes] -keys $keys -clients $clients -pipeline $pipeline]
    group {
        main_case value-$size-set 1 [dict get $options -seed] {*}$options
        main_case value-$size-get 1 {GET key:%k} {*}$options
    }
}

case {script-rate-limit ops/s {>= 1.5}} {*}[trial {
    set server [start_side $side $::LOGGED]
    set sha [$server SCRIPT LOAD {
        local count = redis.call('INCR', KEYS[1])
        if count == 1 then redis.call('PEXPIRE', KEYS[1], ARGV[1]) end
        if count > tonumber(ARGV[2]) then return 0 end
        return 1
    }]
    while 1 {
        settle
        yield [rate $server [list EVALSHA $sha 1 rate:%k 60000 100] -c 50 -d 16 -k 100000 -t 0.3]
    }
}]

case {script-compute s {<= 1.2}} {*}[trial {
    set server [start_side $side]
    while 1 {
        yield [seconds_for {$server EVAL {
            local function fib(n) if n < 2 then return n end return fib(n - 1) + fib(n - 2) end
            local numbers, words, seed = {}, {}, 1
            for i = 1, 200000 do
                seed = seed * 16807 % 2147483647
                numbers[i] = seed
                words[#words + 1] = string.format('%x', seed):upper()
            end
            table.sort(numbers)
            return fib(30) + #table.concat(words, ' '):gsub('%d+', '#')
        } 0}]
    }
}]
