/* A log outranks the snapshot at a start, unless the server that saved the snapshot knew it to be the newer:
 * it had stopped appending to that log, or never loaded it. It then leaves NAME.outranked, which describes
 * the log, so that the mark is void once the log changes. Times of files prove nothing, as a save that began
 * before the log's last write can end after it. */
#pragma once

#include <stdbool.h>

/* `is_ancestor`: the data came from this log, so it need not be kept. Logs why it failed. */
bool aofMarkOutranked(bool is_ancestor);

/* At the start: takes the name from an outranked log, so that a new one is built from the snapshot. Returns
 * false with errno set. */
bool aofSettleOutranked(const char *snapshot_path);

/* Once a new log is durable under the name. Safe in any thread. */
void aofClearOutranked(bool keeps_generation);
