# Lists in the config file may be empty, as in Redis.

# Starts a server whose config file includes the lines, and has no save line of its own.
proc server_with_lines {lines} {
    set folder [temp_dir]
    write_file $folder/redis.conf $lines
    set port [free_port]
    spawn [list [program server] $folder/redis.conf --port $port --dir $folder]
    wait_for {![catch {connect -port $port} client]} 10
    return $client
}

test "a save line with no value adds no save points, and drops the default ones" {
    assert_equal {save {}} [[server_with_lines "save\n"] CONFIG GET save]
    assert_equal {save {900 5}} [[server_with_lines "save 900 5\nsave\n"] CONFIG GET save]
}

test "other lists may have no value too" {
    set client [server_with_lines "latency-tracking-info-percentiles\nclient-output-buffer-limit\n"]
    assert_equal "" [lindex [$client CONFIG GET latency-tracking-info-percentiles] 1]
    assert_match "*pubsub 33554432 *" [$client CONFIG GET client-output-buffer-limit]
}
