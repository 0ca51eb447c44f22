/* A moving view of a file, for readers that want contiguous bytes. Unlike a mapping it needs no address space
 * for the whole file, and an unreadable sector or a file that shrinks is an error and not a signal. */
#pragma once

#include "base/slice.h"

#include <stdint.h>

typedef struct FileWindow {
    int fd;
    uint64_t size; /* of the file when the window was opened: what is appended later is not seen */
    size_t step;   /* the least that is read at a time */

    uint64_t start;
    Slice held; /* the file's bytes from `start` on */
    char *memory;
    size_t capacity;

    /* The errno of the first bytes that were asked for in vain, or 0, and where they are. */
    int error;
    uint64_t error_offset;
} FileWindow;

/* The descriptor stays the caller's. Returns false with errno set, also for what is not a regular file. */
bool fileWindowOpen(FileWindow *window, int fd);
void fileWindowClose(FileWindow *window);

/* A whole file that is in memory already. It need not be closed. */
FileWindow fileWindowOver(Slice bytes);

Slice fileWindowMove(FileWindow *window, uint64_t offset, size_t least);

/* The bytes from `offset` on, valid until the next call: at least `least`, unless the file ends first or
 * `error` is set. */
static inline Slice fileWindowAt(FileWindow *window, uint64_t offset, size_t least) {
    const uint64_t skipped = offset - window->start;
    if (skipped <= window->held.length && window->held.length - skipped >= least) {
        return (Slice){window->held.data + skipped, window->held.length - skipped};
    }
    return fileWindowMove(window, offset, least);
}

/* The offset of the first `byte` from `offset` up to `end`, or else `end`. */
uint64_t fileWindowFind(FileWindow *window, uint64_t offset, uint64_t end, char byte);
