# SLOWLOG, MONITOR, LATENCY and INFO's statistics.

proc slow_commands {} {
    lreverse [lmap entry [r SLOWLOG GET -1] {lindex $entry 3}]
}

proc new_monitor {} {
    set monitor [connect]
    assert_equal OK [$monitor MONITOR]
    return $monitor
}

# The next lines of a monitor, without their times and ports.
proc watched {monitor count} {
    lmap _ [lrepeat $count {}] {regsub {^\d+\.\d{6} (\[\d+ [^]:]+)(:\d+)?} [$monitor read] {\1}}
}

with_server {slowlog-log-slower-than 0 enable-debug-command yes} {
    test "SLOWLOG records who ran what, the newest first" {
        r CLIENT SETNAME worker
        r SLOWLOG RESET
        r SET a 1
        lassign [r SLOWLOG GET] newest older
        assert_match {* * * {SET a 1} 127.0.0.1:* worker} $newest
        assert_equal [expr {[lindex $older 0] + 1}] [lindex $newest 0]
        assert_equal 1 [llength [r SLOWLOG GET 1]]
        assert_error "ERR count should be*" {r SLOWLOG GET -2}
    }

    test "SLOWLOG shortens long commands" {
        r DEL [string repeat k 130] {*}[lrepeat 40 x]
        set logged [lindex [slow_commands] end]
        assert_equal "[string repeat k 128]... (2 more bytes)" [lindex $logged 1]
        assert_equal {32 {... (11 more arguments)}} [list [llength $logged] [lindex $logged end]]
    }

    test "SLOWLOG keeps only the start of a long client name" {
        set named [connect]
        $named CLIENT SETNAME [string repeat n 5000]
        $named PING
        string length [lindex [r SLOWLOG GET 1] 0 5]
    } 1024

    test "SLOWLOG has a transaction's commands, and not EXEC" {
        r SLOWLOG RESET
        r pipeline {MULTI {SET a 1} EXEC}
        assert_equal {{SLOWLOG RESET} MULTI {SET a 1}} [slow_commands]
    }

    test "passwords reach neither SLOWLOG, MONITOR nor the server log" {
        r CONFIG SET loglevel debug
        set monitor [new_monitor]
        r SLOWLOG RESET
        set requests {
            {AUTH hunter2} {AUTH ann hunter2} {HELLO 2 AUTH ann hunter2} {HELLO 9 AUTH ann hunter2}
            {ACL SETUSER ann >hunter2} {ACL SETUSER ann <hunter2x} {CONFIG SET hz 10 masterauth hunter2}
            {CONFIG SET requirepas hunter2} {MIGRATE 127.0.0.1 1 none 0 1 AUTH hunter2}
            {MIGRATE 127.0.0.1 1 none 0 1 AUTH2 ann hunter2} {ACL DRYRUN default AUTH hunter2}
            {CONFIG SET hz requirepass hunter2} {CONFIG SET requirepass=hunter2 x}
            {COMMAND GETKEYS MIGRATE 127.0.0.1 1 none 0 1 AUTH hunter2} {ECHO done}
        }
        foreach request $requests {
            catch {r {*}$request}
        }
        assert_equal [llength $requests] [expr {[llength [slow_commands]] - 1}]
        assert {{CONFIG SET hz 10 masterauth (redacted)} in [slow_commands]}
        set lines [watched $monitor 8]
        assert_match {*"AUTH" "(redacted)"*"done"*} $lines
        assert_no_match *hunter2* [list [slow_commands] $lines [[server] log]]
    }

    test "SLOWLOG obeys its threshold and its length" {
        r CONFIG SET slowlog-max-len 2
        assert_equal 2 [r SLOWLOG LEN]
        r CONFIG SET slowlog-log-slower-than -1
        r SLOWLOG RESET
        r DEBUG SLEEP 0.02
        assert_equal 0 [r SLOWLOG LEN]
        r CONFIG SET slowlog-log-slower-than 15000
        r DEBUG SLEEP 0.02
        assert {{DEBUG SLEEP 0.02} in [slow_commands]}
    }

    test "MONITOR quotes arguments and leaves administration out" {
        set monitor [new_monitor]
        r CONFIG GET hz
        r SET a "x\"\r\n\xff"
        assert_equal [list {[0 127.0.0.1] "SET" "a" "x\"\r\n\xff"}] [watched $monitor 1]
    }

    test "MONITOR shows a script before its commands, and EXEC after its own" {
        set monitor [new_monitor]
        r pipeline {MULTI {EVAL "redis.call('ping') redis.call('time')" 0} {EVAL "" 0} EXEC}
        assert_equal [list {*}{
            {[0 127.0.0.1] "MULTI"}
            {[0 127.0.0.1] "EVAL" "redis.call('ping') redis.call('time')" "0"}
            {[0 lua] "ping"}
            {[0 lua] "time"}
            {[0 127.0.0.1] "EVAL" "" "0"}
            {[0 127.0.0.1] "EXEC"}
        }] [watched $monitor 6]
    }

    test "RESET ends monitoring" {
        set monitor [new_monitor]
        assert_equal RESET [$monitor RESET]
        r PING
        assert_equal hello [$monitor ECHO hello]
    }

    test "LATENCY records slow events only while it is on" {
        r DEBUG SLEEP 0.02
        assert_equal {} [r LATENCY LATEST]
        assert_match "*is off*" [r LATENCY DOCTOR]
        r CONFIG SET latency-monitor-threshold 10
        r DEBUG SLEEP 0.02
        lassign [lsearch -inline -index 0 [r LATENCY LATEST] command] name time latest worst
        assert {$latest >= 20 && $worst >= $latest}
        assert {[list $time $latest] in [r LATENCY HISTORY command]}
        assert_match "command - high *#*" [r LATENCY GRAPH command]
        assert_match "*command: *SLOWLOG*" [r LATENCY DOCTOR]
        r CONFIG SET latency-monitor-threshold 0
        assert_equal 1 [r LATENCY RESET command nothing]
        assert_error "ERR No samples available*" {r LATENCY GRAPH command}
    }

    test "LATENCY HISTOGRAM and latencystats describe each command's durations" {
        r CONFIG RESETSTAT
        r pipeline {{DEBUG SLEEP 0} {DEBUG SLEEP 0.02} {CONFIG GET hz}}
        set histograms [r LATENCY HISTOGRAM debug config get nothing]
        assert_equal {config|get config|resetstat debug|sleep} [lsort [dict keys $histograms]]
        lassign [lrange [dict get $histograms debug|sleep histogram_usec] end-1 end] top count
        assert {$top >= 20000 && $count == 2 && [dict get $histograms debug|sleep calls] == 2}
        r CONFIG SET latency-tracking-info-percentiles "0 99.9"
        assert {[regexp {^p0=([\d.]+),p99.9=([\d.]+)$} [info_field latency_percentiles_usec_debug|sleep] -> low high]}
        assert {$low <= $high && $high >= 20000}
        r CONFIG SET latency-tracking no
        r GET a
        assert_equal {} [r LATENCY HISTOGRAM get]
    }

    test "commandstats and errorstats tell rejected calls from failed ones" {
        r SET text abc
        r CONFIG RESETSTAT
        foreach request {{INCR number} {INCR text} INCR {LPOP text}} {
            catch {r {*}$request}
        }
        assert_match "calls=2,usec=*,usec_per_call=*,rejected_calls=1,failed_calls=1" [info_field cmdstat_incr]
        assert_equal {count=2 count=1 3} [lmap field {errorstat_ERR errorstat_WRONGTYPE total_error_replies} {
            info_field $field
        }]
        r CONFIG RESETSTAT
        assert_no_match *incr* [r INFO commandstats]
        assert_no_match *errorstat_* [r INFO errorstats]
    }

    test "invented error codes neither break nor swell INFO" {
        r CONFIG RESETSTAT
        for {set i 0} {$i < 200} {incr i} {
            catch {r EVAL {return {err = ARGV[1] .. ' failed'}} 0 A:B,$i}
        }
        assert_equal count=1 [info_field errorstat_A_B_0]
        assert_equal 128 [regexp -all errorstat_ [r INFO errorstats]]
        assert_equal 200 [info_field total_error_replies]
    }
}
