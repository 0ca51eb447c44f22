/* Replicas that are expected back, and what is kept of the backlog for them across a rewrite or a restart. */
#pragma once

#include <stddef.h>
#include <stdint.h>

/* After replicasInit, so as to see a replica that goes before its record is freed. */
void expectedInit(void);

/* For a primary that has resumed, and had so many replicas when it ended. */
void expectedAfterStart(size_t replica_count);

/* Those that are attached, or have yet to return after the start. */
size_t expectedReplicaCount(void);

/* How much of the stream to keep now, and to restore from a log that was written with so many replicas. Both
 * are repl-backlog-size, but for what a primary's own end would otherwise cost its replicas. */
uint64_t expectedBacklogSize(void);
uint64_t expectedRestoredSize(size_t replica_count);

/* Where the part of the backlog begins that a rewrite must carry. */
uint64_t expectedFirstOffset(void);
