/* The thresholds at which the log changes course. Only tests change them, before the server starts, so that a
 * few kilobytes take the paths that are meant for megabytes. */
#pragma once

#include <stddef.h>

typedef struct AofLimits {
    size_t gathered_bytes;  /* under `always`, this much is written without waiting for the running sync */
    size_t congested_bytes; /* with more than this unwritten, writers are put off */

    size_t reserve_after_writes; /* a log that is seldom written gets no reserve */
    size_t reserve_least_bytes;  /* added at a time */
    size_t reserve_most_bytes;
    size_t write_behind_bytes;

    size_t diff_block_bytes; /* the parent caches a few such blocks, and reads the rest back from the log */
    size_t diff_pipe_bytes;
    size_t diff_send_bytes;  /* less than this waits a moment for more */
    size_t diff_child_bytes; /* gathered by the child while it writes the base; at least a pipeful */
    int diff_handshake_ms;   /* the child waits this long for its parent to stop sending */

    size_t handover_loop_bytes; /* a thread copies the diff until no more than this is left for the loop */
    size_t handover_sync_bytes; /* an early round that copies more than this also syncs it */
    size_t handover_step_bytes; /* copied between two looks at whether to give up */

    size_t draft_write_back_bytes;
    size_t draft_sync_bytes;

    size_t early_sync_bytes; /* a log of this size is synced while it is replayed */
} AofLimits;

extern AofLimits aof_limits;
