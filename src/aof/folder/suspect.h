/* The mark of a log whose sync has failed: an empty file, NAME.suspect.
 *
 * The kernel reports such a failure once, and goes on showing the dropped pages from its cache. A server that
 * restarts would find a whole file that syncs without error, and append behind a hole on the disk. The mark
 * has to last only as long as that cache does, so it is not synced. Safe in any thread. */
#pragma once

#include <stdbool.h>

/* Syncs the live log, and sets the mark if that fails. Returns false with errno set. */
bool aofSyncOrMarkSuspect(int fd);

bool aofIsSuspect(void);

/* Once another file is durable under the log's name. */
void aofClearSuspect(void);
