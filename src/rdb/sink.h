/* Where the bytes of a snapshot go: a file, sockets or memory. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

enum {
    RDB_SINK_CHUNK = 256 * 1024
};

typedef struct RdbSink {
    /* Takes all `size` bytes, or returns false with errno set, which ends the save. It is called each time
     * RDB_SINK_CHUNK bytes have gathered and never with more, so it is also the place for periodic work such
     * as draining a pipe or syncing. */
    bool (*write)(void *context, const void *data, size_t size);
    void *context;
} RdbSink;
