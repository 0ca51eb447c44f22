/* A full sync that touches no disk. A child writes the snapshot into a pipe, and the server copies it to each
 * REPLICA_READING_PIPE at the pace of the slowest. Its length is unknown, so a random mark ends it. */
#pragma once

#include "rdb/save.h"
#include "repl/primary/replicas.h"

/* Forks, or fails with errno set. Add the replicas before the loop turns. */
bool disklessStart(const RdbSaveOptions *options);
void disklessAdd(Replica *replica);
bool disklessIsRunning(void);

/* Reads on once the replicas have room, or ends a transfer that has none left. Call it in each turn. */
void disklessPace(void);
