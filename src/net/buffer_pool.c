#include "net/buffer_pool.h"

#include <stdint.h>

#include "alloc/alloc.h"

enum {
    STACK_SLOTS = 128,
    POOL_BYTES = 128 << 20,
    /* A client may keep a buffer for long, so it must not be far larger than the client needs. */
    LARGEST_EXCESS = 4,
};

/* The buffer that came back last is the warmest. */
typedef struct Stack {
    Buffer items[STACK_SLOTS];
    size_t count;
} Stack;

static Stack standard;
/* Without these, a client that sends or reads large values would fault in fresh pages for each. */
static Stack grown;
static size_t spare_bytes;
static size_t total_bytes; /* spare and lent */
static size_t largest_kept = SIZE_MAX;

void bufferPoolLimitSize(size_t capacity) {
    largest_kept = capacity > POOLED_BUFFER_SIZE ? capacity : POOLED_BUFFER_SIZE;
    bufferPoolTrim();
}

static Buffer takeOut(Stack *stack, size_t index) {
    Buffer taken = stack->items[index];
    stack->items[index] = stack->items[--stack->count];
    spare_bytes -= taken.capacity;
    return taken;
}

void bufferPoolLend(Buffer *buffer, size_t likely_size) {
    for (size_t i = likely_size > POOLED_BUFFER_SIZE ? grown.count : 0; i-- > 0;) {
        if (grown.items[i].capacity >= likely_size &&
            grown.items[i].capacity / LARGEST_EXCESS <= likely_size) {
            *buffer = takeOut(&grown, i);
            return;
        }
    }
    if (standard.count > 0) {
        *buffer = takeOut(&standard, standard.count - 1);
    } else {
        *buffer = (Buffer){.data = memAlloc(POOLED_BUFFER_SIZE), .capacity = POOLED_BUFFER_SIZE};
        total_bytes += POOLED_BUFFER_SIZE;
    }
}

bool bufferPoolTryGrow(Buffer *buffer, size_t capacity) {
    char *data = memTryRealloc(buffer->data, capacity);
    if (data != NULL) {
        total_bytes += capacity - buffer->capacity;
        *buffer = (Buffer){data, buffer->length, capacity};
    }
    return data != NULL;
}

char *bufferPoolReserve(Buffer *buffer, size_t extra) {
    total_bytes -= buffer->capacity;
    char *end = bufferReserve(buffer, extra);
    total_bytes += buffer->capacity;
    return end;
}

static void release(Buffer *buffer) {
    total_bytes -= buffer->capacity;
    bufferFree(buffer);
}

void bufferPoolTakeBack(Buffer *buffer) {
    Stack *stack = buffer->capacity > POOLED_BUFFER_SIZE ? &grown : &standard;
    if (buffer->capacity < POOLED_BUFFER_SIZE || buffer->capacity > largest_kept ||
        stack->count == STACK_SLOTS || spare_bytes + buffer->capacity > POOL_BYTES) {
        release(buffer);
        return;
    }
    stack->items[stack->count++] = (Buffer){.data = buffer->data, .capacity = buffer->capacity};
    spare_bytes += buffer->capacity;
    *buffer = (Buffer){0};
}

static void freeAll(Stack *stack) {
    while (stack->count > 0) {
        release(&stack->items[--stack->count]);
    }
}

void bufferPoolTrim(void) {
    freeAll(&standard);
    freeAll(&grown);
    spare_bytes = 0;
}

size_t bufferPoolMemory(void) {
    return total_bytes;
}
