#include "aof/append/flush.h"

#include "aof/append/feed.h"
#include "aof/append/output.h"
#include "aof/append/pace.h"
#include "aof/append/write_behind.h"
#include "aof/folder/suspect.h"
#include "aof/limits.h"
#include "aof/state.h"
#include "config/settings/aof.h"
#include "net/gate.h"
#include "os/ae.h"
#include "os/assert.h"
#include "os/child.h"
#include "os/clock.h"
#include "os/file.h"
#include "os/latency.h"
#include "os/log.h"

#include <errno.h>

enum {
    TIMER_RESOLUTION_US = 1000,
    RETRY_DELAY_US = 1000000,
    COMPLAINT_INTERVAL_US = 30000000,
};

static struct {
    AofFlushListener listener;
    AofMark sealed;
    AofMark writing; /* where the latest write ends */
    size_t writing_bytes;
    const char *writing_event; /* for the latency monitor */
    uint64_t requested_ticket; /* aofRequestSync */
    bool is_postponed;
    bool delays_writers;
    uint64_t delayed_fsyncs;
    int64_t retry_at_us;
    int64_t next_complaint_us;
    bool has_complained;
    AeTimer wake_timer;
    int64_t wake_at_us;
} flush;

void aofFlushSetListener(AofFlushListener listener) {
    flush.listener = listener;
}

/* The flush that follows every turn of the loop does the work. */
static void onWake(void *context) {
    (void)context;
    flush.wake_at_us = 0;
}

static void wakeBy(int64_t due_us, int64_t now_us) {
    if (due_us - now_us < TIMER_RESOLUTION_US) {
        aeSkipNextSleep();
    } else if (flush.wake_at_us == 0 || due_us < flush.wake_at_us) {
        flush.wake_at_us = due_us;
        aeTimerStart(&flush.wake_timer, due_us - now_us, onWake, NULL);
    }
}

/* --- Writing --- */

static Slice addToStream(Slice bytes) {
    flush.listener.sealed(flush.sealed.position, bytes);
    flush.sealed.position += bytes.length;
    return bytes;
}

static Slice sealBatch(void) {
    flush.sealed.ticket = gateCloseTicket();
    const Slice batch = aofFeedSeal(flush.sealed.ticket - aofSyncedMark().ticket);
    return addToStream(aofOutputNeedsPadding(flush.sealed.position + batch.length) ? aofFeedPad(batch)
                                                                                   : batch);
}

static Slice sealBatchIfAny(void) {
    return aofFeedLength() > 0 || aofFeedHasNews() ? sealBatch() : SLICE("");
}

static void noteWriteFailed(int error, int64_t now_us) {
    if (aofNeedsRewrite()) {
        /* It waits for a rename that has begun, and so may turn the log on. */
        flush.listener.spool_failed(error);
    }
    if (aofState() != AOF_ON) {
        return;
    }
    flush.retry_at_us = now_us + RETRY_DELAY_US;
    aofNoteFault(AOF_FAULT_WRITE, error);
    if (now_us >= flush.next_complaint_us) {
        flush.next_complaint_us = now_us + COMPLAINT_INTERVAL_US;
        flush.has_complained = true;
        serverLog(LEVEL_WARNING,
                  "Cannot write to %s: %s. Writes are refused and retried each second; nothing that was "
                  "acknowledged is lost. Free some space or mend the disk.",
                  aof_settings.appendfilename, strerror(error));
    }
}

static void noteSyncFailed(int error) {
    serverLog(
        LEVEL_WARNING,
        "Cannot sync %s: %s. The kernel may have dropped that data, so writes are refused until the log "
        "has been rewritten from memory. Check the disk, and do not kill the server meanwhile.",
        aof_settings.appendfilename, strerror(error));
    flush.listener.sync_failed(error);
    ASSERT(aofState() == AOF_RESTORING);
}

static void noteWriteWorks(void) {
    aofClearWriteFault();
    if (flush.has_complained) {
        flush.has_complained = false;
        serverLog(LEVEL_WARNING, "%s can be written again, and writes are accepted",
                  aof_settings.appendfilename);
    }
}

static const char *writeLatencyEvent(void) {
    if (aofSyncIsRunning()) {
        return "aof-write-pending-fsync";
    }
    return childIsActive() ? "aof-write-active-child" : "aof-write-alone";
}

static bool mendEnding(int64_t now_us) {
    const AofMending result = aofOutputMendEnding();
    if (result == AOF_MEND_REFUSED) {
        noteWriteFailed(errno, now_us);
    } else if (result == AOF_MEND_SYNC_FAILED) {
        noteSyncFailed(errno);
    }
    return result == AOF_MENDED;
}

