/* The append-only file as a whole: starting, looking after it, and stopping. state.h explains its
 * states.
 *
 * A function that returns false has said why in the server log. */
#pragma once

#include "aof/state.h"

#include <stddef.h>

/* At start-up, before looking for any file, with the log on or off. Removes our own leftovers. With the log
 * on it takes the lock, and decides between `snapshot_path` and a log that was turned off. */
bool aofPrepare(const char *snapshot_path);

/* Once the data is loaded: from now on the log looks after its file. */
void aofStart(void);

/* Makes everything durable before an exit, finishing a first or restoring rewrite on the loop. False means
 * that data would be lost. The log stays usable, in case the shutdown is then called off. */
bool aofShutdown(void);

/* The memory of all the log's buffers. */
size_t aofBufferMemory(void);
