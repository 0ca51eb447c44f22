/* Creating, converting and changing sorted sets, and looking members up. */
#include "types/zset.h"

#include <math.h>

#include "alloc/alloc.h"
#include "config/settings/encoding.h"
#include "number/number.h"
#include "types/zset_pack.h"
#include "types/zset_tree.h"

/* More than a score and the framing of two entries take. */
enum {
    PAIR_OVERHEAD_MAX = DOUBLE_TEXT_SIZE + 32
};

static bool isPacked(const Object *zset) {
    return objectEncoding(zset) == ENCODING_LISTPACK;
}

static void setPack(Object *zset, Listpack *pack) {
    objectSetPayload(zset, ENCODING_LISTPACK, pack);
}

static bool withinThresholds(size_t length, size_t longest_member) {
    return length <= encoding_settings.zset_max_listpack_entries &&
           longest_member <= encoding_settings.zset_max_listpack_value;
}

static ZsetTree *copyAsTree(const Object *zset, size_t size_hint) {
    ZsetTree *tree = zsetTreeCreate(size_hint);
    ZsetIterator iterator = zsetIterate(zset);
    ZsetEntry entry;
    while (zsetNext(&iterator, &entry)) {
        zsetTreeInsert(tree, entry, hashBytes(entry.member));
    }
    return tree;
}

static void convertToTree(Object *zset, size_t size_hint) {
    ZsetTree *tree = copyAsTree(zset, size_hint);
    listpackFree(objectPayload(zset));
    objectSetPayload(zset, ENCODING_BTREE, tree);
}

Object *zsetCreate(size_t size_hint) {
    if (withinThresholds(size_hint, 0)) {
        return objectCreate(OBJECT_ZSET, ENCODING_LISTPACK, listpackNew());
    }
    return objectCreate(OBJECT_ZSET, ENCODING_BTREE, zsetTreeCreate(size_hint));
}

Object *zsetFromListpack(Listpack *pack) {
    size_t longest_member = 0;
    if (!zsetPackIsValid(pack, &longest_member)) {
        listpackFree(pack);
        return NULL;
    }
    Object *zset = objectCreate(OBJECT_ZSET, ENCODING_LISTPACK, pack);
    if (!withinThresholds(zsetLength(zset), longest_member)) {
        convertToTree(zset, zsetLength(zset));
    }
    return zset;
}

void zsetExpect(Object *zset, size_t size_hint) {
    if (isPacked(zset) && !withinThresholds(size_hint, 0)) {
        convertToTree(zset, size_hint);
    }
}

size_t zsetLength(const Object *zset) {
    if (isPacked(zset)) {
        return listpackCount(objectPayload(zset)) / 2;
    }
    const ZsetTree *tree = objectPayload(zset);
    return tree->order.length;
}

bool zsetScore(const Object *zset, Slice member, double *score) {
    if (isPacked(zset)) {
        return zsetPackFind(objectPayload(zset), member, score) != LISTPACK_END;
    }
    const ZsetTree *tree = objectPayload(zset);
    const ZsetMember *found = hashtableFind(&tree->table, member);
    if (found != NULL) {
        *score = found->score;
    }
    return found != NULL;
}

bool zsetRank(const Object *zset, Slice member, size_t *rank, double *score) {
    if (isPacked(zset)) {
        const Listpack *pack = objectPayload(zset);
        ListpackPos found = zsetPackFind(pack, member, score);
        size_t before = 0;
        for (ListpackPos at = listpackFirst(pack); found != LISTPACK_END && at != found;
             at = listpackNext(pack, at)) {
            before++;
        }
        *rank = before / 2;
        return found != LISTPACK_END;
    }
    const ZsetTree *tree = objectPayload(zset);
    ZsetMember *found = hashtableFind(&tree->table, member);
    if (found != NULL) {
        *score = found->score;
        *rank = btreeRank(&tree->order, (BtreePair){found->score, found});
    }
    return found != NULL;
}

