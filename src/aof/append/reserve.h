/* The reserve: filler after the log's end, which batches overwrite. A sync after an append must also commit
 * the file's new size, which takes the disk a second round or a journal commit. A sync after an overwrite
 * need not.
 *
 * Whoever writes a batch also adds the filler, after that batch, so filler can never overwrite one. */
#pragma once

#include "base/slice.h"

#include <stdint.h>

typedef struct AofReserve {
    uint64_t end; /* of the file, or 0 while it is only appended to */
    size_t step;  /* how much the next write is to add */
    size_t piece; /* and in writes of what size */
    uint32_t salt;
    bool was_refused; /* the last step */
    /* Another program has changed the file's size. That no longer shows, as a write at an offset or a cut
     * has put it right again. */
    bool hides_change;
} AofReserve;

/* How long the file of a log of `size` bytes should be. */
static inline uint64_t aofReserveFileSize(const AofReserve *reserve, uint64_t size) {
    return reserve->end > size ? reserve->end : size;
}

/* Whether the log should have one under the present settings. */
bool aofReserveIsWanted(void);

/* Before `length` bytes are written at `size`. Returns whether that write will add filler too. */
bool aofReservePlan(AofReserve *reserve, int fd, uint64_t size, size_t length, int64_t now_us);

/* These work as fileWrite and fileTruncate do on a log of `size` bytes, with or without a reserve. A cut
 * takes the reserve too. Safe in any thread. */
size_t aofReserveWrite(AofReserve *reserve, int fd, uint64_t size, Slice bytes);
bool aofReserveCut(AofReserve *reserve, int fd, uint64_t size);
