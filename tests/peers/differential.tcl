# Random commands get the same replies, cause the same keyspace events and leave the same data as in Redis.
# DIFFERENTIAL_COMMANDS sets how many there are in all, and --seed which.

source tests/random/helpers.tcl
source tests/peers/differential/compare.tcl

set total [expr {[info exists env(DIFFERENTIAL_COMMANDS)] ? $env(DIFFERENTIAL_COMMANDS) : 240000}]

# Those that need another server, or touch no data, are tested elsewhere.
proc data_commands {server} {
    set categories {keyspace string list set hash sortedset stream bitmap hyperloglog geo transaction}
    set names [concat {*}[lmap category $categories {$server COMMAND LIST FILTERBY ACLCAT $category}]]
    lsearch -all -inline -not -regexp $names {^(migrate|wait|waitaof|pfselftest|.*\|help)$}
}

# OBJECT answers FREQ under one kind of policy, and IDLETIME under the other.
foreach {protocol policy refused} {2 noeviction object|freq 3 allkeys-lfu object|idletime} {
    foreach {limits encodings} [list default {} small $small_encodings] {
        test "random commands on RESP$protocol, with $limits encoding limits" {
            set directives [list enable-debug-command yes notify-keyspace-events EAnm hz 500 \
                maxmemory-policy $policy {*}$encodings]
            pair_twins [start_server $directives] [start_redis $directives] $protocol
            # Keys then expire at the same commands on both. The flushes are rare among random commands.
            compare_steps {{{DEBUG SET-ACTIVE-EXPIRE 0} FLUSHALL FLUSHDB}}
            compare_commands [expr {$total / 4}]
            set names [lsearch -all -inline -not -exact [data_commands [ours server]] $refused]
            assert_equal {} [never_succeeded [ours server] $names]
        }
    }
}
