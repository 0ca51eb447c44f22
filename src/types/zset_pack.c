#include "types/zset_pack.h"

#include <math.h>

#include "number/number.h"

double zsetPackScoreOf(ListpackValue value) {
    if (value.data == NULL) {
        return (double)value.integer;
    }
    double score = NAN;
    parseDoubleLeniently((Slice){value.data, value.length}, &score);
    return score;
}

ListpackPos zsetPackFind(const Listpack *pack, Slice member, double *score) {
    ListpackPos position = listpackFind(pack, listpackFirst(pack), member, 2);
    if (position != LISTPACK_END) {
        *score = zsetPackScoreOf(listpackGet(pack, listpackNext(pack, position)));
    }
    return position;
}

/* Whether the entry at *position comes before `entry`. Steps to the next. */
static bool precedes(const Listpack *pack, ListpackPos *position, ZsetEntry entry) {
    ListpackValue member = listpackRead(pack, position);
    double score = zsetPackScoreOf(listpackRead(pack, position));
    if (score != entry.score) {
        return score < entry.score;
    }
    ListpackDigits digits;
    return sliceCompare(listpackValueText(member, &digits), entry.member) < 0;
}

static Listpack *insertAt(Listpack *pack, ListpackPos position, ZsetEntry entry) {
    char text[DOUBLE_TEXT_SIZE];
    int64_t integer = 0;
    entry.score += 0.0; /* as in Redis, a small set does not keep the sign of zero */
    ListpackValue values[] = {
        listpackText(entry.member),
        doubleIsInteger(entry.score, &integer) ? listpackInteger(integer)
                                               : listpackText((Slice){text, formatDouble(text, entry.score)}),
    };
    return listpackSplice(pack, position, 0, values, 2);
}

Listpack *zsetPackAppend(Listpack *pack, ZsetEntry entry) {
    return insertAt(pack, LISTPACK_END, entry);
}

Listpack *zsetPackInsert(Listpack *pack, ZsetEntry entry) {
    /* Scores are often times, so try the end first. */
    ListpackPos last = listpackSeek(pack, -2);
    if (last == LISTPACK_END || precedes(pack, &last, entry)) {
        return zsetPackAppend(pack, entry);
    }
    ListpackPos position = listpackFirst(pack);
    ListpackPos next = position;
    while (precedes(pack, &next, entry)) {
        position = next;
    }
    return insertAt(pack, position, entry);
}

bool zsetPackIsValid(const Listpack *pack, size_t *longest_member) {
    if (!listpackIsUnique(pack, 2)) {
        return false;
    }
    *longest_member = 0;
    ListpackPos previous = LISTPACK_END;
    ListpackPos position = listpackFirst(pack);
    while (position != LISTPACK_END) {
        ListpackPos start = position;
        ListpackDigits digits;
        ZsetEntry entry = zsetPackRead(pack, &position, &digits);
        if (isnan(entry.score) || (previous != LISTPACK_END && !precedes(pack, &previous, entry))) {
            return false;
        }
        *longest_member = entry.member.length > *longest_member ? entry.member.length : *longest_member;
        previous = start;
    }
    return true;
}
