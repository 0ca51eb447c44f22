/* Records the place in the log, as the note of each batch and of each base (aof/format/note.h).
 *
 * The place is stored, never counted, since the log's bytes are not the stream's. A place that moves without
 * a write, as by a keep-alive, gets an empty batch. A server that has never had a replica records nothing. */
#pragma once

#include <stdint.h>

/* After replicasInit. */
void recordInit(void);

/* The gate ticket after which a restart will know the present replication ID. Nobody may hear of it sooner.
 */
uint64_t recordHistoryTicket(void);

/* Rewrites a log with a part that no note can vouch for, once the server has or is a replica. */
void recordCron(void);
