# Loopback ports for servers.
#
# A server's port must stay free while the server is down, and other test files run at the same time. So a file
# takes ports from blocks of its own, and holds a block by listening on its first port until the file ends. The
# blocks lie below the kernel's ephemeral range, out of the reach of outgoing connections.

namespace eval harness {
    variable port_blocks {first 11000 size 100 count 210}
    variable spare_ports {}
}

proc harness::try_listening {port} {
    if {![catch {socket -server {} -myaddr 127.0.0.1 $port} listener]} {
        return $listener
    }
}

proc harness::reserve_ports {} {
    variable port_blocks
    dict with port_blocks {}
    for {set attempt 0} {$attempt < $count} {incr attempt} {
        set start [expr {$first + $size * (([pid] + $attempt) % $count)}]
        if {[try_listening $start] eq ""} continue
        for {set offset 1} {$offset < $size} {incr offset} {
            lappend ports [expr {$start + $offset}]
        }
        return $ports
    }
    error "every block of ports is taken"
}

proc free_port {} {
    while 1 {
        if {[llength $::harness::spare_ports] == 0} {
            set ::harness::spare_ports [harness::reserve_ports]
        }
        set ::harness::spare_ports [lassign $::harness::spare_ports port]
        set listener [harness::try_listening $port]
        if {$listener ne ""} {
            close $listener
            return $port
        }
    }
}
