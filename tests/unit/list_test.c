#include "alloc/alloc.h"
#include "check.h"
#include "config/settings/encoding.h"
#include "types/list.h"

enum {
    MODEL_CAPACITY = 300,
    VOCABULARY = 12
};

static struct {
    Slice items[MODEL_CAPACITY + 1];
    size_t count;
} model;

/* Few distinct elements, so that searches match: numbers, short texts, and some that fill a node. */
static Slice randomElement(void) {
    static const char text[9000] = "123456789012x";
    static const size_t lengths[VOCABULARY] = {0, 1, 2, 5, 12, 13, 14, 70, 200, 900, 3000, 9000};
    size_t choices = checkRandomBelow(8) ? 9 : VOCABULARY;
    return (Slice){text, lengths[checkRandomBelow(choices)]};
}

static void modelInsert(size_t index, Slice element) {
    memmove(model.items + index + 1, model.items + index, (model.count++ - index) * sizeof(Slice));
    model.items[index] = element;
}

static void modelErase(size_t index, size_t count) {
    model.count -= count;
    memmove(model.items + index, model.items + index + count, (model.count - index) * sizeof(Slice));
}

static void insertAtRandomPivot(Object *list, ListEnd side, Slice element) {
    Slice pivot = randomElement();
    size_t index = 0;
    while (index < model.count && !sliceEquals(model.items[index], pivot)) {
        index++;
    }
    CHECK_EQUAL(listInsert(list, pivot, side, element), index < model.count);
    if (index < model.count) {
        modelInsert(index + (side == LIST_TAIL), element);
    }
}

static void removeSomeMatches(Object *list, ListEnd from, Slice element) {
    size_t limit = checkRandomBelow(10) ? 1 + checkRandomBelow(3) : SIZE_MAX;
    size_t removed = 0;
    for (size_t kept = 0; kept < model.count && removed < limit;) {
        size_t index = from == LIST_HEAD ? kept : model.count - 1 - kept;
        if (sliceEquals(model.items[index], element)) {
            modelErase(index, 1);
            removed++;
        } else {
            kept++;
        }
    }
    CHECK_EQUAL(listRemove(list, from, element, limit), removed);
}

static void changeAtRandom(Object *list, bool grows) {
    ListEnd end = checkRandomBelow(2) ? LIST_HEAD : LIST_TAIL;
    Slice element = randomElement();
    size_t choice = checkRandomBelow(grows ? 20 : 6);
    if (model.count == 0 || (model.count < MODEL_CAPACITY && choice >= 4 && choice % 2)) {
        listPush(list, end, element);
        modelInsert(end == LIST_HEAD ? 0 : model.count, element);
    } else if (model.count < MODEL_CAPACITY && choice >= 4) {
        insertAtRandomPivot(list, end, element);
    } else if (choice == 0) {
        size_t count = checkRandomBelow((model.count < 9 ? model.count : 9) + 1);
        listDrop(list, end, count);
        modelErase(end == LIST_HEAD ? 0 : model.count - count, count);
    } else if (choice == 1) {
        removeSomeMatches(list, end, element);
    } else {
        size_t index = checkRandomBelow(model.count);
        listSet(list, index, element);
        model.items[index] = element;
    }
}

static void checkPack(const Listpack *pack, void *context) {
    const Object *list = context;
    size_t count = listpackCount(pack);
    CHECK(listpackValidate(pack, listpackBytes(pack)));
    if (objectEncoding(list) == ENCODING_QUICKLIST) {
        CHECK(count > 0);
    }
    /* A lone listpack is judged by its elements' text, so one entry's framing may exceed the limit. */
    CHECK(count <= 1 || chainNodeMayHold(listpackBytes(pack) - 8, count));
}

static void checkAgainstModel(Object *list) {
    CHECK_EQUAL(listLength(list), model.count);
    listVisitPacks(list, checkPack, list);
    if (model.count == 0) {
        return;
    }
    size_t start = checkRandomBelow(model.count);
    Slice element;
    ListIterator forward = listIterateFrom(list, start, LIST_TAIL);
    for (size_t i = start; i < model.count; i++) {
        CHECK(listNext(&forward, &element) && sliceEquals(element, model.items[i]));
    }
    ListIterator backward = listIterateFrom(list, start, LIST_HEAD);
    for (size_t i = start + 1; i-- > 0;) {
        CHECK(listNext(&backward, &element) && sliceEquals(element, model.items[i]));
    }
    CHECK(!listNext(&forward, &element) && !listNext(&backward, &element));
}

static void randomChangesMatchAnArrayAtEveryNodeLimit(void) {
    static const int limits[] = {-2, -1, 0, 2, 5, 128};
    size_t memory_before = memUsed();
    for (size_t i = 0; i < sizeof limits / sizeof *limits; i++) {
        encoding_settings.list_max_listpack_size = limits[i];
        model.count = 0;
        Object *list = listCreate();
        for (int step = 0; step < 4000; step++) {
            changeAtRandom(list, step % 1000 < 500);
            checkAgainstModel(list);
            if (step % 97 == 0) {
                Object *copy = objectCopy(list);
                objectFree(list);
                list = copy;
            }
        }
        objectFree(list);
    }
    CHECK_EQUAL(memUsed(), memory_before);
}

static void anOversizedListpackIsCutIntoNodes(void) {
    encoding_settings.list_max_listpack_size = 4;
    Listpack *pack = listpackNew();
    for (model.count = 0; model.count < 10; model.count++) {
        model.items[model.count] = (Slice){"abcdefghij", model.count};
        pack = listpackAppend(pack, listpackText(model.items[model.count]));
    }
    Object *list = listCreate();
    listAdoptListpack(list, listpackNew());
    listAdoptListpack(list, pack);
    CHECK_EQUAL(listPackCount(list), 3);
    checkAgainstModel(list);
    objectFree(list);
}

static void removalsMergeTheNodesTheyThinOut(void) {
    encoding_settings.list_max_listpack_size = 10;
    for (ListEnd from = LIST_HEAD; from <= LIST_TAIL; from++) {
        Object *list = listCreate();
        for (int i = 0; i < 1000; i++) {
            listPush(list, LIST_TAIL, i % 10 ? SLICE("gone") : SLICE("kept"));
        }
        CHECK_EQUAL(listRemove(list, from, SLICE("gone"), SIZE_MAX), 900);
        CHECK_EQUAL(listPackCount(list), 10);
        objectFree(list);
    }
}

/* The first entry is made to look like the end, where a search from the head would give up. */
static void removingFromTheTailDoesNotReadTheHead(void) {
    Listpack *pack = listpackNew();
    for (int i = 0; i < 100; i++) {
        pack = listpackAppend(pack, listpackText(i < 98 ? SLICE("kept") : SLICE("gone")));
    }
    ((uint8_t *)pack)[listpackFirst(pack)] = 0xFF;
    CHECK_EQUAL(packRemoveMatches(&pack, LIST_TAIL, SLICE("gone"), 2), 2);
    CHECK_EQUAL(listpackCount(pack), 98);
    listpackFree(pack);
}

int main(void) {
    RUN_TEST(randomChangesMatchAnArrayAtEveryNodeLimit);
    RUN_TEST(anOversizedListpackIsCutIntoNodes);
    RUN_TEST(removalsMergeTheNodesTheyThinOut);
    RUN_TEST(removingFromTheTailDoesNotReadTheHead);
    return checkSummary();
}
