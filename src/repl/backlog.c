#include "repl/backlog.h"

#include "alloc/alloc.h"

enum {
    BLOCK_SIZE = 64 * 1024,
    FIRST_RING_SIZE = 32,
};

uint64_t backlog_end;

/* Block n holds the offsets from n * BLOCK_SIZE, and stands at n modulo the ring's size. */
static struct {
    char **ring;
    size_t ring_size; /* a power of two, or 0 */
    uint64_t first_block;
    size_t block_count;
    uint64_t start;
    char *tail; /* where the next byte goes */
    size_t room;
} backlog;

static char **slotOf(uint64_t block) {
    return &backlog.ring[block & (backlog.ring_size - 1)];
}

static void growRing(void) {
    size_t size = backlog.ring_size > 0 ? backlog.ring_size * 2 : FIRST_RING_SIZE;
    char **ring = memAlloc(size * sizeof *ring);
    for (uint64_t block = backlog.first_block; block < backlog.first_block + backlog.block_count; block++) {
        ring[block & (size - 1)] = *slotOf(block);
    }
    memFree(backlog.ring);
    backlog.ring = ring;
    backlog.ring_size = size;
}

static void addBlock(void) {
    if (backlog.block_count == backlog.ring_size) {
        growRing();
    }
    char *block = memAlloc(BLOCK_SIZE);
    *slotOf(backlog.first_block + backlog.block_count++) = block;
    backlog.tail = block + backlog_end % BLOCK_SIZE;
    backlog.room = BLOCK_SIZE - backlog_end % BLOCK_SIZE;
}

static void freeFirstBlock(void) {
    memFree(*slotOf(backlog.first_block++));
    backlog.block_count--;
}

static void copyToTail(Slice bytes) {
    memcpy(backlog.tail, bytes.data, bytes.length);
    backlog.tail += bytes.length;
    backlog.room -= bytes.length;
    backlog_end += bytes.length;
}

__attribute__((noinline)) static void appendAcrossBlocks(Slice bytes) {
    while (bytes.length > 0) {
        if (backlog.room == 0) {
            addBlock();
        }
        Slice part = slicePrefix(bytes, backlog.room);
        copyToTail(part);
        bytes = (Slice){bytes.data + part.length, bytes.length - part.length};
    }
}

void backlogAppend(Slice bytes) {
    if (bytes.length < backlog.room) {
        copyToTail(bytes);
    } else {
        appendAcrossBlocks(bytes);
    }
}

void backlogTrim(uint64_t offset) {
    backlog.start = offset > backlog.start ? offset : backlog.start;
    while (backlog.first_block < backlog.start / BLOCK_SIZE) {
        freeFirstBlock();
    }
}

void backlogReset(uint64_t offset) {
    while (backlog.block_count > 0) {
        freeFirstBlock();
    }
    backlog.first_block = offset / BLOCK_SIZE;
    backlog.start = offset;
    backlog.room = 0;
    backlog_end = offset;
}

size_t backlogView(uint64_t from, uint64_t to, struct iovec *pieces, size_t capacity) {
    size_t count = 0;
    while (from < to && count < capacity) {
        size_t skipped = from % BLOCK_SIZE;
        size_t length = to - from < BLOCK_SIZE - skipped ? (size_t)(to - from) : BLOCK_SIZE - skipped;
        pieces[count++] = (struct iovec){*slotOf(from / BLOCK_SIZE) + skipped, length};
        from += length;
    }
    return count;
}

uint64_t backlogStart(void) {
    return backlog.start;
}

size_t backlogMemory(void) {
    return backlog.block_count * BLOCK_SIZE;
}
