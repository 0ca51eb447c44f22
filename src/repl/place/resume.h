/* Takes up, at the start, the place that the loaded file recorded. */
#pragma once

#include "aof/load/load.h"
#include "rdb/load.h"

void resumeNoteSnapshotLoaded(const RdbLoadResult *result);

/* For the load of our own log: AofLoadOptions.follow_batch, and its outcome. */
void resumeFollowBatch(Slice note, Slice commands, uint64_t bytes_left);
void resumeNoteLogLoaded(const AofLoadResult *result);

/* Once the data is loaded, and the log is open. */
void resumeFromFiles(bool is_replica);
