/* Set values: an intset while small and all integers, a listpack while small, else a hash table.
 * To count, iterate or sample one, see types/members.h. */
#pragma once

#include "intset/intset.h"
#include "types/members.h"

Object *setCreate(void);
/* An empty set in the encoding that suits `expected` members like `sample`. */
Object *setCreateFor(Slice sample, size_t expected);
/* Converts at once if `expected` members would not fit the present encoding. */
void setReserve(Object *set, size_t expected);

/* These take ownership of a valid intset or listpack, and convert it if it is over the configured limits.
 * If a member of the listpack repeats, it is freed and the result is NULL. */
Object *setAdoptIntset(Intset *integers);
Object *setAdoptListpack(Listpack *pack);

bool setContains(const Object *set, Slice member);
/* Each returns whether the set changed. */
bool setAdd(Object *set, Slice member);
bool setRemove(Object *set, Slice member);
