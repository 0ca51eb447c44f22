#include "net/buffer_pool.h"

#include "alloc/alloc.h"

enum {
    POOL_SLOTS = 128,
    POOL_BYTES = 128 << 20
};

/* A stack: the buffer that came back last is the warmest. Grown buffers are kept too, because a client that
 * sends or reads large values would otherwise fault in fresh pages for each. */
static Buffer spares[POOL_SLOTS];
static size_t spare_count;
static size_t spare_bytes;

void bufferPoolLend(Buffer *buffer) {
    if (spare_count > 0) {
        *buffer = spares[--spare_count];
        spare_bytes -= buffer->capacity;
    } else {
        *buffer = (Buffer){.data = memAlloc(POOLED_BUFFER_SIZE), .capacity = POOLED_BUFFER_SIZE};
    }
}

void bufferPoolTakeBack(Buffer *buffer) {
    if (buffer->capacity < POOLED_BUFFER_SIZE || spare_count == POOL_SLOTS ||
        spare_bytes + buffer->capacity > POOL_BYTES) {
        bufferFree(buffer);
        return;
    }
    spares[spare_count++] = (Buffer){.data = buffer->data, .capacity = buffer->capacity};
    spare_bytes += buffer->capacity;
    *buffer = (Buffer){0};
}

void bufferPoolTrim(void) {
    while (spare_count > 0) {
        bufferFree(&spares[--spare_count]);
    }
    spare_bytes = 0;
}

size_t bufferPoolMemory(void) {
    return spare_bytes;
}
