/* A replica's full sync: takes the primary's snapshot in, and puts it in place of the data.
 *
 * The snapshot goes to a temporary file, or with repl-diskless-load straight to the loader. It is loaded
 * beside the old data, and only once all of it has proved sound does it replace that: first in memory, then,
 * each by one rename, as the log and as dbfilename. So a failure or a crash at any point leaves the old data
 * or the new. */
#pragma once

#include "os/file.h"
#include "repl/replica/payload.h"

typedef struct FullSync {
    Channel *channel;
    Payload payload;
    bool keeps_serving; /* the old data may be read while the new is loaded */
    int fd;             /* of the temporary file, or -1 */
    char path[FILE_PATH_SIZE];
} FullSync;

/* `is_same_history` says that the old data is an earlier state of the new. */
void fullSyncBegin(FullSync *sync, Channel *channel, bool is_same_history);

/* Takes what has arrived. Returns true when it is time for fullSyncLoad. */
bool fullSyncReceive(FullSync *sync);

/* A long job, which reads the channel itself. Returns whether the data was replaced, and then gives the
 * database that the stream has selected. */
bool fullSyncLoad(FullSync *sync, int *stream_db);

/* Removes what is left, however far it got. */
void fullSyncEnd(FullSync *sync);
