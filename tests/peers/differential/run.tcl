# Random commands get the same replies, cause the same keyspace events and leave the same data as in a peer.
# DIFFERENTIAL_COMMANDS sets how many there are in all, and --seed which.

source tests/random/helpers.tcl
source tests/peers/differential/compare.tcl

# Those that both servers have. Those that need another server, or touch no data, are tested elsewhere.
proc shared_data_commands {} {
    set categories {keyspace string list set hash sortedset stream bitmap hyperloglog geo transaction}
    set names [concat {*}[lmap category $categories {[ours server] COMMAND LIST FILTERBY ACLCAT $category}]]
    set theirs [[redis server] COMMAND LIST]
    lmap name [lsearch -all -inline -not -regexp $names {^(migrate|wait|waitaof|pfselftest|.*\|help)$}] {
        expr {$name in $theirs ? $name : [continue]}
    }
}

# `peer` is one of start_peer's, or "installed" for the Redis 7 on the path.
proc test_beside {peer total} {
    if {[info exists ::env(DIFFERENTIAL_COMMANDS)]} {
        set total $::env(DIFFERENTIAL_COMMANDS)
    }
    compare_with $peer
    # OBJECT answers FREQ under one kind of policy, and IDLETIME under the other.
    foreach {protocol policy refused} {2 noeviction object|freq 3 allkeys-lfu object|idletime} {
        foreach {limits encodings} [list default {} small $::small_encodings] {
            test "random commands on RESP$protocol, with $limits encoding limits" {
                set directives [list enable-debug-command yes notify-keyspace-events EAnm hz 500 \
                    maxmemory-policy $policy {*}$encodings]
                pair_twins [start_server $directives] \
                    [expr {$peer eq "installed" ? [start_redis $directives] : [start_peer $peer $directives]}] $protocol
                # Keys then expire at the same commands on both. The flushes are rare among random commands.
                compare_steps {{{DEBUG SET-ACTIVE-EXPIRE 0} FLUSHALL FLUSHDB}}
                compare_commands [expr {$total / 4}]
                set names [lsearch -all -inline -not -exact [shared_data_commands] $refused]
                assert_equal {} [never_succeeded [ours server] $names]
            }
        }
    }
}
