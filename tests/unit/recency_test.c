#include "store/recency.h"

#include "check.h"

enum {
    KEYS = 12
};

static uint64_t open_ticket = 1;
static uint64_t released_ticket;

/* Hashes that agree in their low half share a slot. */
static uint64_t keyHash(uint64_t slot, uint64_t rest) {
    return rest << 32 | slot;
}

static void writeKey(uint64_t hash) {
    recencyBegin(open_ticket, released_ticket);
    recencyNoteWrite(hash);
}

static uint64_t readKey(uint64_t hash) {
    recencyBegin(open_ticket, released_ticket);
    recencyNoteRead(hash);
    return recencyDependency();
}

static void releaseAll(void) {
    released_ticket = open_ticket++;
}

static void aReadWaitsForNoOtherKey(void) {
    releaseAll();
    writeKey(keyHash(1, 1));
    CHECK_EQUAL(readKey(keyHash(1, 1)), open_ticket);
    CHECK(readKey(keyHash(1, 2)) <= released_ticket);
    CHECK(readKey(keyHash(2, 1)) <= released_ticket);
}

static void keysThatShareASlotEachWaitForTheirLastWrite(void) {
    uint64_t written[KEYS] = {0};
    for (int step = 0; step < 20000; step++) {
        const uint64_t key = checkRandomBelow(KEYS);
        const uint64_t hash = keyHash(key % 2, key / 2);
        if (checkRandomBelow(2) == 0) {
            writeKey(hash);
            written[key] = open_ticket;
        } else {
            CHECK(written[key] <= released_ticket || readKey(hash) >= written[key]);
        }
        open_ticket += checkRandomBelow(3) == 0;
        if (checkRandomBelow(6) == 0) {
            released_ticket += checkRandomBelow(open_ticket - released_ticket);
        }
    }
}

static void everyKeyWaitsForAWriteToAll(void) {
    releaseAll();
    recencyBegin(open_ticket, released_ticket);
    recencyNoteWriteToAll();
    CHECK_EQUAL(readKey(keyHash(3, 1)), open_ticket);
}

static void aReadOfAllWaitsForAnyKey(void) {
    releaseAll();
    writeKey(keyHash(4, 1));
    recencyBegin(open_ticket, released_ticket);
    recencyNoteReadOfAll();
    CHECK_EQUAL(recencyDependency(), open_ticket);
}

int main(void) {
    RUN_TEST(aReadWaitsForNoOtherKey);
    RUN_TEST(keysThatShareASlotEachWaitForTheirLastWrite);
    RUN_TEST(everyKeyWaitsForAWriteToAll);
    RUN_TEST(aReadOfAllWaitsForAnyKey);
    return checkSummary();
}
