#include "aof/invariants.h"

#include "aof/append/feed.h"
#include "aof/append/flush.h"
#include "aof/append/output.h"
#include "aof/append/sync.h"
#include "aof/rewrite/diff.h"
#include "aof/rewrite/handover.h"
#include "aof/rewrite/schedule.h"
#include "aof/state.h"
#include "config/settings/aof.h"
#include "net/gate.h"
#include "os/assert.h"
#include "os/child.h"

#include <stdlib.h>

typedef struct Turn {
    uint64_t state_changes;
    uint64_t released;
    AofMark synced;
    bool syncs_always;
} Turn;

static bool isInOrder(AofMark earlier, AofMark later) {
    return earlier.ticket <= later.ticket && earlier.position <= later.position;
}

static void checkState(void) {
    const AofState state = aofState();
    ASSERT(gateIsEnabled() == (state != AOF_OFF && state != AOF_WAIT_REWRITE));
    ASSERT(aofIsFeeding() == (state != AOF_OFF));
    ASSERT((aofFault() > AOF_FAULT_WRITE) == (state == AOF_RESTORING));
    ASSERT(IMPLIES(aofFault() == AOF_FAULT_WRITE, state == AOF_ON && aofWriteRefusal() != NULL));
    ASSERT(IMPLIES(aofFault() == AOF_FAULT_NONE, aofWriteRefusal() == NULL));
}

static void checkRewrite(void) {
    const AofRewriteStatus rewrite = aofRewriteStatus();
    const AofHandoverStep step = aofHandoverStep();
    const bool has_child = childKind() == CHILD_REWRITE;
    ASSERT(rewrite.is_running == (has_child || step != AOF_HANDOVER_NONE));
    ASSERT(IMPLIES(has_child, step == AOF_HANDOVER_NONE));
    ASSERT(IMPLIES(!has_child, aofDiffMemory() == 0));
    ASSERT(IMPLIES(aofNeedsRewrite(), rewrite.is_running || rewrite.is_scheduled));
    ASSERT((aofOutputSuccessor()->fd >= 0) == (step >= AOF_HANDOVER_FOLLOWING));
    ASSERT(IMPLIES(step >= AOF_HANDOVER_FOLLOWING, aofState() != AOF_WAIT_REWRITE));
    ASSERT(IMPLIES(aofState() == AOF_WAIT_INSTALL, step >= AOF_HANDOVER_FOLLOWING));
    ASSERT(IMPLIES(step == AOF_HANDOVER_INSTALLING, aofSyncIsRunning()));
}

static void checkFile(const AofFile *file) {
    ASSERT(IMPLIES(file->fd >= 0, file->stream_end >= aofOutputWritten()));
    ASSERT(IMPLIES(file->fd >= 0, file->stream_end <= aofSealedMark().position));
}

static void checkStream(void) {
    const AofMark sealed = aofSealedMark();
    ASSERT(isInOrder(aofSyncedMark(), aofWrittenMark()) && isInOrder(aofWrittenMark(), sealed));
    ASSERT(sealed.ticket < gateOpenTicket());
    ASSERT(sealed.position == aofOutputWritten() + aofOutputPending());
    ASSERT(aofWrittenMark().position <= aofOutputWritten());
    ASSERT(IMPLIES(gateNewestTicket() == gateOpenTicket(), aofFeedLength() > 0));
    ASSERT((aofOutputLive()->fd >= 0) == (aofState() == AOF_ON || aofRewriteIsRunning()));
    checkFile(aofOutputLive());
    checkFile(aofOutputSuccessor());
}

/* What the gate has let through since the last turn had been promised. */
static void checkReleases(const Turn *last, const Turn *now) {
    ASSERT(isInOrder(last->synced, now->synced));
    ASSERT(IMPLIES(aofState() == AOF_ON, now->released <= aofWrittenMark().ticket));
    if (gateIsEnabled() && now->state_changes == last->state_changes && now->released != last->released) {
        ASSERT(aofState() == AOF_ON && now->released > last->released);
        ASSERT(IMPLIES(last->syncs_always && now->syncs_always, now->released <= now->synced.ticket));
    }
}

static bool isWanted(void) {
    static enum {
        UNKNOWN,
        WANTED,
        UNWANTED
    } choice;
    if (choice == UNKNOWN) {
        choice = getenv("REDOUBT_CHECK_INVARIANTS") != NULL ? WANTED : UNWANTED;
    }
    return choice == WANTED;
}

void aofCheckInvariants(void) {
    static Turn last;
    if (!isWanted()) {
        return;
    }
    const Turn now = {
        .state_changes = aofStateChanges(),
        .released = gateLoggedTicket(),
        .synced = aofSyncedMark(),
        .syncs_always =
            aof_settings.appendfsync == AOF_FSYNC_ALWAYS && !aof_settings.no_appendfsync_on_rewrite,
    };
    checkState();
    checkRewrite();
    if (aofState() != AOF_OFF) {
        checkStream();
        checkReleases(&last, &now);
    }
    gateCheckInvariants();
    last = now;
}
