# Finds the servers to compare with, and names them.

# Such as {Valkey 9.1.0}.
proc identify {program} {
    if {[catch {exec $program --version} text] || ![regexp {^(\w+) .*\mv=(\d+(?:\.\d+)*)} $text -> make version]} {
        error "$program does not run as a Redis or Valkey server: $text"
    }
    list $make $version
}

# The newest Redis and the newest Valkey, among those that `.ci/run peer_servers` installs and those on PATH.
proc newest_peers {} {
    set newest {}
    foreach name {redis valkey} {
        set programs [glob -nocomplain -directory [peers_home] $name-*/bin/$name-server]
        set best 0
        foreach program [concat $programs [auto_execok $name-server]] {
            set version [lindex [identify $program] 1]
            if {[package vcompare $version $best] > 0} {
                set best $version
                dict set newest $name $program
            }
        }
    }
    if {[dict size $newest] == 0} {
        error "There is no Redis or Valkey to compare with. Install them with: .ci/run peer_servers"
    }
    dict values $newest
}

# Returns a dict of each peer's name and the path of its program.
proc name_peers {programs} {
    foreach program $programs {
        set name [identify $program]
        while {[info exists named] && [dict exists $named $name]} {
            append name '
        }
        dict set named $name [file normalize [lindex [auto_execok $program] 0]]
    }
    return $named
}
