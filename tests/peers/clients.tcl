# Client libraries, unchanged, against a server with the log on.

with_server {appendonly yes} {
    set environment [list REDIS_PORT [[server] port] PYTHONDONTWRITEBYTECODE 1]
    foreach {library command checks} {
        redis-py {/usr/bin/python3 redis_py_client.py} {pipelines locks pubsub introspection}
        node {node node_clients.js} {resp3Types resp3Pushes ioredisCommands ioredisReconnection}
    } {
        foreach check $checks {
            test "$library: $check" {
                r FLUSHALL
                set result [run_program [list {*}$command $check] -env $environment -cwd tests/peers/apps]
                assert_equal ok\n [dict get $result stdout] [dict get $result stderr]
            }
        }
    }
}