/* Converts a listpack that cannot take `member`. Returns whether the set is still one. */
static bool staysPacked(Object *zset, Slice member) {
    if (isPacked(zset) && !(withinThresholds(zsetLength(zset) + 1, member.length) &&
                            listpackHasRoom(objectPayload(zset), member.length + PAIR_OVERHEAD_MAX))) {
        convertToTree(zset, zsetLength(zset) + 1);
    }
    return isPacked(zset);
}

void zsetAppend(Object *zset, ZsetEntry entry) {
    if (staysPacked(zset, entry.member)) {
        setPack(zset, zsetPackAppend(objectPayload(zset), entry));
    } else {
        zsetTreeInsert(objectPayload(zset), entry, hashBytes(entry.member));
    }
}

/* What the rules make of a new score for an existing member. */
static ZsetOutcome judgeUpdate(double old_score, double *score, ZsetRules rules) {
    if (rules.only_new) {
        return ZSET_SKIPPED;
    }
    if (rules.increment) {
        *score += old_score;
    }
    if (isnan(*score)) {
        return ZSET_NOT_A_NUMBER;
    }
    if ((rules.only_greater && *score <= old_score) || (rules.only_less && *score >= old_score)) {
        return ZSET_SKIPPED;
    }
    return *score == old_score ? ZSET_SAME_SCORE : ZSET_UPDATED;
}

static ZsetOutcome putInTree(ZsetTree *tree, Slice member, double *score, ZsetRules rules) {
    uint64_t hash = hashBytes(member);
    HashtableSlot slot;
    ZsetMember *found = hashtableLocate(&tree->table, member, hash, &slot);
    if (found == NULL) {
        if (rules.only_existing) {
            return ZSET_SKIPPED;
        }
        zsetTreeInsert(tree, (ZsetEntry){member, *score}, hash);
        return ZSET_ADDED;
    }
    ZsetOutcome outcome = judgeUpdate(found->score, score, rules);
    if (outcome == ZSET_UPDATED) {
        btreeRescore(&tree->order, (BtreePair){found->score, found}, *score);
        found->score = *score;
    }
    return outcome;
}

ZsetOutcome zsetPut(Object *zset, Slice member, double *score, ZsetRules rules) {
    if (!isPacked(zset)) {
        return putInTree(objectPayload(zset), member, score, rules);
    }
    Listpack *pack = objectPayload(zset);
    double old_score = 0;
    ListpackPos position = zsetPackFind(pack, member, &old_score);
    if (position != LISTPACK_END) {
        ZsetOutcome outcome = judgeUpdate(old_score, score, rules);
        if (outcome == ZSET_UPDATED) {
            setPack(zset, zsetPackInsert(listpackDelete(pack, position, 2), (ZsetEntry){member, *score}));
        }
        return outcome;
    }
    if (rules.only_existing) {
        return ZSET_SKIPPED;
    }
    if (!staysPacked(zset, member)) {
        return putInTree(objectPayload(zset), member, score, rules);
    }
    setPack(zset, zsetPackInsert(pack, (ZsetEntry){member, *score}));
    return ZSET_ADDED;
}

bool zsetAdd(Object *zset, Slice member, double score) {
    return zsetPut(zset, member, &score, (ZsetRules){.only_new = true}) == ZSET_ADDED;
}

bool zsetRemove(Object *zset, Slice member) {
    if (!isPacked(zset)) {
        return zsetTreeRemove(objectPayload(zset), member);
    }
    Listpack *pack = objectPayload(zset);
    ListpackPos position = listpackFind(pack, listpackFirst(pack), member, 2);
    if (position != LISTPACK_END) {
        setPack(zset, listpackDelete(pack, position, 2));
    }
    return position != LISTPACK_END;
}

void zsetRemoveSpan(Object *zset, ZsetSpan span) {
    if (!isPacked(zset)) {
        zsetTreeRemoveSpan(objectPayload(zset), span);
    } else if (span.count > 0) {
        Listpack *pack = objectPayload(zset);
        setPack(zset, listpackDelete(pack, listpackSeek(pack, (int64_t)span.first * 2), span.count * 2));
    }
}

