# Shared by the tests of deadlines on hash fields.

source tests/types/collection_helpers.tcl

# Unix milliseconds in the year 2096.
set ::far 4000000000000

proc field_list {names} {
    list FIELDS [llength $names] {*}$names
}

proc pairs_of {names} {
    concat {*}[lmap name $names {list $name 1}]
}

# Returns when the fields have become due. HPTTL removes nothing.
proc make_due {key names} {
    r HPEXPIRE $key 1 {*}[field_list $names]
    wait_for {[r HPTTL $key FIELDS 1 [lindex $names 0]] == -2}
}

# A test for each encoding, from an empty server that does not sweep.
proc test_in_both_encodings {name body} {
    foreach {size limit} {small 512 large 0} {
        uplevel 1 [list fresh_test "$name, in a $size hash" \
            "r pipeline {{CONFIG SET hash-max-listpack-entries $limit} {DEBUG SET-ACTIVE-EXPIRE 0}}\n$body"]
    }
}
