# What dashboards read, beside the installed Redis.
package require http

proc info_names {server} {
    lmap line [regexp -all -inline -line {^\w+:} [$server INFO]] {string trimright $line :}
}

proc scrape {port} {
    set response [http::geturl http://127.0.0.1:$port/metrics -timeout 30000]
    defer http::cleanup $response
    http::data $response
}

test "INFO and MEMORY STATS have every field of Redis's" {
    set ours [start_server {appendonly yes}]
    set theirs [start_redis {appendonly yes}]
    set known [concat [info_names $ours] [dict keys [$ours MEMORY STATS]]]
    set wanted [concat [info_names $theirs] [dict keys [$theirs MEMORY STATS]]]
    assert {[llength $wanted] > 150}
    assert_equal {} [lmap name $wanted {expr {$name in $known ? [continue] : $name}}]
}

test "the Prometheus exporter scrapes without an error" {
    start_server {appendonly yes slowlog-log-slower-than 0}
    r SET visits 7 EX 1000
    r XADD events * kind login
    r XGROUP CREATE events workers 0
    set port [free_port]
    set exporter [spawn [list prometheus-redis-exporter -redis.addr redis://127.0.0.1:[[server] port] \
        -web.listen-address 127.0.0.1:$port -include-config-metrics -include-system-metrics -export-client-list \
        -check-keys visits -check-streams events]]
    wait_for {![catch {close [socket 127.0.0.1 $port]}]}
    set metrics [split [scrape $port] \n]
    foreach line {
        {redis_up 1} {redis_exporter_last_scrape_error{err=""} 0} {redis_aof_enabled 1} {redis_db_keys{db="db0"} 2}
        {redis_key_value{db="db0",key="visits"} 7} {redis_commands_total{cmd="xadd"} 1}
        {redis_stream_groups{db="db0",stream="events"} 1}
    } {
        assert {$line in $metrics} "($line)"
    }
    assert_no_match *level=error* [$exporter output]
}
