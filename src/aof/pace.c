#include "aof/pace.h"

#include "aof/sync.h"
#include "net/gate.h"
#include "os/child.h"

enum {
    SECOND_US = 1000000,
    /* Both leave room for the loop's own delays within the stated second and bound. */
    EVERYSEC_INTERVAL_US = 900000,
    BOUND_MARGIN_US = 50000,

    GATHER_LIMIT_BYTES = 1 << 20,

    /* The hand-off to the sync thread costs some tens of microseconds, which only a fast disk notices. */
    FAST_SYNC_US = 2000,
    FAST_SYNCS_TO_TRUST = 16,
    BUSY_GAP_US = 10000,
    READER_MEMORY_US = 100000,
};

static struct {
    int fast_syncs; /* in a row, and close together */
    uint64_t unheld_replies;
    int64_t unheld_seen_us;
} pace;

uint64_t gateUnheldReplies(void);

AofFsyncPolicy aofPolicyInForce(void) {
    return aof_settings.no_appendfsync_on_rewrite && childIsActive() ? AOF_FSYNC_NO
                                                                     : aof_settings.appendfsync;
}

static int64_t lossBoundUs(void) {
    return (int64_t)aof_settings.aof_max_unsynced_seconds * SECOND_US;
}

/* The bound is shared between the wait for a sync and the sync itself. */
static bool isBoundTight(void) {
    return lossBoundUs() == SECOND_US;
}

static bool wouldExceedLossBound(int64_t now_us) {
    const int64_t bound_us = lossBoundUs();
    if (bound_us == 0 || !aofHasUnsynced()) {
        return false;
    }
    const int64_t sync_allowance_us = isBoundTight() ? bound_us / 2 : bound_us - SECOND_US;
    return now_us - aofUnsyncedSince() >= bound_us - BOUND_MARGIN_US ||
           (aofSyncIsRunning() && now_us - aofSyncBeganAt() >= sync_allowance_us);
}

AofWriteAdvice aofPaceWrite(size_t unwritten_bytes, int64_t now_us) {
    switch (aofPolicyInForce()) {
    case AOF_FSYNC_ALWAYS:
        return aofSyncIsRunning() && unwritten_bytes < GATHER_LIMIT_BYTES ? AOF_WRITE_GATHER : AOF_WRITE_NOW;
    case AOF_FSYNC_EVERYSEC:
        return wouldExceedLossBound(now_us) ? AOF_WRITE_POSTPONE : AOF_WRITE_NOW;
    case AOF_FSYNC_NO:
        break;
    }
    return AOF_WRITE_NOW;
}

int64_t aofPaceNextSync(void) {
    switch (aofPolicyInForce()) {
    case AOF_FSYNC_ALWAYS:
        return 0;
    case AOF_FSYNC_EVERYSEC:
        return aofSyncBeganAt() + (isBoundTight() ? EVERYSEC_INTERVAL_US / 2 : EVERYSEC_INTERVAL_US);
    case AOF_FSYNC_NO:
        break;
    }
    return AOF_NEVER;
}

/* A sync on the loop holds up whoever else might send a command. So it is done only in a run of fast syncs,
 * during which every client that was served had to wait for the log anyway. */
bool aofPaceSyncsOnLoop(int64_t now_us) {
    if (pace.unheld_replies != gateUnheldReplies()) {
        pace.unheld_replies = gateUnheldReplies();
        pace.unheld_seen_us = now_us;
    }
    if (now_us - aofSyncBeganAt() > BUSY_GAP_US) {
        pace.fast_syncs = 0;
    }
    return aofPolicyInForce() == AOF_FSYNC_ALWAYS && pace.fast_syncs >= FAST_SYNCS_TO_TRUST &&
           now_us - pace.unheld_seen_us > READER_MEMORY_US;
}

void aofPaceNoteSync(int64_t duration_us) {
    if (duration_us > FAST_SYNC_US) {
        pace.fast_syncs = 0;
    } else if (pace.fast_syncs < FAST_SYNCS_TO_TRUST) {
        pace.fast_syncs++;
    }
}
