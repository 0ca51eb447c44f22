# Job queues, unchanged, across a rewrite, a kill -9 and a restart of the server.
#
# A job's name says how it behaves: "delayed" ones are scheduled for later, "flaky" ones fail once and are
# retried after a delay, and "held" runs until the test releases it. Jobs leave NAME.started and NAME.done in
# a folder, so what ran is known without asking the server.
#
# The server dies while the worker is inside "held". RQ, Celery and Sidekiq pop a job before they record that
# they have it, so on any server they lose a job whose pop is in flight at that moment.

proc numbered {kind first last} {
    for {set names {}} {$first <= $last} {incr first} {
        lappend names $kind$first
    }
    return $names
}

proc unfinished {folder names} {
    lmap name $names {
        if {[file exists $folder/$name.done]} continue
        set name
    }
}

# Workers fork, so each gets a process group that ends with the test.
proc start_worker {command options} {
    set worker [spawn [list setsid {*}$command work] {*}$options]
    defer catch [list send_signal "-- -[$worker pid]" KILL]
    return $worker
}

proc wait_for_jobs {worker condition} {
    try {
        uplevel 1 [list wait_for $condition 90]
    } trap ASSERTION {message} {
        fail "$message\n[string range [$worker output] end-3000 end]"
    }
}

foreach {queue command} {
    RQ {/usr/bin/python3 rq_app.py}
    Celery {/usr/bin/python3 celery_app.py}
    Sidekiq {ruby sidekiq_app.rb}
    BullMQ {node bullmq_app.js}
} {
    test "$queue loses no job across kill -9" {
        set server [start_server {appendonly yes}]
        set folder [temp_dir]
        set options [list -cwd tests/peers/apps \
            -env [list REDIS_PORT [$server port] JOB_FOLDER $folder PYTHONDONTWRITEBYTECODE 1]]
        set early [concat [numbered plain 1 20] [numbered flaky 1 3] [numbered delayed 1 3]]
        set late [concat [numbered plain 21 40] [numbered flaky 4 6] [numbered delayed 4 6]]
        set names [concat $early held $late]

        set result [run_program [list {*}$command enqueue {*}$names] {*}$options]
        assert_equal 0 [dict get $result status] [dict get $result output]
        r BGREWRITEAOF
        set worker [start_worker $command $options]
        wait_for_jobs $worker {[file exists $folder/held.started]}
        assert_equal [numbered plain 21 40] [unfinished $folder [numbered plain 1 40]]

        $server kill
        $server start
        write_file $folder/release ""
        wait_for_jobs $worker {[llength [unfinished $folder $names]] == 0}
        assert_no_match "*unknown*" [string tolower [$worker output]]
    }
}
