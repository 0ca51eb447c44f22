# Turns templates into procedures that return a random list of words.
#
# In a template, [a] is there half of the time, <a|b> is a choice, and a... comes one to three times. A word in
# lower case is a rule: a procedure of this namespace that returns a list. Any other word stands for itself.

namespace eval generator {
    # Each form's procedure, as many times as its weight.
    variable forms {}
}

proc generator::compile_item {tokens_name} {
    upvar 1 $tokens_name tokens
    set tokens [lassign $tokens token]
    switch -regexp -- $token {
        {^\[$} {set script "if {rand() < 0.5} {[compile_choice tokens]}"}
        {^<$} {set script [compile_choice tokens]}
        {^[a-z_]+$} {set script "lappend words {*}\[::generator::$token\]"}
        default {set script [list lappend words $token]}
    }
    if {[lindex $tokens 0] ne "..."} {
        return $script
    }
    set tokens [lrange $tokens 1 end]
    return "foreach _ \[lrange {1 2 3} \[random_int 3\] end\] {$script}"
}

# Reads to the closing bracket, or to the end.
proc generator::compile_choice {tokens_name} {
    upvar 1 $tokens_name tokens
    set branches {}
    set count 0
    while 1 {
        set script ""
        while {[lindex $tokens 0] ni {| > \] {}}} {
            append script [compile_item tokens] \n
        }
        lappend branches $count $script
        incr count
        set tokens [lassign $tokens separator]
        if {$separator ne "|"} {
            return [expr {$count == 1 ? $script : "switch -- \[random_int $count\] {$branches}"}]
        }
    }
}

proc generator::rule {name template} {
    set tokens [regexp -all -inline {\.\.\.|[][<>|]|(?:[^][<>|.\s]|\.\d)+} $template]
    proc $name {} "set words {}\n[compile_choice tokens]\nreturn \$words"
}

# A rule for one of the given words, whatever their characters.
proc generator::one_of {name words} {
    proc $name {} "list \[random_choice [list $words]\]"
}

# A rule that takes the second template once in so many times.
proc generator::mostly {name usual times rare} {
    rule usual_$name $usual
    rule rare_$name $rare
    proc $name {} "if {rand() * $times < 1} rare_$name else usual_$name"
}

# Each line is a weight and the template of a whole command.
proc generator::forms {table} {
    variable forms
    foreach {- weight template} [regexp -all -inline -line {^\s*(\d+) (.*)$} $table] {
        set name form[llength $forms]
        rule $name $template
        lappend forms {*}[lrepeat $weight $name]
    }
}
