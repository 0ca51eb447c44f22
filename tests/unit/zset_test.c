#include <math.h>

#include "alloc/alloc.h"
#include "check.h"
#include "config/settings/encoding.h"
#include "types/zset.h"

enum {
    NAME_COUNT = 400,
    NAME_SIZE = 300
};

static char names[NAME_COUNT][NAME_SIZE];

/* The model: an array kept in order. */
static ZsetEntry model[NAME_COUNT];
static size_t model_length;

static void makeNames(void) {
    for (int i = 1; i < NAME_COUNT; i++) {
        snprintf(names[i], NAME_SIZE, i % 2 ? "%.*d" : "m%.*d", i > 380 ? i - 135 : 1, i);
    }
}

static size_t modelFind(Slice member) {
    size_t rank = 0;
    while (rank < model_length && !sliceEquals(model[rank].member, member)) {
        rank++;
    }
    return rank;
}

static void modelRemove(size_t first, size_t count) {
    model_length -= count;
    memmove(model + first, model + first + count, (model_length - first) * sizeof *model);
}

static void modelInsert(ZsetEntry entry) {
    size_t rank = model_length++;
    while (rank > 0 && (model[rank - 1].score > entry.score ||
                        (model[rank - 1].score == entry.score &&
                         sliceCompare(model[rank - 1].member, entry.member) > 0))) {
        model[rank] = model[rank - 1];
        rank--;
    }
    model[rank] = entry;
}

static ZsetSpan randomSpan(void) {
    size_t first = checkRandomBelow(model_length + 1);
    return (ZsetSpan){first, checkRandomBelow(model_length - first + 1)};
}

static void checkSpan(const Object *zset, ZsetSpan span, bool descending) {
    ZsetIterator iterator = zsetIterateSpan(zset, span, descending);
    ZsetEntry entry;
    for (size_t i = 0; i < span.count; i++) {
        ZsetEntry expected = model[span.first + (descending ? span.count - 1 - i : i)];
        CHECK(zsetNext(&iterator, &entry));
        CHECK(sliceEquals(entry.member, expected.member) && entry.score == expected.score);
    }
    CHECK(!zsetNext(&iterator, &entry));
}

static double randomScore(void) {
    const double unusual[] = {INFINITY, -INFINITY, 1e300, 0x1p63, -0x1p62, 1e-310, 0.1};
    return checkRandomBelow(8) == 0 ? unusual[checkRandomBelow(7)] : ((double)checkRandomBelow(60) - 30) / 4;
}

static void checkScoreRange(const Object *zset) {
    ZsetScoreRange range = {randomScore(), randomScore(), checkRandom() & 1, checkRandom() & 1};
    ZsetSpan span = zsetSpanOfScores(zset, range);
    for (size_t rank = 0; rank < model_length; rank++) {
        double score = model[rank].score;
        bool inside = (range.excludes_min ? score > range.min : score >= range.min) &&
                      (range.excludes_max ? score < range.max : score <= range.max);
        CHECK_EQUAL(rank - span.first < span.count, inside);
    }
}

static void changeAtRandom(Object *zset, size_t name_count) {
    Slice member = sliceOf(names[checkRandomBelow(name_count)]);
    size_t rank = modelFind(member);
    bool exists = rank < model_length;
    size_t found_rank = 0;
    double score = 0;
    CHECK_EQUAL(zsetRank(zset, member, &found_rank, &score), exists);
    CHECK(!exists || (found_rank == rank && score == model[rank].score));
    uint64_t choice = checkRandomBelow(500);
    if (choice == 0) {
        ZsetSpan span = randomSpan();
        zsetRemoveSpan(zset, span);
        modelRemove(span.first, span.count);
        return;
    }
    modelRemove(rank, exists);
    if (choice < 100) {
        CHECK_EQUAL(zsetRemove(zset, member), exists);
    } else {
        score = randomScore();
        CHECK_EQUAL(zsetPut(zset, member, &score, (ZsetRules){0}) == ZSET_ADDED, !exists);
        modelInsert((ZsetEntry){member, score});
    }
}

static void bothEncodingsFollowTheModel(void) {
    size_t used = memUsed();
    for (size_t name_count = 100; name_count <= NAME_COUNT; name_count += 100) {
        Object *zset = zsetCreate(0);
        model_length = 0;
        for (int step = 0; step < 5000; step++) {
            changeAtRandom(zset, name_count);
            CHECK_EQUAL(zsetLength(zset), model_length);
            checkSpan(zset, randomSpan(), step % 2);
            checkScoreRange(zset);
        }
        CHECK_EQUAL(objectEncoding(zset), name_count == 100 ? ENCODING_LISTPACK : ENCODING_BTREE);
        Object *copy = objectCopy(zset);
        objectFree(zset);
        checkSpan(copy, (ZsetSpan){0, model_length}, false);
        objectFree(copy);
    }
    CHECK_EQUAL(memUsed(), used);
}

/* Replay may meet the same contents in another encoding, and must remove the same members. */
static void memberRangesIgnoreTheEncoding(void) {
    encoding_settings.zset_max_listpack_entries = 1000;
    for (size_t round = 0; round < 40; round++) {
        Object *packed = zsetCreate(0);
        Object *tree = zsetCreate(2000);
        for (size_t i = 0; i < round * 9; i++) {
            double score = round % 2 ? randomScore() : 1;
            CHECK(zsetAdd(packed, sliceOf(names[i]), score) && zsetAdd(tree, sliceOf(names[i]), score));
        }
        for (int i = 0; i < 50; i++) {
            ZsetLexBound min = {(ZsetLexKind)checkRandomBelow(4),
                                sliceOf(names[checkRandomBelow(NAME_COUNT)])};
            ZsetLexBound max = {(ZsetLexKind)checkRandomBelow(4),
                                sliceOf(names[checkRandomBelow(NAME_COUNT)])};
            ZsetSpan expected = zsetSpanOfMembers(packed, min, max);
            ZsetSpan actual = zsetSpanOfMembers(tree, min, max);
            CHECK(actual.count == expected.count && (actual.count == 0 || actual.first == expected.first));
        }
        objectFree(packed);
        objectFree(tree);
    }
    encoding_settings.zset_max_listpack_entries = 128;
}

/* Each character is one entry. */
static bool adopts(const char *entries) {
    Listpack *pack = listpackNew();
    for (; *entries != '\0'; entries++) {
        pack = listpackAppend(pack, listpackText((Slice){entries, 1}));
    }
    Object *zset = zsetFromListpack(pack);
    if (zset != NULL) {
        objectFree(zset);
    }
    return zset != NULL;
}

static void onlySoundListpacksAreAdopted(void) {
    CHECK(adopts("b1a2c2"));
    CHECK(!adopts("a1b"));
    CHECK(!adopts("a1a2"));
    CHECK(!adopts("a2b1"));
    CHECK(!adopts("b1a1"));
    CHECK(!adopts("ax"));
}

int main(void) {
    encoding_settings.zset_max_listpack_entries = 128;
    encoding_settings.zset_max_listpack_value = 64;
    makeNames();
    RUN_TEST(bothEncodingsFollowTheModel);
    RUN_TEST(memberRangesIgnoreTheEncoding);
    RUN_TEST(onlySoundListpacksAreAdopted);
    return checkSummary();
}
