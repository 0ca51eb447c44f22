# The forms of string, bitmap and hash commands that came after Redis 7.2.

namespace eval generator {
    # Those of the values m1, 1 and 2, and two that are none.
    one_of digest {f4edaab5e5c1529d 65cd25028f98f158 fb95a7322f5da314 zzzzzzzzzzzzzzzz 12}
    rule likely_value {m1|1|2|value}
    rule comparison {<IFEQ|IFNE> likely_value|<IFDEQ|IFDNE> digest}
    rule counted_pairs {1 string_key value|2 string_key value spare_key value|3 key value key value key value}
    rule increment {
        [BYINT integer] [LBOUND integer] [UBOUND integer]|BYFLOAT float [LBOUND float] [UBOUND float]
    }

    # Field deadlines end in the year 4199.
    mostly field_ttl seconds 8 <0|-1>
    mostly field_ttl_ms milliseconds 8 <0|-1>
    mostly field_deadline future_second 8 <1000000000|0|-1>
    mostly field_deadline_ms future_millisecond 8 <1000000000|0|-1>
    rule field_expiry {EX field_ttl|PX field_ttl_ms|EXAT field_deadline|PXAT field_deadline_ms}
    rule fields {FIELDS <1 member|2 member member|4 word number word number>}
    rule field_pairs {FIELDS <1 member value|2 member integer member value>}
    proc many_field_pairs {} {list FIELDS [expr {[llength [set pairs [many_fields]]] / 2}] {*}$pairs}
}

generator::forms {
    2 SET string_key likely_value IFEQ likely_value [GET] [expiry|KEEPTTL]
    2 SET string_key likely_value comparison [NX|XX] [expiry|KEEPTTL]
    2 DELEX <string_key comparison|key>
    1 DELIFEQ string_key likely_value
    1 DIGEST string_key
    3 MSETEX counted_pairs [NX|XX] [expiry|KEEPTTL]
    4 INCREX counter_key increment [SATURATE] [expiry [ENX]|PERSIST]
    1 BITCOUNT <bitmap_key|string_key> index
    2 BITOP <DIFF|DIFF1|ANDOR|ONE> bitmap_key <bitmap_key|string_key>...

    3 <HEXPIRE hash_key field_ttl|HPEXPIRE hash_key field_ttl_ms> [NX|XX|GT|LT] fields
    3 <HEXPIREAT hash_key field_deadline|HPEXPIREAT hash_key field_deadline_ms> [NX|XX|GT|LT] fields
    3 <HTTL|HPTTL|HEXPIRETIME|HPEXPIRETIME> hash_key fields
    2 <HPERSIST|HGETDEL> hash_key fields
    2 HGETEX hash_key [field_expiry|PERSIST] fields
    5 HSETEX hash_key [FNX|FXX] [field_expiry|field_expiry|KEEPTTL] field_pairs
    1 HSETEX hash_key PXAT future_millisecond many_field_pairs
    1 HSCAN hash_key 0 NOVALUES [MATCH pattern] COUNT 100000
}
