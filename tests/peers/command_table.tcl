# The command table says what Redis's says, which clients and proxies rely on to find keys and route commands.

source tests/random/helpers.tcl

set ours [start_server]
set redis [start_redis]

# A dict from each command and subcommand to its fields. The notes of key specifications are prose.
proc read_table {server} {
    set table {}
    foreach command [$server COMMAND] {
        foreach entry [list $command {*}[lindex $command 9]] {
            lassign $entry name arity flags first last step categories tips specs
            dict set table $name [list arity $arity flags $flags range [list $first $last $step] \
                categories $categories tips $tips specs [lmap spec $specs {dict remove $spec notes}]]
        }
    }
    return $table
}

set our_table [read_table $ours]
set redis_table [read_table $redis]

proc names_only_in {table other} {
    lsort [dict keys [dict remove $table {*}[dict keys $other]]]
}

test "we have Redis's commands, but for the subcommands of CLUSTER" {
    assert_equal {} [lsearch -all -inline -not [names_only_in $redis_table $our_table] cluster|*]
}

# Where both have a command, we follow Redis.
set later_table [dict merge [read_table [start_peer valkey-9.1]] [read_table [start_peer redis-8.8]]]

test "our other commands are those of later releases, and DEBUG's subcommands" {
    assert_equal {} [lsearch -all -inline -not [names_only_in $our_table $later_table] debug|*]
}

test "the commands that came after 7.2 have their peer's arity, flags, keys and categories" {
    set unexplained {}
    foreach name [lsearch -all -inline -not [names_only_in $our_table [read_table [start_peer redis-7.2]]] debug|*] {
        foreach field {arity flags range categories} {
            lassign [lmap table [list $our_table $later_table] {dict get $table $name $field}] value expected
            if {$value ne $expected} {
                lappend unexplained "$name has $field {$value} for {$expected}"
            }
        }
    }
    assert_equal "" [join $unexplained \n]
}

test "we have every command of Redis 7.4, as redis_version says, but for the subcommands of CLUSTER" {
    set missing {}
    dict for {name docs} [[start_peer redis-8.8] COMMAND DOCS] {
        set subcommands [expr {[dict exists $docs subcommands] ? [dict get $docs subcommands] : {}}]
        foreach {name docs} [list $name $docs {*}$subcommands] {
            if {[dict exists $docs since] && [package vcompare [dict get $docs since] 8] < 0 &&
                ![dict exists $our_table $name] && ![string match cluster|* $name]} {
                lappend missing $name
            }
        }
    }
    assert_equal {{} 7.4.0} [list $missing [$ours field redis_version]]
}

test "arities, flags, keys, categories and tips differ only where 7.2 changed them" {
    set changed {
        arity {command|getkeys command|getkeysandflags zrank zrevrank}
        flags {blmove blpop brpop brpoplpush bzpopmax bzpopmin wait}
        tips {
            acl|deluser acl|save acl|setuser config|resetstat config|rewrite latency|reset msetnx randomkey scan
            client|setname
        }
    }
    if {![is_redis_7_0]} {
        set changed {}
    }
    # CLUSTER has no subcommands here, so it has their flags.
    dict lappend changed flags cluster
    set unexplained {}
    dict for {name fields} [dict remove $our_table {*}[names_only_in $our_table $redis_table]] {
        dict for {field value} $fields {
            set expected [dict get $redis_table $name $field]
            if {$value ne $expected && !([dict exists $changed $field] && $name in [dict get $changed $field])} {
                lappend unexplained "$name has $field {$value} for {$expected}"
            }
        }
    }
    assert_equal "" [join $unexplained \n]
}

test "the keys of random commands, and their flags" {
    speak_only_to installed
    set questions [lmap _ [lrepeat 5000 {}] {
        set command [generator::command]
        # Redis finds no keys in a PFMERGE without sources, and 7.0 refuses a command without arguments.
        if {[lindex $command 0] eq "PFMERGE" && [llength $command] == 2} continue
        if {[is_redis_7_0] && [llength $command] == 1} continue
        list COMMAND [random_choice {GETKEYS GETKEYSANDFLAGS}] {*}$command
    }]
    foreach question $questions our_keys [$ours pipeline $questions] redis_keys [$redis pipeline $questions] {
        assert_equal $redis_keys $our_keys $question
    }
}
