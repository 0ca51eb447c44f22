# redoubt-check-aof.
source tests/aof/helpers.tcl
source tests/rdb/helpers.tcl

# Runs the checker on the current server's log, expects an exit status, and returns the output.
proc check {status args} {
    check_file $status [log_path] $args
}

proc check_file {status path {arguments {}} args} {
    set result [run_program [list [program check-aof] {*}$arguments $path] {*}$args]
    assert_equal $status [dict get $result status] [dict get $result output]
    dict get $result output
}

proc log_of {directives args} {
    start_server [dict merge {appendonly yes appendfsync always} $directives]
    foreach command $args {
        r {*}$command
    }
    [server] stop
    read_file [log_path]
}

proc edit_log {args} {
    set before [read_file [log_path]]
    write_file [log_path] [string map $args $before]
    assert_not_equal $before [read_file [log_path]]
    read_file [log_path]
}

proc saved_file {label} {
    read_file [[server] dir]/[files_like *.$label-*]
}

proc start_and {args} {
    [server] start
    r {*}$args
}

# Runs the command that the server's refusal gives, as a user would paste it into a shell in another folder.
proc follow_refusal {option {directives {}}} {
    set refusal [[server] start_fails $directives]
    assert {[regexp "`redoubt-(check-aof $option \[^`\]*)`" $refusal -> command]} $refusal
    set result [run_program [list sh -c "[file normalize $::build]/redoubt-$command"] -input y\n -cwd /]
    assert_equal 0 [dict get $result status] [dict get $result output]
}

# A log with one batch for each of three seconds.
proc write_timed_log {} {
    new_server {appendonly yes}
    write_file [log_path] [join [list "#REDOUBT-AOF:1\r\n" \
        "#TS:1700000000\r\n#B:1\r\n" [encode_commands {SELECT 0} {SET user:1 a} [list SET odd "\x1b\n\xff"]] \
        "#TS:1700000060\r\n#B:2\r\n" [encode_commands {SELECT 2} MULTI {SET user:2 b} {INCR n} EXEC] \
        "#TS:1700000120\r\n#B:3\r\n" [encode_commands FLUSHALL]] ""]
    check 0 --reseal
    file delete [[server] dir]/[files_like *.backup-*]
    read_file [log_path]
}

# --- Checking ---

test "a sound log is counted" {
    log_of {} {SET a 1} {SET b 2}
    assert_match "*: OK, [file size [log_path]] bytes\ncommands=3 batches=3 without_checksum=0 first=2*" [check 0]
    [server] start
    rewrite
    assert_match "*preamble: * keys=2 *commands=0 *" [check 0]
}

test "the checker and the server agree on each changed byte" {
    set sound [log_of {} {SET a 1} {SET b 2}]
    for {set at 0} {$at < [string length $sound]} {incr at 7} {
        write_file [log_path] [string replace $sound $at $at z]
        set result [run_program [list [program check-aof] [log_path]]]
        set status [dict get $result status]
        lappend statuses $status
        if {$status == 1} {
            regexp {at offset \d+: [^\n]*} [dict get $result output] fault
            assert {[string first $fault [[server] start_fails]] >= 0} $fault
        } else {
            [server] start
            assert_equal [expr {$status == 3}] [expr {[info_field aof_torn_tail_bytes] > 0}]
            [server] kill
        }
    }
    lsort -unique $statuses
} {0 1 3}

foreach {command cause} {
    {NOSUCH a} "unknown command 'NOSUCH'"
    {SET a} "wrong number of arguments for 'SET'"
    SHUTDOWN "administrative command 'SHUTDOWN'"
    {SELECT 16} "'databases' is too low for database '16'"
    {MOVE a 17} "'databases' is too low for database '17'"
    {SWAPDB 0 18} "'databases' is too low for database '18'"
    {COPY a 99 DB 19} "'databases' is too low for database '19'"
} {
    test "the checker and the server refuse $command alike" {
        new_server {appendonly yes}
        set good [encode_commands {SET a 1}]
        write_file [log_path] $good[encode_commands $command]
        set expected "*the command at offset [string length $good] is refused: $cause*"
        assert_match $expected [check 1]
        assert_match $expected [[server] start_fails]
    }
}

test "a damaged preamble and a later format are refused, and not cut" {
    log_of {} {SET a value1}
    set bytes [edit_log AOF:1: AOF:2:]
    assert_match "*later version*untouched*" [check 1 --fix --yes]
    assert_match "*later version*untouched*" [check 1 --reseal]
    edit_log AOF:2: AOF:1:
    [server] start
    rewrite
    [server] kill
    set bytes [edit_log value1 value2]
    assert_match "*snapshot at its start is refused*" [check 1 --fix --yes]
    assert_equal [list appendonly.aof $bytes] [folder_contents [[server] dir]]
}

