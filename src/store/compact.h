/* Compaction. Deleting most keys of one size leaves slabs that are nearly empty, and of no use to other
 * sizes. A pass over the keyspace moves keys, strings and compact collections out of them. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

typedef struct CompactionStats {
    uint64_t moved_blocks;
    uint64_t kept_blocks;
    uint64_t moved_keys; /* of which any block moved */
    uint64_t kept_keys;
    uint64_t microseconds;
    uint64_t running_microseconds; /* of the pass in progress */
} CompactionStats;

extern CompactionStats compaction_stats;

/* Begins a pass if one is due, and works on it for a millisecond. Returns whether work remains. Stored
 * objects move, so no command may be running. */
bool compactKeyspace(void);

bool compactionIsRunning(void);
