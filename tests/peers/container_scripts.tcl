# The container's entry point and probes, outside a container. A mock of pidof shows them only our own server.

source tests/rdb/helpers.tcl

set scripts $root/src/packaging/container
set mocks [temp_dir]
set path [list PATH $mocks:$scripts:$build:$env(PATH) REDOUBT_CONFIG $scripts/redis.conf]

proc start_as_container {folder port environment args} {
    set process [spawn [list redoubt-start --port $port --bind 127.0.0.1 {*}$args] -cwd $folder -env [list {*}$::path {*}$environment]]
    wait_for {![catch {connect -port $port}]}
    return $process
}

proc probe {question port {environment {}}} {
    dict get [run_program [list redoubt-probe $question -p $port] -env [list {*}$::path {*}$environment]] status
}

proc mock_pidof {args} {
    file attributes [write_file $::mocks/pidof "#!/bin/sh\necho $args\n"] -permissions +x
}

test "the entry point sets any password, keeps a key across a kill, and stops cleanly" {
    set password "a \"b\" \\n \$c #'"
    set folder [temp_dir]
    set port [free_port]
    set secret [write_file [temp_dir]/secret $password\r\n]
    foreach environment [list [list REDOUBT_PASSWORD $password] [list REDOUBT_PASSWORD_FILE $secret]] {visits end status} {1 KILL SIGKILL 2 TERM 0} {
        set process [start_as_container $folder $port $environment]
        wait_for {[probe ready $port $environment] == 0}
        assert_equal 1 [probe ready $port]
        assert_equal [list OK $visits] [[connect -port $port] pipeline [list [list AUTH $password] {INCR visits}]]
        $process signal $end
        assert_equal $status [$process wait]
    }
}

test "naming the server or a config file, as for Redis's image, keeps the log and the password" {
    set config [write_file [temp_dir]/own.conf "appendonly yes\ndatabases 3\n"]
    foreach {words databases} [list redoubt-server 16 redis-server 16 [list redis-server $config] 3 [list $config] 3] {
        set port [free_port]
        set process [spawn [list redoubt-start {*}$words --port $port --bind 127.0.0.1] -cwd [temp_dir] \
            -env [list {*}$path REDOUBT_PASSWORD secret]]
        wait_for {[string match "*Ready to accept*" [$process output]] || ![$process alive]}
        assert_equal [list OK {appendonly yes} [list databases $databases]] \
            [[connect -port $port] pipeline {{AUTH secret} {CONFIG GET appendonly} {CONFIG GET databases}}]
    }
    assert_match "status 0 stdout ?Redoubt *" [run_program {redoubt-start redis-server --version} -env $path]
}

test "an empty password stops the start, and a command runs in place of the server" {
    set command [list redoubt-start --port [free_port] --bind 127.0.0.1]
    assert_match "status 1 *is empty*" [run_program $command -env [list {*}$path REDOUBT_PASSWORD ""] -cwd [temp_dir]]
    assert_match "status 0 stdout ?redoubt-cli *" [run_program {redoubt-start redoubt-cli --version} -env $path]
}

test "a loading server is alive and not ready" {
    mock_pidof
    set server [start_server {enable-debug-command yes}]
    $server pipeline {{DEBUG POPULATE 100000 key 100} SAVE}
    $server kill
    $server start {key-load-delay 1000 loading-process-events-interval-bytes 1024} -wait port
    assert_equal {1 0} [list [probe ready [$server port]] [probe alive [$server port]]]
    assert_equal 1 [$server field loading]
}

test "a silent server is alive only while it reads or writes" {
    set server [start_server]
    $server signal STOP
    set writer [spawn {sh -c {while :; do echo; sleep 0.1; done}}]
    mock_pidof [$writer pid]
    assert_equal 0 [probe alive [free_port]]
    mock_pidof [$server pid]
    assert_equal 1 [probe alive [$server port]]
}
