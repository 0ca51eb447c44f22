# Draws the README's chart, as SVG. Each case has its own scale, on which its better peer has the same length.

namespace eval chart {
    variable rows {
        set-p1 {SET} {no pipelining}
        set-p16 {SET} {pipeline 16}
        get-p16 {GET} {pipeline 16}
        value-1kb-set {SET of 1 KB} {pipeline 16}
        always-c50 {SET, appendfsync always} {no pipelining}
        always-p16 {SET, appendfsync always} {pipeline 16}
    }
    variable width 760
    variable margin 20
    variable bars_left 220
    variable longest_bar 330
    variable bar_pitch 19
    variable row_gap 16
    variable top 78
}

proc chart::text {x y words {style {}}} {
    return "<text x=\"$x\" y=\"$y\"[join [lmap {name value} $style {string cat " $name=\"$value\""}] ""]>$words</text>"
}

proc chart::with_commas {number} {
    regsub -all {\d(?=(\d{3})+$)} [format %.0f [format %.3g $number]] {&,}
}

proc chart::better_peer_rate {medians} {
    tcl::mathfunc::max {*}[dict values [dict remove $medians redoubt]]
}

proc chart::ratio {medians} {
    expr {double([dict get $medians redoubt]) / [better_peer_rate $medians]}
}

proc chart::draw_row {y title detail medians peer_length} {
    variable margin
    variable bars_left
    variable bar_pitch
    set parts [list [text $margin [expr {$y + 20}] $title {font-weight bold}] \
        [text $margin [expr {$y + 38}] $detail {fill #57606a}]]
    dict for {side rate} $medians {
        set length [expr {round($peer_length * $rate / [better_peer_rate $medians])}]
        set label "[with_commas $rate] $side"
        set look {#afb8c1 {fill #57606a}}
        if {$side eq "redoubt"} {
            set label "[with_commas $rate] Redoubt ([format %.1f [ratio $medians]]&#215;)"
            set look {#0b62c4 {font-weight bold}}
        }
        lassign $look colour style
        lappend parts "<rect x=\"$bars_left\" y=\"$y\" width=\"$length\" height=\"[expr {$bar_pitch - 3}]\" fill=\"$colour\"/>" \
            [text [expr {$bars_left + $length + 6}] [expr {$y + 13}] $label $style]
        incr y $bar_pitch
    }
    return $parts
}

# `reported` has each side's median by case.
proc draw_chart {reported} {
    namespace upvar chart rows rows width width margin margin bar_pitch bar_pitch row_gap row_gap
    set names [lmap {name title detail} $rows {set name}]
    set largest_ratio 1
    foreach name $names {
        if {![dict exists $reported $name]} {
            error "The chart needs these cases: $names"
        }
        set largest_ratio [expr {max($largest_ratio, [chart::ratio [dict get $reported $name]])}]
    }
    set heading "Requests a second: higher is better"
    set parts [list [chart::text $margin 32 $heading {font-size 18 font-weight bold}] [chart::text $margin 54 \
        "50 clients, with the append-only file on. Each group of bars is scaled to the faster peer." {fill #57606a}]]
    set y $chart::top
    foreach {name title detail} $rows {
        set medians [dict get $reported $name]
        lappend parts {*}[chart::draw_row $y $title $detail $medians [expr {$chart::longest_bar / double($largest_ratio)}]]
        incr y [expr {[dict size $medians] * $bar_pitch + $row_gap}]
    }
    join [list "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 $width $y\" width=\"$width\" height=\"$y\"" \
        { role="img" font-family="Helvetica, Arial, sans-serif" font-size="13" fill="#1f2328">} \
        "<title>$heading</title>" {<rect width="100%" height="100%" fill="white"/>} {*}$parts </svg>\n] \n
}
