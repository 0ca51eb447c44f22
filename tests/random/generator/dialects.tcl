# Which servers know a command, so that the generator can leave out what a peer in the test does not. It goes by
# the finished words, since a spoilt classic command can happen to be a newer one.

namespace eval generator {
    # Each pattern matches commands that Redis 7.2 does not have, and is followed by the peers that do.
    variable newer_words {
        {^H(P?EXPIRE(AT|TIME)?|P?TTL|PERSIST|GETEX|SETEX|GETDEL) } {redis-8.8 valkey-9.1}
        {^(MSETEX |SET .* IFEQ|XREAD .*\+|HSCAN .* NOVALUES)} {redis-8.8 valkey-9.1}
        {^(DELEX|DIGEST|INCREX|XDELEX|XACKDEL|XNACK|XCFGSET|XIDMPRECORD) } redis-8.8
        {^(SET .* IF(NE|DEQ|DNE)|BITOP .*(DIFF|ANDOR|ONE)|XREADGROUP .*CLAIM|Z.* AGGREGATE COUNT)} redis-8.8
        {^(SET .* IFEQ .* [NX]X|(XADD|XTRIM) .*(KEEPREF|DELREF|ACKED|IDMP))} redis-8.8
        {^(DELIFEQ |ZSCAN .* NOSCORES|GEO.* BYPOLYGON|HSETEX .* [NX]X |HP?EXPIRE.* XX [GL]T)} valkey-9.1
        {^BITCOUNT (\S+|. 1.) (\S+|. 1.) $} valkey-9.1
    }
    # Classic commands that leave other data on some peers, with those on which they do not. docs/differences.md
    # has the first two. Later releases refuse hexadecimal scores and the lowest count, and hold a group's reads to
    # what was added, and Valkey takes a negative offset for none.
    variable quirks {
        {^GEOADD .* (180|85.05112878) } {}
        {^LSET \S+ -?\d{10}} {}
        { \(?0x| ENTRIESREAD |^LREM .* -9223372036854775808 } installed
        {^Z.* LIMIT -} {installed redis-8.8}
    }
    variable unspoken {}
}

proc generator::leave_out {table peers} {
    variable unspoken
    defer set generator::unspoken $unspoken
    foreach {pattern speakers} $table {
        if {0 in [lmap peer $peers {expr {$peer in $speakers}}]} {
            lappend unspoken $pattern
        }
    }
}

# These two hold until the enclosing scope ends. "installed" is the Redis 7 on the path.

proc avoid_quirks_of {args} {
    generator::leave_out $generator::quirks $args
}

proc speak_only_to {args} {
    avoid_quirks_of {*}$args
    generator::leave_out $generator::newer_words $args
}

proc generator::is_spoken {command} {
    variable unspoken
    foreach pattern $unspoken {
        if {[regexp $pattern "$command "]} {
            return 0
        }
    }
    return 1
}
