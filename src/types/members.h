/* Reading sets and hashes, which are both distinct names, in a hash each with a value.
 *
 *   ENCODING_INTSET     an Intset (sets only)
 *   ENCODING_LISTPACK   a Listpack of names, or of names and values in turn
 *   ENCODING_HASHTABLE  a Hashtable of the entries in types/member_entry.h
 *
 * Text read from a collection is valid until the collection changes, or its digits are used again. */
#pragma once

#include "hashtable/hashtable.h"
#include "listpack/listpack.h"
#include "types/object.h"

typedef struct {
    Slice name;
    Slice value; /* empty in a set */
} Member;

/* Room to spell a member that is stored as integers. */
typedef struct {
    ListpackDigits name;
    ListpackDigits value;
} MemberDigits;

size_t membersCount(const Object *object);

typedef struct {
    const Object *object;
    union {
        size_t index;
        ListpackPos pos;
        HashtableIterator entries;
    };
    MemberDigits digits;
} MemberIterator;

/* The collection must not change meanwhile. Each member is valid until the next step. */
MemberIterator membersIterate(const Object *object);
bool membersNext(MemberIterator *iterator, Member *member);

/* The collection must not be empty. */
Member membersRandom(const Object *object, MemberDigits *digits);

/* Members that are all valid at once. Removing one of them from the collection spoils only that one. */
typedef struct {
    Member *items;
    size_t count;
    Listpack *pack_copy;
    MemberDigits *digits;
} MemberArray;

MemberArray membersAll(const Object *object);
/* `count` distinct members picked at random, or all if there are no more than that. */
MemberArray membersPick(const Object *object, size_t count);
void memberArrayFree(MemberArray *array);

/* One step of hashtablePrefetch for a coming lookup. Returns whether another step would help. */
bool membersPrefetch(const Object *object, Slice name, unsigned step);

/* For set.c and hash.c. */

/* Moves the members into a hash table, if they are not in one, with room for `expected` in all. */
void membersUseTable(Object *object, size_t expected);
/* Removes a member of a listpack or table. */
bool membersRemove(Object *object, Slice name);
/* Whether a listpack's entries are within these limits. */
bool membersFitListpack(const Listpack *pack, size_t max_entries, size_t max_length);
