/* The encoding of small sorted sets, private to the type. A position is that of a member; its score follows.
 */
#pragma once

#include "types/zset.h"

/* NaN if the value is not a number, which only unchecked input can hold. */
double zsetPackScoreOf(ListpackValue value);

/* Reads the entry at *position and steps to the next. */
static inline ZsetEntry zsetPackRead(const Listpack *pack, ListpackPos *position, ListpackDigits *digits) {
    Slice member = listpackValueText(listpackRead(pack, position), digits);
    return (ZsetEntry){member, zsetPackScoreOf(listpackRead(pack, position))};
}

/* LISTPACK_END if there is no such member. */
ListpackPos zsetPackFind(const Listpack *pack, Slice member, double *score);

/* The member must be new. Appending is for one that belongs last. */
Listpack *zsetPackInsert(Listpack *pack, ZsetEntry entry);
Listpack *zsetPackAppend(Listpack *pack, ZsetEntry entry);

/* Whether it holds pairs of distinct members and numbers, in order. */
bool zsetPackIsValid(const Listpack *pack, size_t *longest_member);
