/* Sorted sets: distinct members, ordered by score and then as bytes. Ranks start at 0.
 *
 * A small one is a listpack of member, score, member, score... in order. A large one is a hash table for
 * lookups and a B+tree for order. No score is NaN. A change may move the payload, never the object. */
#pragma once

#include "btree/btree.h"
#include "hashtable/hashtable.h"
#include "listpack/listpack.h"
#include "types/object.h"

typedef struct {
    Slice member;
    double score;
} ZsetEntry;

typedef void ZsetVisitor(ZsetEntry entry, void *context);

/* `size_hint` is how many members are expected, or 0. */
Object *zsetCreate(size_t size_hint);

/* Takes over a listpack that passed listpackValidate, and converts it if it is beyond the thresholds. Frees
 * it and returns NULL unless it holds pairs of distinct members and numbers, in order. It may be empty. */
Object *zsetFromListpack(Listpack *pack);

/* Converts ahead of time if `size_hint` members would not fit a listpack. */
void zsetExpect(Object *zset, size_t size_hint);

size_t zsetLength(const Object *zset);

/* These return false if there is no such member. */
bool zsetScore(const Object *zset, Slice member, double *score);
bool zsetRank(const Object *zset, Slice member, size_t *rank, double *score);
bool zsetRemove(Object *zset, Slice member);

/* Returns false, and changes nothing, if the member is there already. */
bool zsetAdd(Object *zset, Slice member, double score);

/* As zsetAdd, for a new member that belongs after all the others. */
void zsetAppend(Object *zset, ZsetEntry entry);

/* The options of ZADD. */
typedef struct {
    bool only_new;
    bool only_existing;
    bool only_greater;
    bool only_less;
    bool increment;
} ZsetRules;

typedef enum {
    ZSET_ADDED,
    ZSET_UPDATED,
    ZSET_SAME_SCORE,
    ZSET_SKIPPED, /* by the rules */
    ZSET_NOT_A_NUMBER,
} ZsetOutcome;

/* After an increment, *score is the sum. */
ZsetOutcome zsetPut(Object *zset, Slice member, double *score, ZsetRules rules);

/* `count` ranks from `first` on. */
typedef struct {
    size_t first;
    size_t count;
} ZsetSpan;

typedef struct {
    double min;
    double max;
    bool excludes_min;
    bool excludes_max;
} ZsetScoreRange;

typedef enum {
    LEX_INCLUSIVE,
    LEX_EXCLUSIVE,
    LEX_LOWEST,
    LEX_HIGHEST
} ZsetLexKind;

typedef struct {
    ZsetLexKind kind;
    Slice member;
} ZsetLexBound;

ZsetSpan zsetSpanOfScores(const Object *zset, ZsetScoreRange range);

/* Meant for equal scores. With others the result is arbitrary, but depends on the contents alone and not on
 * their layout, so that it is the same when the log is replayed. */
ZsetSpan zsetSpanOfMembers(const Object *zset, ZsetLexBound min, ZsetLexBound max);

/* The span must lie within the set. */
void zsetRemoveSpan(Object *zset, ZsetSpan span);

/* The set must not change meanwhile. */
typedef struct {
    const Listpack *pack; /* NULL for a tree */
    ListpackPos position;
    ListpackDigits digits;
    BtreeCursor cursor;
    size_t rank;
    size_t remaining;
    bool descending;
} ZsetIterator;

/* All entries in ascending order, or those of a span within the set from either end. */
ZsetIterator zsetIterate(const Object *zset);
ZsetIterator zsetIterateSpan(const Object *zset, ZsetSpan span, bool descending);

/* False at the end. The member is valid until the next call. */
bool zsetNext(ZsetIterator *iterator, ZsetEntry *entry);

/* For scans: the table of a large set, or NULL for a small one, and what one of its items holds. */
const Hashtable *zsetTable(const Object *zset);
ZsetEntry zsetTableEntry(const void *item);

/* Visit `count` uniform picks from a set that is not empty. Distinct ones must be fewer than its members. */
void zsetSample(const Object *zset, size_t count, ZsetVisitor *visit, void *context);
void zsetSampleDistinct(const Object *zset, size_t count, ZsetVisitor *visit, void *context);

/* Prefetch in steps from 0, with other work in between, and return whether another step will help. The first
 * serves a lookup of `member`. The second also serves a change of its score to *score, or, if that is NULL,
 * anything else that needs its present place in the order. */
bool zsetPrefetchMember(const Object *zset, Slice member, unsigned step);
bool zsetPrefetchPlace(const Object *zset, Slice member, const double *score, unsigned step);

/* Collects members in any order, with scores that may still change, and orders them once at the end. */
typedef struct ZsetTree ZsetBuilder;

ZsetBuilder *zsetBuilderCreate(size_t size_hint);
/* The member's score, to be read or set. A new member's is 0. */
double *zsetBuilderScore(ZsetBuilder *builder, Slice member, bool *is_new);
void zsetBuilderRemove(ZsetBuilder *builder, Slice member);
/* Uses the builder up. A set that is only read and freed need not be `compact`. */
Object *zsetBuilderFinish(ZsetBuilder *builder, bool compact);
