/* A new log being written under a temporary name. It goes to the disk steadily, and not in one burst that
 * would hold up the live log's syncs. Safe in any thread and in a child. */
#pragma once

#include "base/slice.h"

#include <stdint.h>

typedef struct AofDraft {
    int fd;
    bool syncs_as_it_grows; /* aof-rewrite-incremental-fsync */
    uint64_t size;
    uint64_t written_back;
    uint64_t synced;
} AofDraft;

/* Each returns false with errno set. */
bool aofDraftWrite(AofDraft *draft, Slice bytes);
bool aofDraftCopy(AofDraft *draft, int from, uint64_t offset, uint64_t length);
bool aofDraftSync(AofDraft *draft);
