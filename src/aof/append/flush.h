/* Moves batches from aof_buf to the file, decides when to sync, and opens the gate as the policy allows. */
#pragma once

#include "aof/append/ending.h"
#include "aof/append/sync.h"
#include "aof/format/lines.h"

/* For beforeSleep, after the last command of the turn and before replies are written. */
void flushAppendOnlyFile(void);

/* Writes and syncs everything that was fed, on the loop. False if the log is not on, or if that failed. */
bool aofFlushNow(void);

/* Whether so much waits to be written that the server should stop reading from writers. */
bool aofIsCongested(void);

/* Bytes that were fed and are not yet written. */
size_t aofUnwrittenBytes(void);

/* For WAITAOF. The gate ticket up to which everything is on the disk, whatever the policy. */
uint64_t aofSyncedTicket(void);
/* Syncs what has been fed so far without waiting for the policy's next turn. */
void aofRequestSync(void);

/* The gate ticket of the batch whose note says, or will say, what holds now. Then the ticket up to which
 * notes are written. Where the log takes no notes, the first is never past the second. */
uint64_t aofNoteTicket(void);
uint64_t aofNotedTicket(void);

/* How often writers have had to wait for a slow sync. */
uint64_t aofDelayedFsyncs(void);
void aofResetDelayedFsyncs(void);

/* Follows a change of aof-checksum. */
void aofFlushSetChecksummed(bool checksummed);

/* --- For the rest of src/aof --- */

/* The calls upwards, to rewriting. */
typedef struct AofFlushListener {
    void (*sealed)(uint64_t position, Slice bytes);
    void (*spool_failed)(int error); /* a write failed while the log needs a rewrite */
    void (*sync_failed)(int error);  /* must take the log out of AOF_ON */
} AofFlushListener;

void aofFlushSetListener(AofFlushListener listener);

/* Enters AOF_ON with `fd`, which is synced under the log's name and holds all that was fed. */
void aofAppendTo(int fd, uint64_t size, AofFormat format);
/* Mends the ending of that file now, or else refuses writes until it has. */
void aofFlushMendEnding(AofEndingDebt debt);
/* While the log needs a rewrite: begins a new stream in a file that is never synced, or with -1 in none. */
void aofAppendToSpool(int fd);
void aofStopAppending(void);

AofMark aofSealedMark(void);

/* Waits until no thread is working on the log. */
void aofFlushSettle(void);

/* Ends the open batch, and returns the stream position at which a rewrite's diff begins. */
uint64_t aofFlushForFork(void);

/* aofFlushNow, then the empty batch that vouches for all before it. */
bool aofFlushAndClose(void);
