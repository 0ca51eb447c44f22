/* What enters the replication stream, and how much of it may leave.
 *
 * A primary's stream is its propagated changes. A replica's is its primary's, byte for byte, so offsets mean
 * the same all along a chain. Either way it holds whole transactions, and while the feed is open the data in
 * memory is exactly what the stream leads to at backlog_end. */
#pragma once

#include "base/slice.h"
#include "rdb/replication_info.h"

/* Starts an empty backlog at `offset`, where the stream has database `db_id` selected. */
void feedOpen(uint64_t offset, int db_id);
/* Changes go uncounted afterwards, so the history ends too. */
void feedClose(void);
bool feedIsOpen(void);

/* Whether the stream is made here, as on a primary. */
void feedSetOriginating(bool is_originating);

/* For a replica: commands that it has applied, after which `db_id` is selected. */
void feedRelay(Slice commands, int db_id);

/* These three do nothing unless the stream is made here. */
void feedKeepAlive(void);
void feedRequestAcknowledgements(void);
void feedRestateDatabase(void);

int feedSelectedDatabase(void);

/* The place that a snapshot taken now stands for. */
RdbReplicationInfo feedPlace(void);

/* Call it in each turn, after the log's flush. */
void feedFollowLog(void);

/* How far the stream has passed the gate, and how far it is on the disk if the log is on. */
uint64_t feedReleasedOffset(void);
uint64_t feedSyncedOffset(void);

/* Only keep-alives and the like follow this offset. */
uint64_t feedLastChangeOffset(void);
