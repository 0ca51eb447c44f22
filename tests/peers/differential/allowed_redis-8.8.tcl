# How Redis 8.8 may differ. The reasons are named as in allowed_replies.tcl and allowed_later.tcl.

source tests/peers/differential/allowed_later.tcl

allow_pairs {
    "Ours: a small hash is a plain listpack again once it has no deadlines" {
        OBJECT listpack listpackex
        EVAL listpack listpackex
    }
    "Ours: Valkey's options, and repeated ones, are known, so a bad command is refused for another reason" {
        H* {ERR *} {ERR unknown argument: [NX]X}
        H* {ERR *} {ERR Only one of *}
    }
}

# Later: coordinates print in their shortest form.
proc with_plain_coordinates {type value} {
    if {[is_aggregate $type]} {
        set value [lmap element $value {with_plain_coordinates {*}$element}]
    } elseif {$type ne "integer" && [regexp {^-?\d+\.\d+(e-\d+)?$} $value]} {
        set value [format %.12f $value]
    }
    list $type $value
}
allow {GEOPOS GEOSEARCH GEORADIUS GEORADIUS_RO GEORADIUSBYMEMBER GEORADIUSBYMEMBER_RO} {
    lassign [with_plain_coordinates $type $value] type value
}

# Ours: these appear only once a stream uses what they count, so that a classic stream keeps 7.2's reply.
allow XINFO {
    lassign [without_fields {idmp-duration idmp-maxsize pids-tracked iids-tracked iids-added iids-duplicates nacked-count} \
        $type $value] type value
}

# Open: the clock. An entry that CLAIM gives ends on its idle time and its deliveries.
proc without_idle_times {type value} {
    if {![is_aggregate $type]} {
        return [list $type $value]
    }
    if {[llength $value] == 4 && [lindex $value 2 0] eq "integer"} {
        return [list $type [lreplace $value 2 2]]
    }
    list $type [lmap element $value {without_idle_times {*}$element}]
}
allow XREADGROUP {
    lassign [without_idle_times $type $value] type value
}
