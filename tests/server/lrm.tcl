# The lrm policies evict what was changed least recently, however often it is read.

proc restore_idle {key seconds {ttl 0}} {
    r RESTORE $key $ttl $::payload REPLACE IDLETIME $seconds
}

with_server {maxmemory-policy allkeys-lrm maxmemory-samples 64} {
    r SET model [string repeat x 100000]
    set payload [r DUMP model]

    test "a change makes a key recent, and a read or a refused change does not" {
        foreach {command is_recent} {
            {GET k} 0 {TOUCH k} 0 {SET k 1 NX} 0 {APPEND k x} 1 {SET k 1} 1 {EXPIRE k 1000} 1
        } {
            restore_idle k 5000
            r {*}$command
            assert_equal $is_recent [expr {[r OBJECT IDLETIME k] < 5000}] $command
        }
    }

    foreach {policy victim} {allkeys-lrm oldest volatile-lrm old} {
        test "$policy evicts $victim" {
            r pipeline [list FLUSHALL {CONFIG SET maxmemory 0} [list CONFIG SET maxmemory-policy $policy]]
            restore_idle oldest 9000
            restore_idle old 8000 100000000
            restore_idle recent 7000 100000000
            r MGET oldest old
            set limit [info_field used_memory]
            r CONFIG SET maxmemory $limit
            while {[r DBSIZE] == 3} {
                r CONFIG SET maxmemory [incr limit -10000]
            }
            assert_equal [lsearch -all -inline -not {old oldest recent} $victim] [lsort [r KEYS *]]
        }
    }
}
