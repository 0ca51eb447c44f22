#include <pthread.h>

#include "alloc/alloc.h"
#include "check.h"

enum {
    BLOCKS = 20000
};

static unsigned char *blocks[BLOCKS];
static size_t sizes[BLOCKS];

static size_t randomSize(void) {
    return checkRandomBelow((uint64_t)1 << (3 + checkRandomBelow(12)));
}

static void checkContents(size_t index, size_t size) {
    for (size_t i = 0; i < size; i += 7) {
        CHECK_EQUAL(blocks[index][i], (unsigned char)index);
    }
}

static void *freeAll(void *unused) {
    for (size_t i = 0; i < BLOCKS; i++) {
        memFree(blocks[i]);
        blocks[i] = NULL;
        sizes[i] = 0;
    }
    return unused;
}

static void blocksKeepTheirBytesAndAreCountedExactly(void) {
    size_t expected = memUsed();
    for (unsigned step = 0; step < 100000; step++) {
        size_t index = checkRandomBelow(BLOCKS);
        size_t size = randomSize();
        expected -= blocks[index] != NULL ? memUsableSize(blocks[index]) : 0;
        blocks[index] = memRealloc(blocks[index], size);
        checkContents(index, size < sizes[index] ? size : sizes[index]);
        CHECK(memUsableSize(blocks[index]) >= size);
        CHECK_EQUAL((uintptr_t)blocks[index] % (size % 16 == 0 && size > 0 ? 16 : 8), 0);
        memset(blocks[index], (int)index, size);
        sizes[index] = size;
        expected += memUsableSize(blocks[index]);
        CHECK_EQUAL(memUsed(), expected);
    }
    freeAll(NULL);
}

static void anotherThreadCanFreeAndTheMemoryGoesBack(void) {
    memReleaseIdle(SIZE_MAX);
    size_t used = memUsed();
    size_t held = memHeld();
    for (size_t i = 0; i < BLOCKS; i++) {
        blocks[i] = memAlloc(500);
    }
    CHECK(memHeld() > held + (size_t)BLOCKS * 490);
    pthread_t thread;
    CHECK_EQUAL(pthread_create(&thread, NULL, freeAll, NULL), 0);
    for (unsigned i = 0; i < 10000; i++) {
        memFree(memAlloc(500));
        memReleaseIdle(1);
    }
    pthread_join(thread, NULL);
    CHECK_EQUAL(memUsed(), used);
    memReleaseIdle(SIZE_MAX);
    CHECK(memHeld() <= held + 65536);
}

static void tablesAreZeroedAndAligned(void) {
    size_t used = memUsed();
    for (size_t size = 64; size <= 8 << 20; size *= 2) {
        for (int round = 0; round < 2; round++) {
            unsigned char *table = memAllocTable(size);
            CHECK_EQUAL((uintptr_t)table % 64, 0);
            CHECK(table[0] == 0 && memcmp(table, table + 1, size - 1) == 0);
            memset(table, 1, size);
            memFreeTable(table, size);
        }
    }
    CHECK_EQUAL(memUsed(), used);
}

int main(void) {
    RUN_TEST(blocksKeepTheirBytesAndAreCountedExactly);
    RUN_TEST(anotherThreadCanFreeAndTheMemoryGoesBack);
    RUN_TEST(tablesAreZeroedAndAligned);
    return checkSummary();
}
