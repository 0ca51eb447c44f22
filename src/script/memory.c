#include "script/memory.h"

#include "alloc/alloc.h"

static size_t used;

static size_t sizeOf(const void *block) {
    return block != NULL ? memUsableSize(block) : 0;
}

void *scriptAllocate(size_t size) {
    void *block = memTryAlloc(size);
    used += sizeOf(block);
    return block;
}

void *scriptResize(void *block, size_t size) {
    size_t old_size = sizeOf(block);
    void *resized = memTryRealloc(block, size);
    if (resized != NULL) {
        used += sizeOf(resized) - old_size;
    }
    return resized;
}

void scriptRelease(void *block) {
    used -= sizeOf(block);
    memFree(block);
}

size_t scriptMemoryUsed(void) {
    return used;
}

size_t scriptOtherMemory(void) {
    return memUsed() - used;
}