bool zsetPrefetchMember(const Object *zset, Slice member, unsigned step) {
    if (isPacked(zset)) {
        return false;
    }
    const ZsetTree *tree = objectPayload(zset);
    return hashtablePrefetch(&tree->table, hashBytes(member), step) == NULL &&
           step + 1 < HASHTABLE_PREFETCH_STEPS;
}

bool zsetPrefetchPlace(const Object *zset, Slice member, const double *score, unsigned step) {
    /* A smaller tree stays in the cache, and walking it twice would only cost time. */
    enum {
        UNCACHED_LENGTH = 1 << 15
    };
    if (isPacked(zset)) {
        return false;
    }
    const ZsetTree *tree = objectPayload(zset);
    if (tree->order.length < UNCACHED_LENGTH) {
        return zsetPrefetchMember(zset, member, step);
    }
    if (step < HASHTABLE_PREFETCH_STEPS) {
        hashtablePrefetch(&tree->table, hashBytes(member), step);
        return true;
    }
    const ZsetMember *found = hashtableFind(&tree->table, member);
    if (found != NULL) {
        btreePrefetch(&tree->order, found->score);
    }
    if (score != NULL) {
        btreePrefetch(&tree->order, *score);
    }
    return false;
}

/* ---- The builder: a tree encoding whose order is still empty ---- */

ZsetBuilder *zsetBuilderCreate(size_t size_hint) {
    return zsetTreeCreate(size_hint);
}

double *zsetBuilderScore(ZsetBuilder *builder, Slice member, bool *is_new) {
    uint64_t hash = hashBytes(member);
    HashtableSlot slot;
    ZsetMember *found = hashtableLocate(&builder->table, member, hash, &slot);
    *is_new = found == NULL;
    if (found == NULL) {
        found = zsetTreeRegister(builder, (ZsetEntry){member, 0}, hash);
    }
    return &found->score;
}

void zsetBuilderRemove(ZsetBuilder *builder, Slice member) {
    memFree(hashtableRemove(&builder->table, member));
}

Object *zsetBuilderFinish(ZsetBuilder *builder, bool compact) {
    size_t longest_member = 0;
    HashtableIterator members = hashtableIterate(&builder->table);
    for (ZsetMember *member = hashtableNext(&members); member != NULL; member = hashtableNext(&members)) {
        size_t length = zsetMemberName(member).length;
        longest_member = length > longest_member ? length : longest_member;
        btreeInsert(&builder->order, (BtreePair){member->score, member});
    }
    Object *large = objectCreate(OBJECT_ZSET, ENCODING_BTREE, builder);
    if (!compact || !withinThresholds(zsetLength(large), longest_member)) {
        return large;
    }
    Object *small = zsetCreate(0);
    ZsetIterator iterator = zsetIterate(large);
    ZsetEntry entry;
    while (zsetNext(&iterator, &entry)) {
        zsetAppend(small, entry);
    }
    objectFree(large);
    return small;
}

/* ---- As an object ---- */

static void freePayload(Object *zset) {
    if (isPacked(zset)) {
        listpackFree(objectPayload(zset));
    } else {
        zsetTreeFree(objectPayload(zset));
    }
}

static void *copyPayload(const Object *zset) {
    if (isPacked(zset)) {
        return listpackCopy(objectPayload(zset));
    }
    return copyAsTree(zset, zsetLength(zset));
}

static size_t payloadMemory(const Object *zset, size_t samples) {
    return isPacked(zset) ? memUsableSize(objectPayload(zset)) : zsetTreeMemory(objectPayload(zset), samples);
}

static size_t freeEffort(const Object *zset) {
    return isPacked(zset) ? 1 : zsetLength(zset);
}

const TypeOperations zset_operations = {
    .free_payload = freePayload,
    .copy_payload = copyPayload,
    .payload_memory = payloadMemory,
    .free_effort = freeEffort,
};
