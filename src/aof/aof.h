/* The append-only file as a whole: opening it, turning it on and off, and mending it.
 *
 *                 aofTurnOn                rewrite installed
 *     AOF_OFF ---------------> AOF_WAIT_REWRITE ---------------> AOF_ON <---------------+
 *        |                                                       ^  |                   | rewrite installed
 *        +------------- aofOpen, aofBuildFromMemory -------------+  +--> AOF_RESTORING -+
 *                                                       a sync failed, or the file is gone
 *
 * What holds throughout:
 * - The file under the log's name is a prefix of what was executed. It gets that name only once it is synced.
 * - In AOF_ON, a reply leaves only when the policy's promise holds for the file under that name.
 * - In AOF_RESTORING, no reply that depends on a new write leaves at all.
 * - In AOF_WAIT_REWRITE nothing is promised, and no older log holds the name.
 *
 * A function that returns false has said why in the server log. */
#pragma once

#include "aof/load.h"

typedef enum AofState {
    AOF_OFF,
    AOF_WAIT_REWRITE,
    AOF_ON,
    AOF_RESTORING,
} AofState;

AofState aofState(void);

/* At start-up, before looking for any file, with the log on or off. Removes our own leftovers. With the log
 * on it takes the lock, and decides between `snapshot_path` and a log that was about to be replaced. */
bool aofPrepare(const char *snapshot_path);

/* Starts appending to the log that was just loaded, or with NULL to a new and empty one. */
bool aofOpen(const AofLoadResult *loaded);

/* Each replaces the log, on the loop and safely against a crash, and goes on appending to the new one. If it
 * fails while the log is on, the old file stays as it is, and writes are refused until a rewrite succeeds.
 * The snapshot, the first `size` bytes of `fd`, must hold exactly the data in memory. */
bool aofBuildFromMemory(void);
bool aofReplaceWithSnapshot(int fd, uint64_t size);

/* CONFIG SET appendonly. Turning on only schedules the rewrite. */
bool aofTurnOn(void);
void aofTurnOff(void);

/* Follows a change of the working directory: the log is written anew there. */
bool aofFollowFolder(void);

/* Makes everything durable before an exit, finishing a first or restoring rewrite on the loop. False means
 * that data would be lost. The log stays usable, in case the shutdown is then called off. */
bool aofShutdown(void);

/* Takes the lock for a rewrite while the log is off, and gives it up again if the log is still off. */
bool aofLock(void);
void aofUnlockIfOff(void);

/* Stops trusting the file, and has a rewrite restore it. The caller has recorded the fault. */
void aofRestore(void);

/* A rewrite's file has become the live log. */
void aofNoteInstalled(void);
