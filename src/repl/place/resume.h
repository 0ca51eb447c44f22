/* Takes up, at the start, the place that the loaded file recorded. */
#pragma once

#include "aof/load/load.h"
#include "rdb/load.h"
#include "repl/place/place.h"

void resumeNoteSnapshotLoaded(const RdbLoadResult *result);

/* Before the load of our own log. Under min-replicas-to-ack a replica looks at its end first, and may then be
 * promoted while it loads: Sentinel would otherwise choose one that lacks what only this one has confirmed.
 */
void resumeLookAhead(const char *path);
/* What that has found, until the load is over. It has no history. */
const Place *resumeForecast(void);

/* For the load of our own log: AofLoadOptions.follow_batch, and its outcome. */
void resumeFollowBatch(Slice note, Slice commands, uint64_t bytes_left);
void resumeNoteLogLoaded(const AofLoadResult *result);

/* Once the data is loaded, and the log is open. */
void resumeFromFiles(bool is_replica);
