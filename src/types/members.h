/* Reading sets and hashes, which are both distinct names, in a hash each with a value.
 *
 *   ENCODING_INTSET     an Intset (sets only)
 *   ENCODING_INLINE     a bare listpack in the object (hashes only)
 *   ENCODING_LISTPACK   a Listpack of names, or of names and values in turn
 *   ENCODING_HASHTABLE  a Hashtable of the entries in types/member_entry.h
 *
 * A hash with deadlines on its fields has one of two more (types/timed_hash.h). The functions that take a
 * `horizon` leave out the fields that are due by then, and the others do not.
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

enum {
    NOTHING_DUE = 0 /* as a horizon */
};

/* Whether the payload is, or begins with, a Hashtable whose entries begin with their names. */
static inline bool membersAreInTable(const Object *object) {
    return objectEncoding(object) == ENCODING_HASHTABLE || objectEncoding(object) == ENCODING_TIMED_TABLE;
}

size_t membersCount(const Object *object);
/* May have to look at every member. */
size_t membersCountLive(const Object *object, int64_t horizon);

typedef struct {
    const Object *object;
    union {
        size_t index;
        ListpackPos pos;
        HashtableIterator entries;
    };
    MemberDigits digits;
    int64_t horizon;
    int64_t deadline; /* of the last member, or NO_DEADLINE */
} MemberIterator;

/* The collection must not change meanwhile. Each member is valid until the next step. */
MemberIterator membersIterateLive(const Object *object, int64_t horizon);
static inline MemberIterator membersIterate(const Object *object) {
    return membersIterateLive(object, NOTHING_DUE);
}
bool membersNext(MemberIterator *iterator, Member *member);

/* The collection must not be empty. */
Member membersRandom(const Object *object, MemberDigits *digits);

/* Members that are all valid at once. Removing one of them from a set spoils only that one. */
typedef struct {
    Member *items;
    size_t count;
    Listpack *pack_copy;
    MemberDigits *digits;
} MemberArray;

MemberArray membersAll(const Object *object, int64_t horizon);
/* `count` distinct members picked at random, or all if there are no more than that. */
MemberArray membersPick(const Object *object, size_t count, int64_t horizon);
/* `count` members of a table, each picked anew. Fails if so many are due that membersAll is quicker. */
bool membersDraw(const Object *object, size_t count, int64_t horizon, MemberArray *array);
void memberArrayFree(MemberArray *array);

/* One step of hashtablePrefetch for a coming lookup. Returns whether another step would help. */
bool membersPrefetch(const Object *object, Slice name, unsigned step);

/* For the set and hash types. */

Hashtable *membersCreateTable(size_t expected);
/* Moves the members into a hash table, if they are not in one, with room for `expected` in all. */
void membersUseTable(Object *object, size_t expected);
/* Removes a member of a listpack of either kind, or of a table without deadlines. */
bool membersRemove(Object *object, Slice name);
/* Whether a listpack's entries are within these limits. */
bool membersFitListpack(const Listpack *pack, size_t max_entries, size_t max_length);
