/* A replica's full sync: takes the primary's snapshot in, and puts it in place of the data.
 *
 * The snapshot goes to a temporary file, or with repl-diskless-load straight to the loader. The old data
 * makes room for it, but can be brought back (old_data.h). Only once all of the snapshot has proved sound
 * does it replace that: first in memory, then, each by one rename, as the log and as dbfilename. So a failure
 * or a crash at any point leaves the old data or the new. */
#pragma once

#include "os/file.h"
#include "repl/replica/diverged.h"
#include "repl/replica/old_data.h"
#include "repl/replica/payload.h"

typedef struct FullSync {
    Channel *channel;
    Payload payload;
    const char *id;
    uint64_t offset;
    bool keeps_both; /* in memory, as swapdb asks */
    OldData old_data;
    DivergedLog old_log;
    bool is_unsupported; /* the load failed on what the next snapshot would hold too */
    int fd;              /* of the temporary file, or -1 */
    char path[FILE_PATH_SIZE];
} FullSync;

/* The snapshot stands for `offset` under `id`, which outlasts the sync, or is NULL if the primary gave none.
 */
void fullSyncBegin(FullSync *sync, Channel *channel, const char *id, uint64_t offset);

/* Takes what has arrived. Returns true when it is time for fullSyncLoad. */
bool fullSyncReceive(FullSync *sync);

/* A long job, which reads the channel itself. Returns whether the data and its place were replaced. */
bool fullSyncLoad(FullSync *sync);

/* Removes what is left, however far it got. */
void fullSyncEnd(FullSync *sync);
