# Sentinels that watch the primary "jobs". On a busy machine they would depose one that is merely slow, or stand still
# for 30 s after a delay of their own. So they take nobody for dead until they are alerted, and never enter TILT mode.

# Returns a connection to it, and its process.
proc start_sentinel {primary_port quorum {program redis-sentinel}} {
    set folder [temp_dir]
    set port [free_port]
    write_file $folder/sentinel.conf [join [list "port $port" "bind 127.0.0.1" "dir $folder" \
        "sentinel monitor jobs 127.0.0.1 $primary_port $quorum" \
        "sentinel down-after-milliseconds jobs 600000" "sentinel failover-timeout jobs 5000"] \n]\n
    set process [spawn [list $program $folder/sentinel.conf]]
    wait_for {[string match *+monitor* [$process output]]}
    set sentinel [connect -port $port]
    $sentinel SENTINEL DEBUG tilt-trigger 600000
    list $sentinel $process
}

# They look around and talk more often than they do by default.
proc hasten_sentinels {args} {
    foreach sentinel $args {
        $sentinel SENTINEL DEBUG info-period 300 publish-period 200 ask-period 200
    }
}

proc alert_sentinels {args} {
    foreach sentinel $args {
        $sentinel SENTINEL SET jobs down-after-milliseconds 2500
    }
}

# Waits until each is connected to both replicas, and has heard that their links are "ok" or "err".
proc wait_for_replica_links {status args} {
    foreach sentinel $args {
        wait_for {[llength [lsearch -all [$sentinel SENTINEL REPLICAS jobs] "* flags slave * master-link-status $status *"]] == 2}
    }
}
