/* What a replica changes by itself, through its clients' writes or by eviction.
 *
 * The primary knows nothing of it, so no deletion will come for a key that was given its deadline here, and
 * the data is no longer what its replication ID and offset stand for. */
#pragma once

#include <stdbool.h>

/* Notes them from now until localChangesEnd. A replica that cannot change its data need not pay for this. */
void localChangesBegin(void);
void localChangesEnd(void);

/* Whether there has been any since the last full sync. */
bool localChangesExist(void);
/* For those that the listener cannot see: to functions or consumer groups, or before a restart. */
void localChangesNote(void);
void localChangesForget(void);

/* One bounded round of removing the keys that were last written here, and are due. */
void localChangesSweep(void);
