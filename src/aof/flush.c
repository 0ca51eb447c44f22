#include "aof/flush.h"

#include "aof/aof.h"
#include "aof/diff.h"
#include "aof/fault.h"
#include "aof/feed.h"
#include "aof/handover.h"
#include "aof/output.h"
#include "aof/pace.h"
#include "aof/rewrite.h"
#include "aof/suspect.h"
#include "aof/sync.h"
#include "config/settings/aof.h"
#include "net/gate.h"
#include "os/ae.h"
#include "os/child.h"
#include "os/clock.h"
#include "os/file.h"
#include "os/latency.h"
#include "os/log.h"

#include <errno.h>

enum {
    BACKED_UP_BYTES = 64 << 20,
    TIMER_RESOLUTION_US = 1000,
    RETRY_DELAY_US = 1000000,
    COMPLAINT_INTERVAL_US = 30000000,
};

static struct {
    AofMark sealed;
    uint64_t requested_ticket; /* aofRequestSync */
    bool is_postponed;
    uint64_t delayed_fsyncs;
    int64_t retry_at_us;
    int64_t next_complaint_us;
    bool has_complained;
    AeTimer wake_timer;
    int64_t wake_at_us;
} flush;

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
    aofDiffAppend(flush.sealed.position, bytes);
    flush.sealed.position += bytes.length;
    return bytes;
}

static Slice sealBatch(void) {
    const Slice bytes = addToStream(aofFeedSeal(aofSyncedMark().sequence));
    flush.sealed.ticket = gateCloseTicket();
    flush.sealed.sequence = aofFeedFormat().next_sequence - 1;
    return bytes;
}

static Slice sealBatchIfAny(void) {
    return aofFeedLength() > 0 ? sealBatch() : SLICE("");
}

static void noteWriteFailed(int error, int64_t now_us) {
    if (aofState() != AOF_ON) {
        aofRewriteAbort("writing the spool or the new file", error);
    }
    if (aofState() != AOF_ON) {
        return;
    }
    flush.retry_at_us = now_us + RETRY_DELAY_US;
    aofFaultSet(AOF_FAULT_WRITE, error);
    if (now_us >= flush.next_complaint_us) {
        flush.next_complaint_us = now_us + COMPLAINT_INTERVAL_US;
        flush.has_complained = true;
        serverLog(LEVEL_WARNING,
                  "Cannot write to %s: %s. Writes are refused and retried each second; nothing that was "
                  "acknowledged is lost. Free some space or mend the disk.",
                  aof_settings.appendfilename, strerror(error));
    }
}

