/* The two ordered containers behind streams, each against a plain array. */
#include "check.h"
#include "types/name_tree.h"
#include "types/stream_index.h"

enum {
    UNIVERSE = 6000
};

static bool present[UNIVERSE];

static StreamId idOf(size_t key) {
    return (StreamId){key / 7, key % 7};
}

static void checkCursor(IdCursor cursor, long key) {
    if (key < 0 || key >= UNIVERSE) {
        CHECK(cursor.value == NULL);
        return;
    }
    CHECK(cursor.value == &present[key]);
    CHECK(streamIdEqual(cursor.id, idOf((size_t)key)));
}

static long nearest(long key, long step) {
    while (key >= 0 && key < UNIVERSE && !present[key]) {
        key += step;
    }
    return key;
}

static void checkWalks(const IdIndex *index) {
    size_t count = 0;
    IdCursor at = idIndexFirst(index);
    for (long key = nearest(0, 1); key < UNIVERSE; key = nearest(key + 1, 1)) {
        checkCursor(at, key);
        idCursorNext(&at);
        count++;
    }
    CHECK(at.value == NULL);
    CHECK_EQUAL(index->count, count);
    at = idIndexLast(index);
    for (long key = nearest(UNIVERSE - 1, -1); key >= 0; key = nearest(key - 1, -1)) {
        checkCursor(at, key);
        idCursorPrevious(&at);
    }
    CHECK(at.value == NULL);
}

static void setPresent(IdIndex *index, size_t key, bool wanted) {
    if (wanted) {
        CHECK_EQUAL(idIndexInsert(index, idOf(key), &present[key]), !present[key]);
    } else {
        CHECK(idIndexRemove(index, idOf(key)) == (present[key] ? &present[key] : NULL));
    }
    present[key] = wanted;
}

static void indexMatchesAnArray(void) {
    static const unsigned percent_full[] = {90, 5, 60, 0, 100, 30, 0};
    IdIndex index = {0};
    memset(present, 0, sizeof(present));
    for (size_t phase = 0; phase < sizeof(percent_full) / sizeof(percent_full[0]); phase++) {
        for (size_t step = 0; step < (size_t)4 * UNIVERSE; step++) {
            size_t key = step < UNIVERSE && phase % 2 == 0 ? step : checkRandomBelow(UNIVERSE);
            setPresent(&index, key, checkRandomBelow(100) < percent_full[phase]);
            long probe = (long)checkRandomBelow(UNIVERSE);
            StreamId id = idOf((size_t)probe);
            CHECK_EQUAL(idIndexFind(&index, id) != NULL, present[probe]);
            if (step % 8 == 0) {
                checkCursor(idIndexCeiling(&index, id), nearest(probe, 1));
                checkCursor(idIndexFloor(&index, id), nearest(probe, -1));
            }
        }
        checkWalks(&index);
    }
    CHECK_EQUAL(index.page_count, 0);
}

static void pagesStayDense(void) {
    enum {
        COUNT = 100000
    };
    IdIndex index = {0};
    for (size_t key = 0; key < COUNT; key++) {
        idIndexInsert(&index, idOf(key), present);
    }
    CHECK(idIndexMemory(&index) < (size_t)COUNT * 26);
    for (size_t key = 0; key < COUNT; key++) {
        if (key % 100 != 0) {
            CHECK(idIndexRemove(&index, idOf(key)) != NULL);
        }
    }
    CHECK(idIndexMemory(&index) < index.count * 100);
    idIndexClear(&index, NULL);
    CHECK(idIndexFirst(&index).value == NULL);
}

static int checkedHeight(const NameNode *node) {
    if (node == NULL) {
        return 0;
    }
    int left = checkedHeight(node->children[0]);
    int right = checkedHeight(node->children[1]);
    CHECK(abs(left - right) <= 1);
    return 1 + (left > right ? left : right);
}

static void namesStayOrderedAndBalanced(void) {
    enum {
        NAMES = 500
    };
    static char texts[NAMES][16];
    static NameNode nodes[NAMES];
    NameTree tree = {0};
    memset(present, 0, sizeof(present));
    for (size_t i = 0; i < NAMES; i++) {
        nodes[i].name = (Slice){texts[i], (size_t)snprintf(texts[i], sizeof(texts[i]), "%04zu", i)};
    }
    for (size_t step = 0; step < 10000; step++) {
        size_t i = step < NAMES ? step : checkRandomBelow(NAMES);
        CHECK(nameTreeFind(&tree, nodes[i].name) == (present[i] ? &nodes[i] : NULL));
        if (present[i]) {
            nameTreeRemove(&tree, &nodes[i]);
        } else {
            nameTreeInsert(&tree, &nodes[i]);
        }
        present[i] = !present[i];
        checkedHeight(tree.root);
    }
    const NameNode *node = NULL;
    size_t count = 0;
    for (long i = nearest(0, 1); i < NAMES; i = nearest(i + 1, 1)) {
        node = nameTreeNext(&tree, node);
        CHECK(node == &nodes[i]);
        count++;
    }
    CHECK(nameTreeNext(&tree, node) == NULL);
    CHECK_EQUAL(tree.count, count);
}

int main(void) {
    RUN_TEST(indexMatchesAnArray);
    RUN_TEST(pagesStayDense);
    RUN_TEST(namesStayOrderedAndBalanced);
    return checkSummary();
}
