/* What enters the replication stream, and how much of it may leave.
 *
 * A primary's stream is its propagated changes. A replica's is its primary's, byte for byte, so offsets mean
 * the same all along a chain. Either way it holds whole transactions, and while it is open the data in
 * memory is exactly what the stream leads to at backlog_end. */
#pragma once

#include "base/slice.h"
#include "repl/place/place.h"

/* Starts an empty backlog at `offset`, where the stream has database `db_id` selected. */
void replStreamOpen(uint64_t offset, int db_id);
/* The same at the end of a backlog that a start has restored. */
void replStreamResume(int db_id, uint64_t last_write_offset);
/* Changes go uncounted afterwards, so the history ends too. */
void replStreamClose(void);
bool replStreamIsOpen(void);

/* Closes it, because the data may be no state that the primary ever had. Only a full sync or a promotion ends
 * that, and no restart does. */
void replStreamSpoil(void);
bool replStreamIsSpoiled(void);

/* Goes on under a new ID of our own. */
void replStreamBranch(void);

/* Whether the stream is made here, as on a primary. */
void replStreamSetOriginating(bool is_originating);

/* For a replica: commands that it has applied, after which `db_id` is selected. */
void replStreamRelay(Slice commands, int db_id);

/* These three do nothing unless the stream is made here. */
void replStreamKeepAlive(void);
void replStreamRequestAcknowledgements(void);
void replStreamRestateDatabase(void);

int replStreamSelectedDatabase(void);

/* The place of the data in memory. */
Place replStreamPlace(void);

/* Call them in each turn, before the log's flush and after it. */
void replStreamAddRequests(void);
void replStreamFollowLog(void);

/* How far the stream has passed the gate, and how far it is on the disk if the log is on. */
uint64_t replStreamReleasedOffset(void);
uint64_t replStreamSyncedOffset(void);

/* Only keep-alives and the like follow this offset. */
uint64_t replStreamLastChangeOffset(void);
