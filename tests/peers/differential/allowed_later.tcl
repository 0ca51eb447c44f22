# What both Redis 8.8 and Valkey 9.1 do otherwise. "Later" marks a classic command that has changed since 7.2, whose
# answer we keep.

proc allow_pairs {table} {
    lappend ::allowed_pairs {*}[concat {*}[dict values $table]]
}

allow_pairs {
    "Later: the arguments are checked before the key is looked up" {
        BITCOUNT 0 {ERR *}
        BITPOS 0 {ERR *}
        BITPOS -1 {ERR *}
        BIT* {WRONGTYPE *} {ERR *}
    }
    "Later: an empty text is not a number" {
        SORT* * {ERR One or more scores*}
    }
    "Later: a short string's encoding depends on the key's length too" {
        OBJECT embstr raw
        OBJECT raw embstr
    }
    "Later: a cursor is plain digits" {
        *SCAN * {ERR invalid cursor}
        *SCAN {ERR invalid cursor} *
    }
    "Later: the error names +" {
        XREAD* {ERR Unbalanced*} {ERR Unbalanced*}
    }
}

# Later: that error of SORT would leave the two with different data.
lappend ::left_out {^SORT (?!.* ALPHA ).* STORE }

# Later: a SET whose deadline has passed stores nothing.
lappend ::left_out {^SET .* [EP]XAT (\d{1,9}|1\d{9}|1\d{12}) }

# Ours: a field's deadline may be given after the year 4199, and is stored as that.
lappend ::left_out {^H(P?EXPIRE(AT)? \S+|[GS]ETEX .* [EP]X(AT)?) \d{15,} }

# Open: which of the newer writes count as a miss. Beside Redis 7, misses are compared.
lappend ::event_spellings {^\d+:keymiss .*} ""

# Later: a group cannot have read more entries than were added.
allow XINFO {
    lassign [without_fields {entries-read lag} $type $value] type value
}
