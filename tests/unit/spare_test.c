#include <pthread.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include "alloc/alloc.h"
#include "check.h"
#include "hashtable/hashtable.h"

enum {
    TABLE_BYTES = 4 << 20,
    /* The most that a table holds before it grows to TABLE_BYTES. */
    FULL_SIZE = TABLE_BYTES / 2 / 64 * 8,
    TWICE_FULL_SIZE = 2 * FULL_SIZE,
};

static unsigned orders;
static uint32_t keys[TWICE_FULL_SIZE + 1];

static void countOrder(void) {
    orders++;
}

static void *runPreparation(void *argument) {
    memPrepareSpares();
    return argument;
}

static void prepareOnAnotherThread(void) {
    pthread_t thread;
    CHECK_EQUAL(pthread_create(&thread, NULL, runPreparation, NULL), 0);
    CHECK_EQUAL(pthread_join(thread, NULL), 0);
}

static void startWithoutSpares(void) {
    memUseSpares(countOrder);
    prepareOnAnotherThread();
    /* Replaces the memory of a size that went unclaimed with one that no test uses. */
    memDropStaleSpares();
    memDropStaleSpares();
    CHECK(memTableIsComing((size_t)2 * TABLE_BYTES) || memTableIsComing((size_t)2 * TABLE_BYTES));
    prepareOnAnotherThread();
    memDropStaleSpares();
    memDropStaleSpares();
    orders = 0;
}

static bool isResident(char *table) {
    static unsigned char pages[TABLE_BYTES / 4096];
    CHECK_EQUAL(mincore(table, TABLE_BYTES, pages), 0);
    return memchr(pages, 0, TABLE_BYTES / (size_t)sysconf(_SC_PAGESIZE)) == NULL;
}

static void aPreparedTableIsResidentAndZeroed(void) {
    startWithoutSpares();
    CHECK(memTableIsComing(TABLE_BYTES));
    CHECK(memTableIsComing(TABLE_BYTES));
    CHECK_EQUAL(orders, 1);
    char *unprepared = memAllocTable(TABLE_BYTES);
    CHECK(!isResident(unprepared));

    prepareOnAnotherThread();
    CHECK(!memTableIsComing(TABLE_BYTES));
    char *prepared = memAllocTable(TABLE_BYTES);
    CHECK(isResident(prepared));
    CHECK(memcmp(prepared, unprepared, TABLE_BYTES) == 0);
    memFreeTable(prepared, TABLE_BYTES);
    memFreeTable(unprepared, TABLE_BYTES);
}

static void anUnclaimedSpareMakesWayForAnotherSize(void) {
    startWithoutSpares();
    CHECK(memTableIsComing(TABLE_BYTES / 2));
    prepareOnAnotherThread();
    memDropStaleSpares();
    CHECK(!memTableIsComing(TABLE_BYTES));
    CHECK_EQUAL(orders, 1);
    memDropStaleSpares();
    CHECK(memTableIsComing(TABLE_BYTES));
    CHECK_EQUAL(orders, 2);
}

static void aChildOrdersNothing(void) {
    startWithoutSpares();
    pid_t child = fork();
    if (child == 0) {
        _exit(memTableIsComing(TABLE_BYTES) || orders > 0);
    }
    int status = -1;
    CHECK_EQUAL(waitpid(child, &status, 0), child);
    CHECK_EQUAL(status, 0);
}

static Slice keyOf(const void *entry) {
    return (Slice){entry, sizeof(uint32_t)};
}

/* Returns whether the table is then being resized. */
static bool fillTo(Hashtable *table, size_t size) {
    for (size_t i = table->size; i < size; i++) {
        keys[i] = (uint32_t)i;
        hashtableAdd(table, &keys[i]);
    }
    return hashtableResizeStep(table, 1);
}

static void startFullTable(Hashtable *table) {
    startWithoutSpares();
    hashtableInit(table, keyOf);
    hashtableReserve(table, FULL_SIZE);
}

static void aTableGrowsWhenItsPagesAreReady(void) {
    Hashtable table;
    startFullTable(&table);
    CHECK(!fillTo(&table, FULL_SIZE + 100));
    prepareOnAnotherThread();
    CHECK(fillTo(&table, FULL_SIZE + 101));
    hashtableClear(&table, NULL);
}

static void aTableThatIsTwiceFullWaitsNoLonger(void) {
    Hashtable table;
    startFullTable(&table);
    CHECK(!fillTo(&table, TWICE_FULL_SIZE));
    CHECK(fillTo(&table, TWICE_FULL_SIZE + 1));
    hashtableClear(&table, NULL);
}

static void aSlowTableWastesOneSpareAtMost(void) {
    Hashtable table;
    startFullTable(&table);
    CHECK(!fillTo(&table, FULL_SIZE + 1));
    prepareOnAnotherThread();
    memDropStaleSpares();
    memDropStaleSpares();
    CHECK(fillTo(&table, FULL_SIZE + 2));
    hashtableClear(&table, NULL);
}

static void aTableShrinksWithoutWaiting(void) {
    Hashtable table;
    startWithoutSpares();
    hashtableInit(&table, keyOf);
    hashtableReserve(&table, (size_t)8 * FULL_SIZE);
    CHECK(fillTo(&table, FULL_SIZE - 1));
    hashtableClear(&table, NULL);
}

int main(void) {
    RUN_TEST(aPreparedTableIsResidentAndZeroed);
    RUN_TEST(anUnclaimedSpareMakesWayForAnotherSize);
    RUN_TEST(aChildOrdersNothing);
    RUN_TEST(aTableGrowsWhenItsPagesAreReady);
    RUN_TEST(aTableThatIsTwiceFullWaitsNoLonger);
    RUN_TEST(aSlowTableWastesOneSpareAtMost);
    RUN_TEST(aTableShrinksWithoutWaiting);
    return checkSummary();
}
