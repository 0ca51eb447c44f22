# Prints each figure beside the peers', with its ratio to the better of them.

# For each figure so far, a dict of each side's median.
set reported {}

proc median {numbers} {
    lindex [lsort -real $numbers] [expr {[llength $numbers] / 2}]
}

proc format_figure {number} {
    format [expr {$number >= 1000 ? "%10.0f" : "%10.2f"}] $number
}

proc better_side {unit medians} {
    set order [expr {[string match */s $unit] || $unit eq "%" ? "-decreasing" : "-increasing"}]
    lindex [lsort -stride 2 -index 1 -real $order $medians] 0
}

# `rounds` is a dict of each side's figures. Returns whether the target is met.
proc report {name unit target rounds} {
    set medians [dict map {side figures} $rounds {median $figures}]
    dict set ::reported $name $medians
    set theirs [dict remove $medians redoubt]
    set ratio [expr {double([dict get $medians redoubt]) / [dict get $theirs [better_side $unit $theirs]]}]
    set is_met [expr {$target eq "-" || [expr "$ratio $target"]}]
    set verdict [expr {$target eq "-" ? "" : [format "target %-7s %s" $target [expr {$is_met ? "ok" : "SHORT"}]]}]
    puts [format "%-24s %s %-6s ratio %5.2f  %-20s  %s" $name [format_figure [dict get $medians redoubt]] $unit \
        $ratio $verdict [join [lmap {side figure} $theirs {string cat $side : [format_figure $figure]}] "  "]]
    return $is_met
}
