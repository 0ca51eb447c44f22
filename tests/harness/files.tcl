# Temporary folders and whole-file reads and writes, all binary.

# A new empty folder, removed when the file's tests have passed.
proc temp_dir {} {
    if {![info exists ::harness::temp_root]} {
        set ::harness::temp_root [exec mktemp -d -t redoubt-test.XXXXXX]
    }
    set path $::harness::temp_root/[incr ::harness::temp_count]
    file mkdir $path
    return $path
}

proc harness::remove_temp_dirs {keep} {
    variable temp_root
    if {![info exists temp_root]} return
    if {$keep} {
        puts "The files of [file tail $::test_file] are kept in $temp_root"
    } else {
        file delete -force $temp_root
    }
}

proc read_file {path {offset 0}} {
    set channel [open $path rb]
    try {
        if {$offset > 0} {
            seek $channel $offset
        }
        read $channel
    } finally {
        close $channel
    }
}

proc write_file {path bytes {mode wb}} {
    set channel [open $path $mode]
    puts -nonewline $channel $bytes
    close $channel
    return $path
}

proc append_file {path bytes} {
    write_file $path $bytes ab
}
