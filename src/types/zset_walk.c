/* Reading many entries of a sorted set: ranges, iterators, scans and samples. */
#include "alloc/alloc.h"
#include "base/random.h"
#include "types/zset_pack.h"
#include "types/zset_tree.h"

/* Up to this many members with unequal scores, a range of members is found by walking, as Redis does. */
enum {
    LEX_WALK_MAX = 128
};

/* NULL for a listpack. */
static const ZsetTree *treeOf(const Object *zset) {
    return objectEncoding(zset) == ENCODING_BTREE ? objectPayload(zset) : NULL;
}

ZsetIterator zsetIterateSpan(const Object *zset, ZsetSpan span, bool descending) {
    ZsetIterator iterator = {
        .rank = descending ? span.first + span.count - 1 : span.first,
        .remaining = span.count,
        .descending = descending,
    };
    if (treeOf(zset) != NULL) {
        iterator.cursor.tree = &treeOf(zset)->order;
    } else if (span.count > 0) {
        iterator.pack = objectPayload(zset);
        iterator.position = listpackSeek(iterator.pack, (int64_t)iterator.rank * 2);
    }
    return iterator;
}

ZsetIterator zsetIterate(const Object *zset) {
    return zsetIterateSpan(zset, (ZsetSpan){0, zsetLength(zset)}, false);
}

bool zsetNext(ZsetIterator *iterator, ZsetEntry *entry) {
    if (iterator->remaining == 0) {
        return false;
    }
    iterator->remaining--;
    if (iterator->pack == NULL) {
        BtreePair pair = btreeAt(&iterator->cursor, iterator->rank);
        iterator->rank += iterator->descending ? SIZE_MAX : 1;
        *entry = (ZsetEntry){zsetMemberName(pair.item), pair.score};
        return true;
    }
    ListpackPos start = iterator->position;
    *entry = zsetPackRead(iterator->pack, &iterator->position, &iterator->digits);
    if (iterator->descending && iterator->remaining > 0) {
        iterator->position = listpackPrev(iterator->pack, listpackPrev(iterator->pack, start));
    }
    return true;
}

/* The member is valid as long as `iterator` is. */
static ZsetEntry entryAt(const Object *zset, size_t rank, ZsetIterator *iterator) {
    ZsetEntry entry = {0};
    *iterator = zsetIterateSpan(zset, (ZsetSpan){rank, 1}, false);
    zsetNext(iterator, &entry);
    return entry;
}

static ZsetSpan spanBetween(size_t first, size_t end) {
    return (ZsetSpan){first, end > first ? end - first : 0};
}

ZsetSpan zsetSpanOfScores(const Object *zset, ZsetScoreRange range) {
    const ZsetTree *tree = treeOf(zset);
    if (tree != NULL) {
        return spanBetween(btreeCountBelow(&tree->order, range.min, range.excludes_min),
                           btreeCountBelow(&tree->order, range.max, !range.excludes_max));
    }
    const Listpack *pack = objectPayload(zset);
    size_t first = 0;
    size_t end = 0;
    for (ListpackPos position = listpackFirst(pack); position != LISTPACK_END; end++) {
        position = listpackNext(pack, position);
        double score = zsetPackScoreOf(listpackRead(pack, &position));
        if (range.excludes_max ? score >= range.max : score > range.max) {
            break;
        }
        first += range.excludes_min ? score <= range.min : score < range.min;
    }
    return spanBetween(first, end);
}

/* A place between members. */
typedef struct {
    ZsetLexBound bound;
    bool is_after_bound;
} LexCut;

static bool isBeforeCut(Slice member, const LexCut *cut) {
    if (cut->bound.kind == LEX_LOWEST || cut->bound.kind == LEX_HIGHEST) {
        return cut->bound.kind == LEX_HIGHEST;
    }
    int order = sliceCompare(member, cut->bound.member);
    return order < 0 || (order == 0 && cut->is_after_bound);
}

static bool isItemBeforeCut(const void *item, const void *cut) {
    return isBeforeCut(zsetMemberName(item), cut);
}

static size_t bisectRanks(const Object *zset, const LexCut *cut) {
    size_t low = 0;
    size_t high = zsetLength(zset);
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        ZsetIterator iterator;
        if (isBeforeCut(entryAt(zset, middle, &iterator).member, cut)) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low;
}

