/* ENCODING_TIMED_LISTPACK: a small hash with deadlines. Private to src/types; see types/timed_hash.h.
 *
 * Each field is three entries: its name, its value, and its deadline or 0. The fields are in the order of
 * their deadlines, and those without one come last. Redis stores the same bytes in snapshots. */
#pragma once

#include "types/timed_hash.h"

enum {
    TIMED_PACK_STRIDE = 3
};

/* Each uses up its argument. The second takes a listpack without deadlines. */
Listpack *timedPackFromPlain(Listpack *plain);
Listpack *timedPackToPlain(Listpack *pack);

/* Whether a valid listpack keeps the rules above. */
bool timedPackIsValid(const Listpack *pack);

/* The deadline of the field that begins at `pos`, or NO_DEADLINE if it has none or `pos` is the end. */
int64_t timedPackDeadlineAt(const Listpack *pack, ListpackPos pos);
/* Reads the third entry of a field, and steps to the next field. */
int64_t timedPackReadDeadline(const Listpack *pack, ListpackPos *pos);

/* Where the field begins. */
ListpackPos timedPackFind(const Listpack *pack, Slice name);
/* The first field whose deadline is not before `time`, counting none as the latest. */
ListpackPos timedPackSeek(const Listpack *pack, int64_t time);

/* `found` is what timedPackFind gave for the name. */
Listpack *timedPackSet(Listpack *pack, ListpackPos found, Slice name, Slice value, int64_t deadline);
