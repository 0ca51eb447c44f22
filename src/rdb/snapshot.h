/* The server's own snapshot, `dbfilename`: when it is saved, by whom, and how that went. */
#pragma once

#include "base/buffer.h"
#include "rdb/load.h"
#include "rdb/save.h"

/* Any member may be NULL. */
typedef struct SnapshotHooks {
    /* Gives the place in the replication stream that a snapshot should record. */
    RdbReplicationInfo (*replication_info)(void);
    /* Called when snapshotIsFailing changes. */
    void (*health_changed)(void);
    /* Called when a save has ended, with the db_change_count of the data that it holds. Returning false makes
     * it count as failed. */
    bool (*saved)(uint64_t change_count);
} SnapshotHooks;

extern SnapshotHooks snapshot_hooks;

/* Counts the present data as saved just now. For the start, and after a primary's snapshot has become ours.
 */
void snapshotMarkClean(void);

/* Saves on the spot. Ends a background save first, whose older data could otherwise replace the new file. */
bool snapshotSave(void);

/* Forks, or fails with errno set. `options` may be NULL for the usual ones. `ended` may be NULL; it is called
 * once the child has gone, and on success `dbfilename` is then the snapshot that it wrote. */
bool snapshotSaveInBackground(const RdbSaveOptions *options, void (*ended)(bool saved));

/* Asks for a background save as soon as no child is running. */
void snapshotSchedule(void);
/* Takes that back, and returns whether it had been asked for. */
bool snapshotUnschedule(void);

/* Ends a background save, if one is running. That does not count as a failure. */
void snapshotCancel(void);

/* Replaces the snapshot, if save points are set. Otherwise a restart would bring the flushed keys back. */
void snapshotFollowFlushAll(void);

/* Starts a background save that is scheduled, or due by the save points. */
void snapshotCron(void);

/* Loads `dbfilename` into the databases and records the result. */
bool snapshotLoad(const RdbLoadOptions *options);
/* All zeroes if no snapshot was loaded. */
const RdbLoadResult *snapshotLastLoad(void);

/* Whether the last background save failed and no save has succeeded since. */
bool snapshotIsFailing(void);
int64_t snapshotLastSaveTime(void);

void snapshotAppendInfo(Buffer *out);
void snapshotResetStats(void);