static ZsetSpan walkBetweenCuts(const Object *zset, const LexCut *start, const LexCut *end) {
    ZsetSpan span = {0, 0};
    ZsetIterator iterator = zsetIterate(zset);
    ZsetEntry entry;
    while (zsetNext(&iterator, &entry)) {
        if (span.count == 0 && isBeforeCut(entry.member, start)) {
            span.first++;
        } else if (isBeforeCut(entry.member, end)) {
            span.count++;
        } else {
            break;
        }
    }
    return span;
}

static bool hasOneScore(const Object *zset) {
    ZsetIterator iterator;
    size_t length = zsetLength(zset);
    double lowest = length > 0 ? entryAt(zset, 0, &iterator).score : 0;
    return length == 0 || lowest == entryAt(zset, length - 1, &iterator).score;
}

ZsetSpan zsetSpanOfMembers(const Object *zset, ZsetLexBound min, ZsetLexBound max) {
    LexCut start = {min, min.kind == LEX_EXCLUSIVE};
    LexCut end = {max, max.kind == LEX_INCLUSIVE};
    const ZsetTree *tree = treeOf(zset);
    if (tree != NULL && hasOneScore(zset)) {
        return spanBetween(btreeCountWhile(&tree->order, isItemBeforeCut, &start),
                           btreeCountWhile(&tree->order, isItemBeforeCut, &end));
    }
    if (zsetLength(zset) <= LEX_WALK_MAX) {
        return walkBetweenCuts(zset, &start, &end);
    }
    return spanBetween(bisectRanks(zset, &start), bisectRanks(zset, &end));
}

const Hashtable *zsetTable(const Object *zset) {
    return treeOf(zset) != NULL ? &treeOf(zset)->table : NULL;
}

ZsetEntry zsetTableEntry(const void *item) {
    const ZsetMember *member = item;
    return (ZsetEntry){zsetMemberName(member), member->score};
}

/* Notes where each entry is, so that a pick need not walk there. */
static void samplePack(const Listpack *pack, size_t count, ZsetVisitor *visit, void *context) {
    size_t length = listpackCount(pack) / 2;
    ListpackPos *positions = memAlloc(length * sizeof *positions);
    positions[0] = listpackFirst(pack);
    for (size_t i = 1; i < length; i++) {
        positions[i] = listpackNext(pack, listpackNext(pack, positions[i - 1]));
    }
    for (size_t i = 0; i < count; i++) {
        ListpackPos position = positions[randomBelow(length)];
        ListpackDigits digits;
        visit(zsetPackRead(pack, &position, &digits), context);
    }
    memFree(positions);
}

void zsetSample(const Object *zset, size_t count, ZsetVisitor *visit, void *context) {
    if (treeOf(zset) == NULL && count > 2) {
        samplePack(objectPayload(zset), count, visit, context);
        return;
    }
    for (size_t i = 0; i < count; i++) {
        ZsetIterator iterator;
        visit(entryAt(zset, randomBelow(zsetLength(zset)), &iterator), context);
    }
}

/* Draws until enough picks were new, which is quick while they are a small part of the set. */
static void sampleFew(const ZsetTree *tree, size_t count, ZsetVisitor *visit, void *context) {
    Hashtable picked;
    hashtableInit(&picked, zsetMemberName);
    hashtableReserve(&picked, count);
    BtreeCursor cursor = {.tree = &tree->order};
    while (hashtableSize(&picked) < count) {
        BtreePair pair = btreeAt(&cursor, randomBelow(tree->order.length));
        Slice name = zsetMemberName(pair.item);
        if (hashtableFind(&picked, name) == NULL) {
            hashtableAdd(&picked, pair.item);
            visit((ZsetEntry){name, pair.score}, context);
        }
    }
    hashtableClear(&picked, NULL);
}

void zsetSampleDistinct(const Object *zset, size_t count, ZsetVisitor *visit, void *context) {
    size_t unseen = zsetLength(zset);
    if (treeOf(zset) != NULL && count <= unseen / 3) {
        sampleFew(treeOf(zset), count, visit, context);
        return;
    }
    ZsetIterator iterator = zsetIterate(zset);
    ZsetEntry entry;
    for (; count > 0 && zsetNext(&iterator, &entry); unseen--) {
        if (randomBelow(unseen) < count) {
            visit(entry, context);
            count--;
        }
    }
}
