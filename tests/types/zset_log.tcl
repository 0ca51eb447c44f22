# What sorted set, geo, HyperLogLog and bitmap commands leave in the log and announce.

# The commands that the script adds to the log, without the lines that head batches, and without SELECT.
proc logged_by {script} {
    set path [file join [[server] dir] appendonly.aof]
    set before [file size $path]
    uplevel 1 $script
    set commands {}
    set lines [split [string map {"\r\n" \n} [string range [read_file $path] $before end]] \n]
    for {set i 0} {$i < [llength $lines]} {incr i} {
        if {[regexp {^\*(\d+)$} [lindex $lines $i] -> count]} {
            lappend commands [lmap {length word} [lrange $lines $i+1 [incr i [expr {2 * $count}]]] {set word}]
        }
    }
    return [lsearch -all -inline -not $commands "SELECT *"]
}

with_server {appendonly yes enable-debug-command yes notify-keyspace-events EA} {
    test "pops from several keys are logged as plain pops of what they took" {
        r ZADD z 1 a 2 b 3 c 4 d
        assert_equal {{ZPOPMAX z} {ZPOPMIN z 1} {ZPOPMAX z 2}} [logged_by {
            r BZPOPMAX missing z 0
            r ZMPOP 2 missing z MIN
            r BZMPOP 0 1 z MAX COUNT 100
        }]
    }

    test "a woken pop is logged after the write that woke it" {
        set waiter [connect -deferred 1]
        $waiter BZPOPMIN jobs 0
        wait_for_blocked 1
        assert_equal {{ZADD jobs 1 a} {ZPOPMIN jobs}} [logged_by {
            r ZADD jobs 1 a
            $waiter read
        }]
    }

    test "a write that changes nothing is not logged" {
        r ZADD same inf a
        r PFADD counter a
        r PFCOUNT counter
        r SETBIT bits 3 1
        assert_equal {} [logged_by {
            foreach command {
                {ZADD same inf a} {ZADD same NX 2 a} {ZADD missing XX 1 a} {ZINCRBY same -inf a} {ZREM same b}
                {ZREMRANGEBYRANK same 5 9} {ZPOPMIN same 0} {ZMPOP 1 missing MIN} {ZINTERSTORE missing 1 missing}
                {GEORADIUS same 0 0 1 m} {PFADD counter a} {PFCOUNT counter} {SETBIT bits 3 1}
                {BITFIELD bits GET u8 0 INCRBY u8 0 0} {BITOP AND missing missing}
            } {
                r typed {*}$command
            }
        }]
    }

    test "changes that a reply hides survive replay and a rewrite" {
        r FLUSHALL
        r PFADD counter a b c
        r PFCOUNT counter
        r PFADD converted a
        r PFDEBUG GETREG converted
        r BITFIELD grown OVERFLOW FAIL SET u2 100 9
        r SETBIT zeros 100 0
        for {set i 0} {$i < 300} {incr i} {
            r ZINCRBY scores 0.[random_int 100000] m[random_int 200]
            r GEOADD places [random_int 3] [random_int 3] p$i
        }
        r ZREMRANGEBYLEX scores (m1 (m5
        r ZUNIONSTORE sum 2 scores places WEIGHTS 0.1 1e-20
        r GEOSEARCHSTORE near places FROMLONLAT 1 1 BYRADIUS 500 km COUNT 50 STOREDIST
        set digest [r DEBUG DIGEST]
        r DEBUG LOADAOF
        assert_equal $digest [r DEBUG DIGEST]
        r BGREWRITEAOF
        wait_for {[info_field aof_rewrite_in_progress] == 0 && [info_field aof_rewrite_scheduled] == 0}
        r DEBUG LOADAOF
        assert_equal $digest [r DEBUG DIGEST]
    }

    test "each write announces Redis's events" {
        r FLUSHALL
        set listener [connect]
        $listener PSUBSCRIBE __keyevent@0__:*
        foreach {command events} {
            {ZADD z 1 a 2 b 3 c 4 d} zadd  {ZINCRBY z 1 a} zincr  {ZUNIONSTORE u 1 z} zunionstore
            {ZRANGESTORE u z 0 0} zrangestore  {ZREM u a} {zrem del}  {ZREMRANGEBYRANK z 0 0} zremrangebyrank
            {BZPOPMAX z 0} zpopmax  {ZDIFFSTORE z 2 z z} del  {GEOADD g 1 1 a} zadd
            {GEORADIUS g 1 1 9 m STORE n} georadiusstore  {PFMERGE h} pfadd  {BITFIELD b SET u8 0 1} setbit
            {BITOP NOT c b} set
        } {
            r {*}$command
            foreach event $events {
                assert_equal __keyevent@0__:$event [lindex [$listener read] 2]
            }
        }
    }
}