static void beginWrite(Slice bytes) {
    flush.writing = flush.sealed;
    flush.writing_bytes = aofOutputPending() + bytes.length;
    flush.writing_event = writeLatencyEvent();
}

static bool endWrite(AofWriteResult result, int64_t now_us) {
    latencyRecord(flush.writing_event, result.duration_us);
    latencyRecord("aof-write", result.duration_us);
    aofPaceNoteWriteEnded(flush.writing_bytes, result.duration_us, now_us);
    if (result.error != 0) {
        noteWriteFailed(result.error, now_us);
        return false;
    }
    if (aofOutputWritten() == flush.writing.position) {
        aofSyncNoteWritten(flush.writing, now_us);
    }
    if (aofFault() == AOF_FAULT_WRITE) {
        noteWriteWorks();
    }
    aofWriteBehind();
    return true;
}

static bool writeOnLoop(Slice bytes) {
    beginWrite(bytes);
    const int64_t began_us = clockMonotonicMicroseconds();
    const int error = aofOutputWrite(bytes) ? 0 : errno;
    const int64_t now_us = clockMonotonicMicroseconds();
    return endWrite((AofWriteResult){.error = error, .duration_us = now_us - began_us}, now_us);
}

static void writeInBackground(Slice bytes) {
    beginWrite(bytes);
    aofOutputWriteInBackground(bytes);
}

static void collectWrite(bool waits) {
    AofWriteResult result;
    if (aofOutputCollect(waits, &result)) {
        (void)endWrite(result, clockMonotonicMicroseconds());
    }
}

static void writeUnwritten(int64_t now_us) {
    if (aofOutputIsBusy() || !mendEnding(now_us)) {
        return;
    }
    const bool adds_filler = aofOutputPlanReserve(aofUnwrittenBytes(), now_us);
    if (adds_filler || aofPaceWritesInBackground(now_us)) {
        writeInBackground(sealBatchIfAny());
    } else {
        (void)writeOnLoop(sealBatchIfAny());
    }
}

static void writeIfAllowed(int64_t now_us) {
    const bool is_failing = aofFault() == AOF_FAULT_WRITE;
    const AofWriteAdvice advice =
        aofState() == AOF_ON ? aofPaceWrite(aofUnwrittenBytes(), now_us) : AOF_WRITE_NOW;
    flush.is_postponed = advice == AOF_WRITE_POSTPONE;
    if (advice == AOF_WRITE_NOW && (!is_failing || now_us >= flush.retry_at_us)) {
        writeUnwritten(now_us);
    }
    if (advice == AOF_WRITE_AWAIT_GROUP) {
        wakeBy(aofPaceGroupDeadline(), now_us);
    }
    if (aofFault() == AOF_FAULT_WRITE && flush.retry_at_us > now_us) {
        wakeBy(flush.retry_at_us, now_us);
    }
}

/* --- Syncing --- */

static void releaseReplies(void) {
    if (aofState() == AOF_ON) {
        gateRelease(aofPacePromisedTicket());
    }
}

static void onSyncDone(int error) {
    if (aofPolicyInForce() == AOF_FSYNC_ALWAYS) {
        latencyRecord("aof-fsync-always", aofSyncStats().last_us);
    }
    if (error == 0) {
        releaseReplies();
        aofPaceNoteSyncEnded(aofSyncStats().last_us);
        return;
    }
    noteSyncFailed(error);
}

static AofSyncTask plainSync(void) {
    return (AofSyncTask){.work = aofSyncOrMarkSuspect, .done = onSyncDone, .fd = aofOutputLive()->fd};
}

static void syncIfDue(int64_t now_us) {
    const bool is_requested = flush.requested_ticket > aofSyncedMark().ticket;
    const int64_t due_us = is_requested ? now_us : aofPaceNextSync();
    if (due_us > now_us) {
        if (due_us != AOF_NEVER) {
            wakeBy(due_us, now_us);
        }
        return;
    }
    aofPaceNoteSyncBegins();
    if (aofPaceSyncsOnLoop(now_us)) {
        aofSyncOnLoop(plainSync());
    } else {
        aofSyncInBackground(plainSync());
    }
}

/* Under everysec a slow sync puts off the next write, or else the replies to one that had already begun. */
static void countDelay(void) {
    const bool delays = aofState() == AOF_ON && aofPolicyInForce() == AOF_FSYNC_EVERYSEC &&
                        (flush.is_postponed || gateLoggedTicket() < aofWrittenMark().ticket);
    if (delays && !flush.delays_writers && flush.delayed_fsyncs++ == 0) {
        serverLog(LEVEL_NOTICE,
                  "The disk is slow to sync, so writers wait for it (aof_delayed_fsync counts this). "
                  "Use a faster disk, or raise aof-max-unsynced-seconds.");
    }
    flush.delays_writers = delays;
}

