#include "aof/aof.h"

#include "aof/append/feed.h"
#include "aof/append/flush.h"
#include "aof/append/output.h"
#include "aof/folder/install.h"
#include "aof/folder/lock.h"
#include "aof/folder/outranked.h"
#include "aof/presence.h"
#include "aof/reconfigure.h"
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
    if (!aofInstallSettle() || !aofSettleOutranked(snapshot_path)) {
        serverLog(LEVEL_WARNING, "Cannot read, rename or remove the files beside %s: %s",
                  aof_settings.appendfilename, strerror(errno));
        return false;
    }
    return true;
}

/* Not a part of serverCron, because hz may be too low to notice a lost log within a second. */
static void onUpkeepTimer(void *context) {
    aofFollowDataFolder();
    aofCheckPresence();
    if (!aofReserveIsWanted()) {
        aofOutputDropReserve();
    }
    if (++upkeep.count % UPKEEPS_PER_SHRINK == 0) {
        aofFeedShrink();
        aofOutputShrink();
    }
    aeTimerStart(&upkeep.timer, UPKEEP_INTERVAL_US, onUpkeepTimer, context);
}

void aofStart(void) {
    aofAllowSwitching();
    aeTimerStart(&upkeep.timer, UPKEEP_INTERVAL_US, onUpkeepTimer, NULL);
}

bool aofShutdown(void) {
    if (!aeIsNested()) {
        aofFollowDataFolder();
    }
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
