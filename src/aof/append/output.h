/* Writes the stream of sealed batches to the files that must hold it.
 *
 * There is the live file: the log, or a spool while no log can be trusted. From the last step of a rewrite
 * until its rename is durable there is also the successor, and the stream counts as written only once both
 * have it, so a kill finds it under either name. What could not be written stays pending. */
#pragma once

#include "aof/append/ending.h"
#include "aof/append/reserve.h"
#include "os/assert.h"

#include <stdint.h>

typedef struct AofFile {
    int fd;        /* -1: there is no such file */
    uint64_t size; /* of the log, without the reserve */
    AofReserve reserve;
    uint64_t stream_end; /* the stream position of the log's end */
    AofEndingDebt debt;  /* nothing may be written while it is owed */
} AofFile;

/* Makes `fd`, which is `size` bytes long, the live file from the stream's present end on. Drops what is
 * pending, and closes the previous live file, which no background job may be using. With -1, the stream is
 * discarded.
 */
void aofOutputUse(int fd, uint64_t size);
const AofFile *aofOutputLive(void);
const AofFile *aofOutputSuccessor(void);

/* The live file, or -1 while it holds a torn tail that has not been saved and so must not be dropped. */
int aofOutputExpendable(void);

void aofOutputOwe(AofEndingDebt debt);
AofMending aofOutputMendEnding(void);

/* As aofReservePlan, for the coming write to the live file. */
bool aofOutputPlanReserve(size_t length, int64_t now_us);
/* Whether the stream must not end at `position`, because of the filler that would follow it. */
bool aofOutputNeedsPadding(uint64_t position);
/* Cuts it off, if there is one and no write is running. If that fails, it stays in use. */
void aofOutputDropReserve(void);

/* Where a stream position lies in a file. */
static inline uint64_t aofFileOffset(const AofFile *file, uint64_t position) {
    ASSERT(position <= file->stream_end && file->stream_end - position <= file->size);
    return file->size - (file->stream_end - position);
}

/* The successor must already hold the stream up to aofOutputWritten. */
void aofOutputAddSuccessor(AofFile successor);
void aofOutputForgetSuccessor(void);
/* The successor becomes the live file, and the old one is closed off the loop. */
void aofOutputPromoteSuccessor(void);

/* Adds bytes to those that are pending. */
void aofOutputHold(Slice bytes);

/* Writes what is pending and then `bytes`. On failure errno is set, a partial write has been cut back if the
 * file allowed it, and everything is pending. */
bool aofOutputWrite(Slice bytes);

/* The same on a thread, one at a time. `bytes` are none, or those that aofFeedSeal has just returned. They
 * count as pending until aofOutputCollect has seen the write end. */
void aofOutputWriteInBackground(Slice bytes);
bool aofOutputIsBusy(void);
/* Waits until its thread has let go of the files. */
void aofOutputAwait(void);

typedef struct AofWriteResult {
    int error;
    int64_t duration_us;
} AofWriteResult;

/* Returns true once for each such write, when it has ended. Even without an error its bytes may be pending
 * still, for a successor that has come meanwhile. */
bool aofOutputCollect(bool waits, AofWriteResult *result);

/* Gives back the memory of a burst. Call it now and then. */
void aofOutputShrink(void);

/* The stream position up to which every file has it. The pending bytes follow. */
uint64_t aofOutputWritten(void);
size_t aofOutputPending(void);
size_t aofOutputMemory(void);
