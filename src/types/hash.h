/* Hash values: a listpack while small, else a hash table. A hash that is short enough when it gets its key is
 * *inline* (listpack/bare.h) until it outgrows that, except while a field has a deadline. A change may move
 * an inline hash, so only store/fields.h changes one, and the functions here that take an `Object *` must not
 * get it.
 *
 * To count, iterate or sample one, see types/members.h. The functions here are for hashes without deadlines
 * on their fields; those of types/timed_hash.h take any. */
#pragma once

#include "listpack/bare.h"
#include "types/members.h"

Object *hashCreate(void);
/* Converts at once if `expected` fields would not fit a listpack. */
void hashReserve(Object *hash, size_t expected);
/* Takes ownership of a valid listpack, and converts it if it is over the configured limits.
 * If a field repeats or lacks its value, the listpack is freed and the result is NULL. */
Object *hashAdoptListpack(Listpack *pack);

/* Whether the lengths of a field let it into a hash's listpack. */
bool hashFieldFitsListpack(const Listpack *pack, Slice field, Slice value);

/* The value lies in the hash or in `digits`. */
bool hashGet(const Object *hash, Slice field, Slice *value, ListpackDigits *digits);
/* Returns whether the field is new. Neither slice may point into the hash. */
bool hashSet(Object *hash, Slice field, Slice value);
/* Sets fields and values that alternate in `pairs`, and returns how many fields are new. */
size_t hashSetPairs(Object *hash, const Slice *pairs, size_t pair_count);
/* Sets as many of the pairs as leave a hash inline, and returns how many those are. */
size_t hashSetInlinePairs(BareDraft *draft, const Slice *pairs, size_t pair_count);
bool hashRemove(Object *hash, Slice field);
