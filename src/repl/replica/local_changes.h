/* What a replica changes by itself, through its clients' writes or by eviction.
 *
 * The primary knows nothing of it, so no deletion will come for a key that was given its deadline here, and
 * the data is no longer what its replication ID and offset stand for. */
#pragma once

#include <stdbool.h>

/* Notes them from now until localChangesEnd. A replica that cannot change its data need not pay for this. */
void localChangesBegin(void);
void localChangesEnd(void);

/* Whether there has been any since localChangesBegin, or since the last full sync. */
bool localChangesExist(void);
void localChangesNoteFullSync(void);

/* One bounded round of removing the keys that were last written here, and are due. */
void localChangesSweep(void);
