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

test "our other commands are those of 7.2, and DEBUG's subcommands" {
    assert_equal [expr {[is_redis_7_0] ? {client|no-touch client|setinfo waitaof} : {}}] \
        [lsearch -all -inline -not [names_only_in $our_table $redis_table] debug|*]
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
