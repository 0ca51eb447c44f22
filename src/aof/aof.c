#include "aof/aof.h"

#include "aof/append/feed.h"
#include "aof/append/flush.h"
#include "aof/append/output.h"
#include "aof/folder/install.h"
#include "aof/folder/lock.h"
#include "aof/presence.h"
#include "aof/rewrite/diff.h"
#include "aof/rewrite/on_loop.h"
#include "aof/rewrite/rewrite.h"
#include "config/settings/aof.h"
#include "os/ae.h"
#include "os/bio.h"
#include "os/log.h"

#include <errno.h>

enum {
    UPKEEP_INTERVAL_US = 200000,
    UPKEEPS_PER_SHRINK = 5,
};

static struct {
    bool has_started;
    AeTimer timer;
    unsigned count;
} upkeep;

static void abortRewrite(int error) {
    aofRewriteAbort("writing the spool or the new file", error);
}

static void restoreAfterFailedSync(int error) {
    aofRestore(AOF_FAULT_SYNC, error);
}

bool aofPrepare(const char *snapshot_path) {
    aofFlushSetListener((AofFlushListener){
        .sealed = aofDiffAppend,
        .spool_failed = abortRewrite,
        .sync_failed = restoreAfterFailedSync,
    });
    if (!aof_settings.appendonly) {
        aofRemoveLeftovers();
        return true;
    }
    if (!aofLock()) {
        return false;
    }
    if (!aofSettleSuperseded(aof_settings.appendfilename, snapshot_path)) {
        serverLog(LEVEL_WARNING, "Cannot rename or remove %s.superseded: %s", aof_settings.appendfilename,
                  strerror(errno));
        return false;
    }
    return true;
}

/* Not a part of serverCron, because hz may be too low to notice a lost log within a second. */
static void onUpkeepTimer(void *context) {
    aofCheckPresence();
    if (++upkeep.count % UPKEEPS_PER_SHRINK == 0) {
        aofFeedShrink();
        aofOutputShrink();
    }
    aeTimerStart(&upkeep.timer, UPKEEP_INTERVAL_US, onUpkeepTimer, context);
}

void aofStart(void) {
    upkeep.has_started = true;
    aeTimerStart(&upkeep.timer, UPKEEP_INTERVAL_US, onUpkeepTimer, NULL);
}

bool aofHasStarted(void) {
    return upkeep.has_started;
}

bool aofTurnOn(void) {
    if (aofState() != AOF_OFF) {
        return true;
    }
    aofRewriteCancel();
    if (!aofLock()) {
        return false;
    }
    if (!aofSupersede(aof_settings.appendfilename)) {
        serverLog(LEVEL_WARNING, "Cannot set the old %s aside: %s", aof_settings.appendfilename,
                  strerror(errno));
        aofUnlockIfOff();
        return false;
    }
    serverLog(LEVEL_NOTICE, "Turning the log on. It protects the data once its first rewrite has ended.");
    aofChangeState(AOF_WAIT_REWRITE);
    aofAppendToSpool(-1);
    aofRewriteSchedule();
    return true;
}

void aofTurnOff(void) {
    if (aofState() == AOF_OFF) {
        return;
    }
    aofRewriteCancel();
    (void)aofFlushAndClose();
    aofChangeState(AOF_OFF);
    aofRewriteUnschedule(); /* a failure just now has scheduled another */
    aofStopAppending();
    aofUnlockIfOff();
    serverLog(LEVEL_NOTICE, "The log is off");
}

bool aofFollowFolder(void) {
    if (aofState() == AOF_OFF || aofIsPresent()) {
        return true;
    }
    if (!aofLockAnew()) {
        return false;
    }
    (void)aofFlushAndClose();
    aofCheckPresence();
    return true;
}

bool aofShutdown(void) {
    aofRewriteCancel();
    aofCheckPresence();
    if (aofState() == AOF_ON) {
        (void)aofFlushAndClose();
    }
    if (aofState() == AOF_OFF) {
        /* A replay may have begun a sync. The kernel reports its failure only once, so it must be marked. */
        bioDrain(BIO_SYNC);
    }
    if (!aofNeedsRewrite()) {
        return true;
    }
    if (aeIsNested()) {
        serverLog(LEVEL_WARNING, "The log is not complete, and cannot be written in the middle of a script");
        aofRewriteSchedule();
        return false;
    }
    serverLog(LEVEL_NOTICE, "The log is not complete, so it is written now, before the exit");
    return aofBuildFromMemory();
}

size_t aofBufferMemory(void) {
    return aofFeedMemory() + aofOutputMemory() + aofDiffMemory();
}
