/* Deadlines on the fields of a hash.
 *
 * A hash is *timed*, and has one of the two timed encodings, exactly while some field has a deadline. Nothing
 * here reads a clock: a field is *due* if its deadline is before the `horizon` that the caller gives. A hash
 * that is in a database changes through store/fields.h, which keeps track of the timed ones. */
#pragma once

#include "types/hash.h"

/* In the year 4199. Redis refuses a later one, in a command or in a snapshot. */
#define FIELD_DEADLINE_MAX ((INT64_C(1) << 46) - 1)

/* The nearest deadline that a field can have. Those given to the functions below are such, or NO_DEADLINE. */
static inline int64_t fieldDeadlineNearest(int64_t time) {
    return time < 1 ? 1 : time > FIELD_DEADLINE_MAX ? FIELD_DEADLINE_MAX : time;
}

static inline bool fieldIsDue(int64_t deadline, int64_t horizon) {
    return deadline != NO_DEADLINE && deadline < horizon;
}

typedef struct HashField {
    Slice value; /* lies in the hash or in `digits` */
    int64_t deadline;
    ListpackDigits digits;
} HashField;

/* These take any hash, timed or not, and do not ask whether a field is due. No slice may point into it.
 * Only timedHashGet takes an inline one. */

bool timedHashGet(const Object *hash, Slice name, HashField *field);
/* Returns whether the field is new. */
bool timedHashSet(Object *hash, Slice name, Slice value, int64_t deadline);
/* The field must exist. */
void timedHashSetDeadline(Object *hash, Slice name, int64_t deadline);
bool timedHashRemove(Object *hash, Slice name);

/* No field's deadline is before this. NO_DEADLINE for any object but a timed hash. */
int64_t timedHashEarliest(const Object *object);

static inline bool timedHashMayHaveDue(const Object *object, int64_t horizon) {
    return objectIsTimedHash(object) && timedHashEarliest(object) < horizon;
}

/* For a hash that may have due fields: gives the name of one, or else makes a step towards correcting
 * timedHashEarliest and returns false. */
bool timedHashNextDue(Object *hash, int64_t horizon, Slice *name, ListpackDigits *digits);

/* Whether a timed hash has a field that is due at `horizon` and was not at `from`. */
bool timedHashHasDeadlineWithin(const Object *hash, int64_t from, int64_t horizon);

/* As hashAdoptListpack, for the layout in types/timed_pack.h. */
Object *timedHashAdoptListpack(Listpack *pack);

/* For a scan of ENCODING_TIMED_TABLE: what an entry holds after its name. */
Slice timedEntryValue(const void *entry);
int64_t timedEntryDeadline(const void *entry);

/* For members.c: the fields of a timed hash, as the payload of ENCODING_TIMED_TABLE. */
void *timedHashCopyIntoTable(const Object *hash);
