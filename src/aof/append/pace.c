#include "aof/append/pace.h"

#include "aof/append/sync.h"
#include "aof/limits.h"
#include "aof/state.h"
#include "net/gate.h"
#include "os/child.h"
#include "os/clock.h"

enum {
    SECOND_US = 1000000,
    /* Both leave room for the loop's own delays within the stated second and bound. */
    EVERYSEC_INTERVAL_US = 900000,
    BOUND_MARGIN_US = 50000,

    /* The wait for a group ends after a silence of this fraction of a sync, and lasts a few syncs at most. */
    GROUP_SILENCE_DIVISOR = 4,
    GROUP_SILENCE_LIMIT_US = 2000,
    GROUP_LIMIT_SYNCS = 3,

    /* A write is slow if it takes this long, plus the time to copy its bytes. */
    SLOW_WRITE_US = 20000,
    COPIED_BYTES_PER_US = 100,
    /* Threads write for this many times its duration, so that a mere hiccup of the machine costs little. */
    SLOW_WRITE_MEMORY_FACTOR = 200,
    SLOW_WRITE_MEMORY_LIMIT_US = 30 * SECOND_US,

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
    int64_t distrusts_writes_until_us;
} pace;

/* Writers that a sync has just released usually come straight back. If the next sync began at once, with only
 * those who arrived during the last, they would form two groups that take turns, each at half the rate. */
static struct {
    uint64_t arrivals_at_begin; /* gateArrivals when the latest sync began */
    uint64_t in_latest_sync;
    uint64_t arrivals_seen;
    int64_t silence_us;
    int64_t silent_at_us;
    int64_t limit_at_us;
} group;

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

int64_t aofPaceGroupDeadline(void) {
    return group.silent_at_us < group.limit_at_us ? group.silent_at_us : group.limit_at_us;
}

static bool awaitsGroup(int64_t now_us) {
    if (group.arrivals_seen != gateArrivals()) {
        group.arrivals_seen = gateArrivals();
        group.silent_at_us = now_us + group.silence_us;
    }
    return gateReturns() < group.in_latest_sync && now_us < aofPaceGroupDeadline();
}

static AofWriteAdvice paceAlways(size_t unwritten_bytes, int64_t now_us) {
    if (unwritten_bytes >= aof_limits.gathered_bytes) {
        return AOF_WRITE_NOW;
    }
    if (aofSyncIsRunning()) {
        return AOF_WRITE_GATHER;
    }
    return !aofHasUnsynced() && awaitsGroup(now_us) ? AOF_WRITE_AWAIT_GROUP : AOF_WRITE_NOW;
}

AofWriteAdvice aofPaceWrite(size_t unwritten_bytes, int64_t now_us) {
    switch (aofPolicyInForce()) {
    case AOF_FSYNC_ALWAYS:
        return paceAlways(unwritten_bytes, now_us);
    case AOF_FSYNC_EVERYSEC:
        return wouldExceedLossBound(now_us) ? AOF_WRITE_POSTPONE : AOF_WRITE_NOW;
    case AOF_FSYNC_NO:
        break;
    }
    return AOF_WRITE_NOW;
}

/* File systems make a write wait for a running sync of its file. Until the log is on, replies may have left
 * for what is unwritten, so that must be in the file before the rename can begin. */
bool aofPaceWritesInBackground(int64_t now_us) {
    return aofSyncIsRunning() || (aofState() == AOF_ON && now_us < pace.distrusts_writes_until_us);
}

void aofPaceNoteWriteEnded(size_t bytes, int64_t duration_us, int64_t now_us) {
    if (duration_us <= SLOW_WRITE_US + (int64_t)(bytes / COPIED_BYTES_PER_US)) {
        return;
    }
    const int64_t memory_us = duration_us * SLOW_WRITE_MEMORY_FACTOR;
    const int64_t until_us =
        now_us + (memory_us < SLOW_WRITE_MEMORY_LIMIT_US ? memory_us : SLOW_WRITE_MEMORY_LIMIT_US);
    if (until_us > pace.distrusts_writes_until_us) {
        pace.distrusts_writes_until_us = until_us;
    }
}

/* A write that began within the bound of everysec may have ended beyond it. */
uint64_t aofPacePromisedTicket(void) {
    const AofFsyncPolicy policy = aofPolicyInForce();
    const bool needs_sync =
        policy == AOF_FSYNC_ALWAYS ||
        (policy == AOF_FSYNC_EVERYSEC && wouldExceedLossBound(clockMonotonicMicroseconds()));
    return needs_sync ? aofSyncedMark().ticket : aofWrittenMark().ticket;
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

void aofPaceNoteSyncBegins(void) {
    group.in_latest_sync = gateArrivals() - group.arrivals_at_begin;
    group.arrivals_at_begin = gateArrivals();
}

static void expectGroup(int64_t duration_us) {
    const int64_t now_us = clockMonotonicMicroseconds();
    const int64_t silence_us = duration_us / GROUP_SILENCE_DIVISOR;
    group.arrivals_seen = gateArrivals();
    group.silence_us = silence_us < GROUP_SILENCE_LIMIT_US ? silence_us : GROUP_SILENCE_LIMIT_US;
    group.silent_at_us = now_us + group.silence_us;
    group.limit_at_us = now_us + duration_us * GROUP_LIMIT_SYNCS;
}

void aofPaceNoteSyncEnded(int64_t duration_us) {
    expectGroup(duration_us);
    if (duration_us > FAST_SYNC_US) {
        pace.fast_syncs = 0;
    } else if (pace.fast_syncs < FAST_SYNCS_TO_TRUST) {
        pace.fast_syncs++;
    }
}
