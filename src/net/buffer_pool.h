/* Clients borrow their buffers only while they have bytes in them. An idle connection then costs little,
 * and the few buffers in use stay in the processor's cache. */
#pragma once

#include "base/buffer.h"

enum {
    POOLED_BUFFER_SIZE = 16 * 1024
};

/* Gives a buffer that has no memory some: about `likely_size` if that is spare, else POOLED_BUFFER_SIZE. */
void bufferPoolLend(Buffer *buffer, size_t likely_size);

/* A lent buffer grows only through these, so that the pool knows its size. The second cannot fail. */
bool bufferPoolTryGrow(Buffer *buffer, size_t capacity);
char *bufferPoolReserve(Buffer *buffer, size_t extra);

/* Takes the buffer's memory and leaves it zeroed. */
void bufferPoolTakeBack(Buffer *buffer);

/* Larger buffers are freed when they come back. */
void bufferPoolLimitSize(size_t capacity);
/* Frees the spare buffers. Call it now and then, so that a burst leaves nothing behind. */
void bufferPoolTrim(void);
/* Of all buffers, spare and lent. */
size_t bufferPoolMemory(void);
