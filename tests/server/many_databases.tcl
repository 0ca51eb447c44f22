# The upkeep of thousands of databases.

proc set_in_every_database {count args} {
    set commands {}
    for {set id 0} {$id < $count} {incr id} {
        lappend commands [list SELECT $id] [list SET key value {*}$args]
    }
    r pipeline $commands
}

# A database has no average time to live until the sweep has been there.
proc swept_databases {} {
    regexp -all {avg_ttl=[1-9]} [r INFO keyspace]
}

with_server {databases 5000 hz 1 enable-debug-command yes} {
    test "a round of the sweep visits only some of many idle databases, and later rounds the rest" {
        r DEBUG SET-ACTIVE-EXPIRE 0
        set_in_every_database 5000 EX 10000
        r DEBUG SET-ACTIVE-EXPIRE 1
        wait_for {[swept_databases] > 0}
        assert {[swept_databases] < 5000}
        r CONFIG SET hz 500
        wait_for {[swept_databases] == 5000}
    }

    test "one database full of due keys is emptied among idle ones" {
        r CONFIG SET hz 500
        set_in_every_database 5000 EX 10000
        r EVAL {for i = 1, 50000 do redis.call('SET', i, 1, 'PX', 1) end} 0
        wait_for {[r DBSIZE] == 1}
    }
}
