/* Moves batches from aof_buf to the file, decides when to sync, and opens the gate as the policy allows. */
#pragma once

#include "aof/format.h"

/* For beforeSleep, after the last command of the turn and before replies are written. */
void flushAppendOnlyFile(void);

/* Writes and syncs everything that was fed, on the loop. False if the log is not on, or if that failed. */
bool aofFlushNow(void);

/* Whether so much waits to be written that the server should stop reading from writers. */
bool aofIsBackedUp(void);

/* Bytes that were fed and are not yet written, and the memory of all the log's buffers. */
size_t aofUnwrittenBytes(void);
size_t aofBufferMemory(void);

/* For WAITAOF. The gate ticket up to which everything is on the disk, whatever the policy. */
uint64_t aofSyncedTicket(void);
/* Syncs what has been fed so far without waiting for the policy's next turn. */
void aofRequestSync(void);

/* How often writers have had to wait for a slow sync. */
uint64_t aofDelayedFsyncs(void);
void aofResetDelayedFsyncs(void);

/* Follows a change of aof-checksum. */
void aofFlushSetChecksummed(bool checksummed);

/* --- For the rest of this folder --- */

/* Starts a new stream into `fd`, which stands for all that was fed before. Unless `is_durable`, it is a spool
 * or -1, and that stays unsynced. */
void aofFlushRestart(int fd, uint64_t size, AofFormat format, bool is_durable);
void aofFlushStop(void);

/* Ends the open batch, and returns the stream position at which a rewrite's diff begins. */
uint64_t aofFlushForFork(void);

/* aofFlushNow, then the empty batch that vouches for all before it. */
bool aofFlushAndClose(void);

void aofReleaseReplies(void);
