# Replies, messages and scripts obey their limits while they are being built.

source tests/types/collection_helpers.tcl

proc peak_resident_megabytes {} {
    regexp {VmHWM:\s+(\d+) kB} [read_file /proc/[[server] pid]/status] -> kilobytes
    expr {$kilobytes / 1024}
}

proc assert_peak_below {megabytes} {
    if {![is_sanitized]} {
        assert_between 0 $megabytes [peak_resident_megabytes]
    }
}

# Sends a request that must get its client closed for its output, and waits for the server to be free again.
proc assert_closes {client args} {
    $client send {*}$args
    $client wait_closed
    assert_equal 1 [info_field client_output_buffer_limit_disconnections]
}

proc start_limited {} {
    start_server {client-output-buffer-limit "normal 1mb 0 0" enable-debug-command yes}
}

proc fill_stream {count} {
    r EVAL {for i = 1, tonumber(ARGV[1]) do redis.call('XADD', 'events', '*', 'n', i) end} 0 $count
}

test "messages that a client publishes to itself count towards its limit" {
    start_server {client-output-buffer-limit "pubsub 8mb 0 0"}
    set client [connect -resp 3]
    for {set stars 1} {$stars <= 200} {incr stars} {
        $client PSUBSCRIBE c[string repeat * $stars]
    }
    assert_closes $client PUBLISH ch [string repeat x 1000000]
    assert_peak_below 50
}

test "a line for MONITOR is not built beyond the monitor's limit" {
    start_limited
    set monitor [connect]
    $monitor MONITOR
    r EXISTS [string repeat \x01 8000000]
    $monitor wait_closed
    assert_peak_below 28
}

test "a long line for MONITOR arrives whole" {
    start_server
    set monitor [connect]
    $monitor MONITOR
    r EXISTS [string repeat a\n 20000] "" b
    assert_equal "\"EXISTS\" \"[string repeat {a\n} 20000]\" \"\" \"b\"" [string trim [lindex [split [$monitor read] \]] 1]]
}

test "XREAD stops when its client is closed" {
    start_limited
    fill_stream 50000
    assert_closes [connect] XREAD STREAMS {*}[lrepeat 100000 events] {*}[lrepeat 100000 0]
}

test "XREADGROUP stops delivering when its client is closed" {
    start_limited
    fill_stream 1000
    r XGROUP CREATE events workers 0
    r XREADGROUP GROUP workers one STREAMS events >
    assert_closes [connect] XREADGROUP GROUP workers one STREAMS {*}[lrepeat 500 events] {*}[lrepeat 500 0]
    assert_between 2 50 [lindex [r XPENDING events workers - + 1] 0 3]
}

test "MIGRATE and DEBUG DIGEST-VALUE refuse to read one large value again and again" {
    set target [start_server]
    start_limited
    r SETRANGE large 1000000 x
    set repeats [lrepeat 400 large]
    assert_error "ERR keys that are named more than 16 times*" {
        r MIGRATE 127.0.0.1 [$target port] "" 0 1000 COPY REPLACE KEYS {*}$repeats
    }
    assert_error "ERR keys that are named more than 16 times*" {r DEBUG DIGEST-VALUE {*}$repeats}
}

test "a transaction whose client is closed skips its reads, and does all its writes" {
    start_limited
    r SETRANGE large 300000 x
    r CONFIG RESETSTAT
    set client [connect]
    $client pipeline [list MULTI {INCR writes} {*}[lrepeat 100 {GET large}] {INCR writes}]
    assert_closes $client EXEC
    assert_match "calls=4,*" [info_field cmdstat_get]
    assert_equal 2 [r GET writes]
}

test "the replies in a transaction share the limit of one reply" {
    start_server
    r SETRANGE large 4000000 x
    set client [connect]
    $client pipeline [list MULTI {*}[lrepeat 200 {GET large}]]
    assert_closes $client EXEC
    regexp {calls=(\d+)} [info_field cmdstat_get] -> calls
    assert_between 135 190 $calls
}

# Going on would take minutes.
test "COMMAND DOCS stops when its client is closed" {
    start_limited
    set client [connect]
    set count 4000000
    $client write "*[expr {$count + 2}]\r\n\$7\r\nCOMMAND\r\n\$4\r\nDOCS\r\n[string repeat "\$6\r\nclient\r\n" $count]"
    $client wait_closed
    assert_equal 1 [info_field client_output_buffer_limit_disconnections]
}

test "CLIENT LIST is not built beyond the limit" {
    start_limited
    r CLIENT SETNAME [string repeat x 100000]
    assert_closes [connect] CLIENT LIST ID {*}[lrepeat 2000 [r CLIENT ID]]
    assert_peak_below 30
}

test "a script that writes without end takes about twice script-max-memory" {
    start_server {appendonly yes appendfsync no script-max-memory 20mb}
    assert_error "*not enough memory for the script's commands*" {
        r EVAL {local value = string.rep('x', 1000000) while true do redis.call('SET', 'k', value) end} 0
    }
    regexp {calls=(\d+)} [info_field cmdstat_set] -> megabytes
    assert_between 19 23 $megabytes
    assert_peak_below 60
    [server] wait_for_log "took more than script-max-memory"
}

test "the reply of a script's command is held to script-max-memory" {
    start_server {script-max-memory 8mb}
    r SETRANGE large 1000000 x
    assert_error "*reply is too large*" {r EVAL {redis.call('MGET', unpack(KEYS))} 100 {*}[lrepeat 100 large]}
    assert_peak_below 30
    assert_equal 3 [r EVAL {return #redis.call('MGET', unpack(KEYS))} 3 large large large]
}

test "a queued transaction and the input behind it share client-query-buffer-limit" {
    start_server {client-query-buffer-limit 1mb}
    set client [connect]
    set request [list SET key [string repeat x 700000]]
    $client pipeline [list MULTI $request]
    catch {$client write [string range [encode_command {*}$request] 0 end-2]}
    $client wait_closed
}