static void noteWriteWorks(void) {
    aofFaultClear();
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

static bool writeSealed(Slice bytes, int64_t now_us) {
    const LatencyTimer timer = latencyStart();
    const bool ok = aofOutputWrite(bytes);
    const int error = errno;
    latencyStop(writeLatencyEvent(), timer);
    latencyStop("aof-write", timer);
    if (!ok) {
        noteWriteFailed(error, now_us);
        return false;
    }
    aofSyncNoteWritten(flush.sealed, now_us);
    if (aofFault() == AOF_FAULT_WRITE) {
        noteWriteWorks();
    }
    return true;
}

static void writeIfAllowed(int64_t now_us) {
    const bool is_failing = aofFault() == AOF_FAULT_WRITE;
    const AofWriteAdvice advice =
        aofState() == AOF_ON ? aofPaceWrite(aofUnwrittenBytes(), now_us) : AOF_WRITE_NOW;
    if (advice == AOF_WRITE_POSTPONE && !flush.is_postponed && flush.delayed_fsyncs++ == 0) {
        serverLog(LEVEL_NOTICE,
                  "The disk is slow to sync, so writers wait for it (aof_delayed_fsync counts this). "
                  "Use a faster disk, or raise aof-max-unsynced-seconds.");
    }
    flush.is_postponed = advice == AOF_WRITE_POSTPONE;
    if (advice == AOF_WRITE_NOW && (!is_failing || now_us >= flush.retry_at_us)) {
        (void)writeSealed(sealBatchIfAny(), now_us);
    }
    if (advice == AOF_WRITE_AWAIT_GROUP) {
        wakeBy(aofPaceGroupDeadline(), now_us);
    }
    if (aofFault() == AOF_FAULT_WRITE && flush.retry_at_us > now_us) {
        wakeBy(flush.retry_at_us, now_us);
    }
}

/* --- Syncing --- */

static void onSyncDone(int error) {
    if (aofPolicyInForce() == AOF_FSYNC_ALWAYS) {
        latencyRecord("aof-fsync-always", aofSyncStats().last_us);
    }
    if (error == 0) {
        aofReleaseReplies();
        aofPaceNoteSyncEnded(aofSyncStats().last_us);
        return;
    }
    serverLog(
        LEVEL_WARNING,
        "Cannot sync %s: %s. The kernel may have dropped that data, so writes are refused until the log "
        "has been rewritten from memory. Check the disk, and do not kill the server meanwhile.",
        aof_settings.appendfilename, strerror(error));
    aofFaultSet(AOF_FAULT_SYNC, error);
    aofRestore();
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

void aofReleaseReplies(void) {
    if (aofState() != AOF_ON) {
        return;
    }
    const uint64_t synced_ticket = aofSyncedMark().ticket;
    gateRelease(aofPolicyInForce() == AOF_FSYNC_ALWAYS ? synced_ticket : aofWrittenMark().ticket);
}

void flushAppendOnlyFile(void) {
    if (aofState() == AOF_OFF && !aofHandoverAwaitsSync()) {
        return;
    }
    const int64_t now_us = clockMonotonicMicroseconds();
    if (aofUnwrittenBytes() > 0) {
        writeIfAllowed(now_us);
    }
    if (!aofSyncIsRunning()) {
        if (aofHandoverAwaitsSync()) {
            aofHandoverInstall();
        } else if (aofState() == AOF_ON && aofHasUnsynced()) {
            syncIfDue(now_us);
        }
    }
    aofReleaseReplies();
}

/* --- On the loop, whatever the policy --- */

static bool writeAndSync(Slice bytes) {
    const bool is_written = writeSealed(bytes, clockMonotonicMicroseconds());
    if (aofHasUnsynced()) {
        aofSyncOnLoop(plainSync());
    }
    aofReleaseReplies();
    return is_written && aofState() == AOF_ON;
}

bool aofFlushNow(void) {
    aofSyncSettle();
    return aofState() == AOF_ON && writeAndSync(sealBatchIfAny());
}

bool aofFlushAndClose(void) {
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

void aofFlushRestart(int fd, uint64_t size, AofFormat format, bool is_durable) {
    aofOutputUse(fd, size);
    aofFeedStart(format, aof_settings.aof_checksum);
    flush.is_postponed = false;
    flush.sealed = (AofMark){
        .ticket = gateCloseTicket(),
        .sequence = format.next_sequence - 1,
        .position = aofOutputWritten(),
    };
    const AofMark unsynced = {.ticket = aofSyncedMark().ticket, .position = flush.sealed.position};
    aofSyncRestart(flush.sealed, is_durable ? flush.sealed : unsynced);
}

void aofFlushStop(void) {
    aofOutputUse(-1, 0);
    aofFeedStop();
}

/* --- Questions --- */

size_t aofUnwrittenBytes(void) {
    return aofFeedLength() + aofOutputBacklog();
}

bool aofIsBackedUp(void) {
    return aofUnwrittenBytes() > BACKED_UP_BYTES;
}

size_t aofBufferMemory(void) {
    return aofFeedMemory() + aofOutputMemory() + aofDiffMemory();
}

uint64_t aofSyncedTicket(void) {
    return aofSyncedMark().ticket;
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
