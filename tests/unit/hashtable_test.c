#include "alloc/alloc.h"
#include "check.h"
#include "hashtable/hashtable.h"

enum {
    UNIVERSE = 6000
};

typedef struct Item {
    uint32_t key;
    bool is_present;
    bool is_marked;
    unsigned visits;
} Item;

static Item items[UNIVERSE];
static Hashtable table;

static Slice keyOf(const void *entry) {
    const Item *item = entry;
    return (Slice){(const char *)&item->key, sizeof item->key};
}

static void startEmpty(void) {
    hashtableClear(&table, NULL);
    hashtableInit(&table, keyOf);
    hashtableAvoidResizing(false);
    for (uint32_t i = 0; i < UNIVERSE; i++) {
        items[i] = (Item){.key = i};
    }
}

static void setPresent(Item *item, bool is_present) {
    CHECK(hashtableFind(&table, keyOf(item)) == (item->is_present ? item : NULL));
    if (is_present && !item->is_present) {
        HashtableSlot slot = hashtableInsert(&table, hashBytes(keyOf(item)), item);
        item->is_marked = checkRandomBelow(20) == 0;
        hashtableMark(&table, &slot, item->is_marked);
    } else if (!is_present) {
        CHECK(hashtableRemove(&table, keyOf(item)) == (item->is_present ? item : NULL));
    }
    item->is_present = is_present;
}

static void countVisit(void *entry, void *context) {
    (void)context;
    ((Item *)entry)->visits++;
}

static void checkVisitedOnce(bool marked_only) {
    for (size_t i = 0; i < UNIVERSE; i++) {
        CHECK_EQUAL(items[i].visits, items[i].is_present && (items[i].is_marked || !marked_only));
        items[i].visits = 0;
    }
}

static void checkTraversals(void) {
    HashtableIterator iterator = hashtableIterate(&table);
    size_t size = 0;
    for (Item *item = hashtableNext(&iterator); item != NULL; item = hashtableNext(&iterator), size++) {
        item->visits++;
    }
    CHECK_EQUAL(hashtableSize(&table), size);
    checkVisitedOnce(false);
    for (int marked_only = 0; marked_only < 2; marked_only++) {
        size_t position = 0;
        do {
            void *found[128];
            size_t count = hashtableSweep(&table, &position, marked_only, found, 128);
            for (size_t i = 0; i < count; i++) {
                countVisit(found[i], NULL);
            }
        } while (position != 0);
        checkVisitedOnce(marked_only);
    }
}

static void agreesWithAModelWhileGrowingAndShrinking(void) {
    startEmpty();
    for (unsigned phase = 0; phase < 12; phase++) {
        hashtableAvoidResizing(phase % 3 == 2);
        for (unsigned step = 0; step < 30000; step++) {
            setPresent(&items[checkRandomBelow(UNIVERSE)], phase % 2 == 0 && checkRandomBelow(10) > 0);
            if (step % 997 == 0) {
                checkTraversals();
            }
        }
    }
}

static void scanMissesNoLastingEntryAcrossResizes(void) {
    enum {
        LASTING = 100
    };
    for (unsigned round = 0; round < 40; round++) {
        startEmpty();
        bool grows = round % 2 == 0;
        for (size_t i = 0; i < (grows ? LASTING : UNIVERSE); i++) {
            setPresent(&items[i], true);
        }
        size_t next = LASTING;
        uint64_t cursor = 0;
        do {
            cursor = hashtableScan(&table, cursor, countVisit, NULL);
            for (size_t n = checkRandomBelow(2 + round * 8); n > 0 && next < UNIVERSE; n--) {
                setPresent(&items[next++], grows);
            }
        } while (cursor != 0);
        for (size_t i = 0; i < LASTING; i++) {
            CHECK(items[i].visits > 0);
        }
    }
}

static void randomPicksAreNearlyUniform(void) {
    enum {
        SIZE = 500,
        PICKS_EACH = 400
    };
    startEmpty();
    CHECK(hashtableRandom(&table) == NULL);
    for (size_t i = 0; i < SIZE; i++) {
        setPresent(&items[i], true);
    }
    for (size_t i = 0; i < (size_t)SIZE * PICKS_EACH; i++) {
        countVisit(hashtableRandom(&table), NULL);
    }
    for (size_t i = 0; i < SIZE; i++) {
        CHECK(items[i].visits > PICKS_EACH * 6 / 10 && items[i].visits < PICKS_EACH * 14 / 10);
    }
}

static void memoryIsAccountedAndReturned(void) {
    startEmpty();
    size_t before = memUsed();
    for (size_t i = 0; i < UNIVERSE; i++) {
        setPresent(&items[i], true);
    }
    size_t full = hashtableMemory(&table);
    CHECK(memUsed() - before >= full);
    for (size_t i = 10; i < UNIVERSE; i++) {
        setPresent(&items[i], false);
    }
    while (hashtableResizeStep(&table, 100)) {
    }
    CHECK(hashtableMemory(&table) < full / 20);
    hashtableClear(&table, NULL);
    CHECK_EQUAL(memUsed(), before);
}

static void everyByteAndTheLengthChangeTheHash(void) {
    char bytes[80] = {0};
    for (size_t length = 1; length < sizeof bytes; length++) {
        uint64_t plain = hashBytes((Slice){bytes, length});
        CHECK(plain != hashBytes((Slice){bytes, length - 1}));
        for (size_t i = 0; i < length; i++) {
            bytes[i] = 1;
            CHECK(plain != hashBytes((Slice){bytes, length}));
            bytes[i] = 0;
        }
    }
}

int main(void) {
    RUN_TEST(agreesWithAModelWhileGrowingAndShrinking);
    RUN_TEST(scanMissesNoLastingEntryAcrossResizes);
    RUN_TEST(randomPicksAreNearlyUniform);
    RUN_TEST(memoryIsAccountedAndReturned);
    RUN_TEST(everyByteAndTheLengthChangeTheHash);
    return checkSummary();
}