foreach header {REDIS0015 VALKEY081} {
    test "a preamble that begins $header is called too new, not damaged, and is never cut" {
        set folder [temp_dir]
        write_file $folder/appendonly.aof $header\xff
        set advice "*Redoubt reads *rewrite the log with aof-use-rdb-preamble no*"
        assert_match $advice [[new_server {appendonly yes} -dir $folder] start_fails]
        assert_match $advice [check_file 1 $folder/appendonly.aof {--fix --yes}]
        assert_equal [list appendonly.aof $header\xff] [folder_contents $folder]
    }
}

test "bad arguments change nothing" {
    set bytes [write_timed_log]
    foreach arguments {
        --nonsense {--fix --reseal} {--since 5} {--truncate-to-offset -1} {--databases x} another-file
        {--truncate-to-timestamp yesterday} {--truncate-to-timestamp 2023-02-30}
        {--truncate-to-timestamp 2023-11-14T25:00} {--truncate-to-timestamp 2023-11-14T22:14:00+1}
    } {
        check 2 {*}$arguments
    }
    check_file 2 [temp_dir]
    check_file 2 [temp_dir]/missing --fix
    assert_equal [list appendonly.aof $bytes] [folder_contents [[server] dir]]
}

test "a manifest's files are all checked, and only the last is cut" {
    set folder [folder_with $::fixtures/redis-7.4.1/aof-preamble/appendonlydir]/appendonlydir
    set manifest $folder/appendonly.aof.manifest
    set last [glob $folder/*.incr.aof]
    set sound [read_file $last]
    assert_match "*base.rdb: OK*incr.aof: OK*" [check_file 0 $manifest]
    append_file $last "*2\r\n"
    assert_match "*torn tail from offset [string length $sound]:*" [check_file 3 $manifest]
    check_file 0 $manifest {--fix --yes}
    assert_equal $sound [read_file $last]

    append_file $manifest "file next seq 9 type i\n"
    assert_match "*it names*next: No such file*" [check_file 1 $manifest]
    write_file $folder/next ""
    append_file $last "*2\r\n"
    assert_match "*Later files continue*" [check_file 1 $manifest {--fix --yes}]
    assert_equal "$sound*2\r\n" [read_file $last]
}

# --- Listing ---

test "--list gives time, database and offset, and escapes bytes" {
    set bytes [write_timed_log]
    set lines [split [string trim [check 0 --list]] \n]
    assert_equal 9 [llength $lines]
    assert_equal "2023-11-14T22:13:20Z db0 [string first [encode_command SET odd \x1b\n\xff] $bytes] \"SET\" \"odd\" \"\\x1b\\n\\xff\"" \
        [lindex $lines 2]
    assert_equal "2023-11-14T22:15:20Z db2 [string first [encode_command FLUSHALL] $bytes] \"FLUSHALL\"" \
        [lindex $lines end]
}

test "--list filters by time and pattern" {
    write_timed_log
    foreach {arguments expected} {
        {--match flush*} FLUSHALL
        {--match user:?} {SET SET}
        {--match USER:?} {}
        {--since 1700000061} FLUSHALL
        {--until 2023-11-14T22:14:19Z} {SELECT SET SET}
        {--since 2023-11-14T23:14:20.5+01:00 --until 2023-11-14T17:14:20-0500 --match n} INCR
        {--since {2023-11-15 00:15}} FLUSHALL
        {--until 2023-11-15} {}
    } {
        set output [check_file 0 [log_path] [list --list {*}$arguments] -env {TZ EET-2}]
        assert_equal $expected [lmap {- name} [regexp -all -inline {\d "(\w+)"} $output] {set name}] $arguments
    }
}

# --- Cutting ---

test "--fix asks, and saves what it cuts" {
    log_of {} {SET a value1} {SET b value2} {SET c value3}
    set damaged [edit_log value2 valueX]
    file attributes [log_path] -permissions 0600
    foreach answer {"" n\n yeah\n} {
        assert_match "*damaged at offset*It keeps 2 command*y/N*untouched*" [check_file 1 [log_path] --fix -input $answer]
    }
    assert_equal [list appendonly.aof $damaged] [folder_contents [[server] dir]]
    follow_refusal --fix
    assert_equal $damaged [read_file [log_path]][saved_file cut]
    assert_equal 00600 [file attributes [[server] dir]/[files_like *.cut-*] -permissions]
    start_and MGET a b c
} {value1 {} {}}

test "the refusal's command works in an odd folder, with more databases" {
    set folder "[temp_dir]/it's \$here"
    file mkdir $folder
    file link [set link [temp_dir]/link] $folder
    start_server {appendonly yes databases 32 aof-load-truncated no} -dir $link
    r pipeline {{SELECT 20} {SET a 1}}
    [server] stop
    append_file [log_path] "*2\r\n"
    follow_refusal --fix
    start_and INFO keyspace
} *db20:keys=1*

test "--fix cuts a refused command with its transaction" {
    new_server {appendonly yes}
    write_file [log_path] [encode_commands {SET a 1} MULTI {SET b 2} NOSUCH EXEC {SET c 3}]
    check 0 --fix --yes
    assert_equal [encode_commands {SET a 1}] [read_file [log_path]]
}

test "FLUSHALL by mistake is undone by --truncate-to-timestamp" {
    start_server {appendonly yes}
    r MSET a 1 b 2
    set before [clock seconds]
    wait_for {[clock seconds] > $before}
    r FLUSHALL
    [server] stop
    set whole [read_file [log_path]]
    check 0 --truncate-to-timestamp $before
    assert_equal $whole [saved_file backup]
    [server] start
    r SET c 3
    crash_and_start
    r MGET a b c
} {1 2 3}

test "--truncate-to-timestamp takes ISO 8601, and keeps that second" {
    set whole [write_timed_log]
    assert_match "*nothing to cut*" [check 0 --truncate-to-timestamp 2023-11-14T22:15:20Z]
    assert_match "*nothing before that point*" [check 2 --truncate-to-timestamp 2023-11-14T22:13:19Z]
    assert_equal [list appendonly.aof $whole] [folder_contents [[server] dir]]
    check 0 --truncate-to-timestamp 2023-11-14T22:14:20Z
    start_and INFO keyspace
} *db0:keys=2*db2:keys=2*

test "--truncate-to-offset cuts at the start of the batch" {
    set whole [write_timed_log]
    check 0 --truncate-to-offset [lindex [check 0 --list --match incr] 2]
    assert_equal [string range $whole 0 [string first #B:2: $whole]-1] [read_file [log_path]]
    assert_equal $whole [saved_file backup]
}

test "in a classic log a cut falls between commands, outside transactions, and needs times to go by them" {
    log_of {aof-checksum no} {SET a 1} MULTI {INCR a} {INCR b} EXEC {SET c 1} {SET d 1}
    assert_match "*records no times*" [check 2 --truncate-to-timestamp 1700000000]
    check 0 --truncate-to-offset [lindex [check 0 --list --match d] 2]
    assert_match *[encode_command SET c 1] [read_file [log_path]]
    check 0 --truncate-to-offset [lindex [check 0 --list --match b] 2]
    assert_equal [encode_commands {SELECT 0} {SET a 1}] [read_file [log_path]]
}

foreach preamble {yes no} {
    test "no cut reaches back before a rewrite (preamble $preamble)" {
        start_server [list appendonly yes aof-use-rdb-preamble $preamble]
        r pipeline [lmap n [numbers 8] {list SET key$n [random_bytes 100000]}]
        rewrite
        [server] stop
        assert_match *aof-keep-generations* [check 2 --truncate-to-timestamp 1700000000]
        assert_match *aof-keep-generations* [check 2 --truncate-to-offset 700000]
        assert_equal appendonly.aof [files_like *]
    }
}

test "nothing is changed while a server holds the log" {
    start_server {appendonly yes}
    r SET a 1
    foreach arguments {{--fix --yes} --reseal {--truncate-to-offset 100} {--truncate-to-timestamp 1}} {
        assert_match "*in use by another process, pid [[server] pid].*" [check 2 {*}$arguments]
    }
    assert_match *SET* [check 0 --list]
}

# --- Resealing ---

foreach preamble {yes no} {
    test "a FLUSHALL removed by hand is refused until --reseal (preamble $preamble)" {
        start_server [list appendonly yes aof-use-rdb-preamble $preamble]
        fill_every_type
        rewrite
        r pipeline {MULTI {SET text "#B:1:0\r\n"} {INCR n} EXEC}
        set expected [describe_every_type]
        r FLUSHALL
        [server] stop
        set edited [edit_log [encode_command FLUSHALL] \n]
        file attributes [log_path] -permissions 0640
        follow_refusal --reseal
        assert_equal $edited [saved_file backup]
        assert_equal 00640 [file attributes [log_path] -permissions]
        assert_match "*without_checksum=0 *" [check 0]
        [server] start
        assert_equal $expected [describe_every_type]
        r INCR n
        crash_and_start
        r GET n
    } 2
}

test "a removal is not taken for a torn tail, though nothing vouches for its batch" {
    start_server {appendonly yes appendfsync no}
    foreach command {{SET a 1} FLUSHALL {SET b 2}} {
        r {*}$command
    }
    [server] kill
    edit_log [encode_command FLUSHALL] ""
    follow_refusal --reseal
    start_and MGET a b
} {1 2}

test "--reseal mends a removed batch, and leaves a sound log alone" {
    regsub {#B:2:[^#]*} [log_of {} {SET a 1} FLUSHALL {SET b 2}] "" edited
    write_file [log_path] $edited
    follow_refusal --reseal
    assert_match "*nothing to reseal*" [check 0 --reseal]
    start_and MGET a b
} {1 2}

test "--reseal refuses an edit that breaks a command or a transaction" {
    set sound [log_of {} {SET a value1} MULTI {INCR b} {INCR c} EXEC]
    foreach {from to cause} [list value1 longer-value "not a whole command" INCR INCX "unknown command" \
        [encode_command EXEC] "" "offset [string first [encode_command MULTI] $sound]: this MULTI has no EXEC"] {
        write_file [log_path] $sound
        set edited [edit_log $from $to]
        assert_match *$cause*untouched* [check 1 --reseal]
        assert_equal [list appendonly.aof $edited] [folder_contents [[server] dir]]
    }
}
