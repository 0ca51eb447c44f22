/* Sits under the server's file calls (os/file_calls.h), reads, forks, thread starts and sends. It records
 * them, and fails those that the recording's plan names. Syncs are only recorded: what they make durable is
 * for the simulated disk to say. */
#pragma once

#include "recording.h"

/* Call in the data folder, before the server starts. Each sync takes a random real time, up to the given one.
 * A call of exit() is recorded as a clean shutdown. */
void recorderStart(Recording *recording, uint64_t longest_sync_us);

/* While this is on, no sync ends on a thread. One gives up after some seconds, in case the loop waits for it.
 */
void recorderStallSyncs(bool stalls);

/* Call just before the loop's first turn. */
void recorderNoteReady(void);
