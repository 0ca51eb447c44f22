# A real job queue: BullMQ adds jobs and finishes them, with the log on.

proc queue_rate {policy side} {
    set apps $::root/tests/peers/apps
    if {[auto_execok node] eq "" || ![file exists $apps/node_modules/bullmq]} {
        skip "needs node, and `npm ci` in tests/peers/apps"
    }
    set server [start_side $side [list {*}$::LOGGED appendfsync $policy]]
    while 1 {
        settle
        set result [run_program [list node bullmq_rate.js [$server port] 5000] -cwd $apps -timeout 120]
        assert_equal 0 [dict get $result status] [dict get $result output]
        yield [string trim [dict get $result stdout]]
    }
}

case {queue-bullmq jobs/s {>= 1}} queue_rate everysec
