/* What a loaded log may need before a batch can follow: a torn tail saved aside, that or a reserve cut off,
 * and a format line. They take room, so on a full disk they are owed, as a write is, while the server starts
 * and serves reads. */
#pragma once

#include "aof/format/lines.h"

typedef struct AofEndingDebt {
    uint64_t excess_bytes;
    const char *torn_cause; /* NULL once they are saved, or if they are only a reserve */
    bool needs_format_line;
    AofFormat format;
} AofEndingDebt;

static inline bool aofEndingIsOwed(const AofEndingDebt *debt) {
    return debt->excess_bytes > 0 || debt->needs_format_line;
}

typedef enum AofMending {
    AOF_MENDED,
    AOF_MEND_REFUSED, /* it can be tried again */
    AOF_MEND_SYNC_FAILED,
} AofMending;

/* `fd` is the log, whose first `size` bytes are sound and synced. Sets errno when it fails. */
AofMending aofMendEnding(AofEndingDebt *debt, int fd, uint64_t *size);

/* The first step alone, for a log that is about to be replaced. */
bool aofSaveTornTail(AofEndingDebt *debt, uint64_t size);