void flushAppendOnlyFile(void) {
    if (aofState() == AOF_OFF && !aofSyncHasQueued()) {
        return;
    }
    collectWrite(false);
    const int64_t now_us = clockMonotonicMicroseconds();
    if (aofUnwrittenBytes() > 0 || aofFeedHasNews() || aofFault() == AOF_FAULT_WRITE) {
        writeIfAllowed(now_us);
    }
    if (!aofSyncIsRunning()) {
        if (aofSyncHasQueued()) {
            aofSyncRunQueued();
        } else if (aofState() == AOF_ON && aofHasUnsynced()) {
            syncIfDue(now_us);
        }
    }
    releaseReplies();
    countDelay();
}

/* --- On the loop, whatever the policy --- */

static bool writeAndSync(Slice bytes) {
    const bool is_written = writeOnLoop(bytes);
    if (aofHasUnsynced()) {
        aofSyncOnLoop(plainSync());
    }
    releaseReplies();
    return is_written && aofState() == AOF_ON;
}

void aofFlushSettle(void) {
    aofSyncSettle();
    collectWrite(true);
}

bool aofFlushNow(void) {
    aofFlushSettle();
    return aofState() == AOF_ON && mendEnding(clockMonotonicMicroseconds()) && writeAndSync(sealBatchIfAny());
}

bool aofFlushAndClose(void) {
    aofFlushSettle();
    aofOutputDropReserve();
    return aofFlushNow() && (!aofFeedIsChecksummed() || writeAndSync(sealBatch()));
}

void aofFlushSetChecksummed(bool checksummed) {
    if (!aofIsFeeding() || checksummed == aofFeedIsChecksummed()) {
        return;
    }
    /* As at start-up, the format line stands between two syncs. */
    (void)aofFlushAndClose();
    aofOutputHold(sealBatchIfAny());
    aofFeedSetChecksummed(checksummed);
    if (checksummed) {
        char line[AOF_LINE_SIZE];
        aofOutputHold(addToStream((Slice){line, aofWriteFormatLine(line, aofFeedFormat())}));
        (void)aofFlushNow();
    }
}

uint64_t aofFlushForFork(void) {
    aofOutputHold(sealBatchIfAny());
    aofFeedForgetContext();
    return flush.sealed.position;
}

/* --- Changing files --- */

/* The new file stands for all that was fed before. */
static void restartStream(int fd, uint64_t size, AofFormat format) {
    aofOutputUse(fd, size);
    aofFeedStart(format, aof_settings.aof_checksum);
    flush.is_postponed = false;
    flush.sealed = (AofMark){.ticket = gateCloseTicket(), .position = aofOutputWritten()};
}

void aofAppendTo(int fd, uint64_t size, AofFormat format) {
    restartStream(fd, size, format);
    aofSyncRestart(flush.sealed, flush.sealed);
    aofChangeState(AOF_ON);
    releaseReplies();
}

void aofFlushMendEnding(AofEndingDebt debt) {
    aofOutputOwe(debt);
    (void)mendEnding(clockMonotonicMicroseconds());
}

void aofAppendToSpool(int fd) {
    ASSERT(aofNeedsRewrite());
    restartStream(fd, 0, aofNewFormat());
    const AofMark unsynced = {.ticket = aofSyncedMark().ticket, .position = flush.sealed.position};
    aofSyncRestart(flush.sealed, unsynced);
}

void aofStopAppending(void) {
    ASSERT(aofState() == AOF_OFF);
    aofOutputUse(-1, 0);
    aofFeedStop();
}

/* --- Questions --- */

AofMark aofSealedMark(void) {
    return flush.sealed;
}

size_t aofUnwrittenBytes(void) {
    return aofFeedLength() + aofOutputPending();
}

bool aofIsCongested(void) {
    return aofUnwrittenBytes() > aof_limits.congested_bytes;
}

uint64_t aofSyncedTicket(void) {
    return aofSyncedMark().ticket;
}

uint64_t aofNoteTicket(void) {
    if (!aofFeedTakesNotes()) {
        return 0;
    }
    return aofFeedHasNews() ? gateOpenTicket() : flush.sealed.ticket;
}

uint64_t aofNotedTicket(void) {
    return aofFeedTakesNotes() ? aofWrittenMark().ticket : UINT64_MAX;
}

void aofRequestSync(void) {
    flush.requested_ticket = gateNewestTicket();
    aeSkipNextSleep();
}

uint64_t aofDelayedFsyncs(void) {
    return flush.delayed_fsyncs;
}

void aofResetDelayedFsyncs(void) {
    flush.delayed_fsyncs = 0;
}
