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
}
