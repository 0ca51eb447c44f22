#include "aof/rewrite/rewrite.h"

#include "aof/append/feed.h"
#include "aof/append/flush.h"
#include "aof/append/output.h"
#include "aof/append/sync.h"
#include "aof/append/write_behind.h"
#include "aof/folder/lock.h"
#include "aof/rewrite/child.h"
#include "aof/rewrite/handover.h"
#include "aof/rewrite/unchecked.h"
#include "base/count_of.h"
#include "config/settings/aof.h"
#include "os/child.h"
#include "os/folder.h"
#include "os/kernel.h"
#include "os/log.h"
#include "store/db.h"

#include <errno.h>

enum {
    RESTORE_FAILURES_PER_LINE = 30
};

static struct {
    AofInstall install;
    int draft_fd;
} rewrite = {.draft_fd = -1};

/* --- Endings --- */

/* Undoes what a rewrite set up. Its child and its handover are over. */
static void cleanUp(void) {
    (void)aofDiffClose();
    aofInstallAbandon(&rewrite.install, rewrite.draft_fd);
    rewrite.draft_fd = -1;
    aofKeepCached(false);
    aofRewriteNoteStopped();
    if (aofState() == AOF_WAIT_INSTALL) {
        aofChangeState(AOF_WAIT_REWRITE);
    }
    if (aofNeedsRewrite()) {
        aofAppendToSpool(-1);
    } else if (aofState() == AOF_OFF) {
        aofStopAppending();
        aofUnlockIfOff();
    }
}

static void fail(const char *doing, const char *cause, int error) {
    const bool repeats_each_second = aofState() == AOF_RESTORING;
    if (!repeats_each_second || aofRewriteStatus().consecutive_failures % RESTORE_FAILURES_PER_LINE == 0) {
        serverLog(LEVEL_WARNING, "The rewrite of %s failed while %s: %s. %s", aof_settings.appendfilename,
                  doing, cause,
                  aofNeedsRewrite() ? "There is no complete log until one succeeds. It will be tried again: "
                                      "mend the disk, or move to another with CONFIG SET dir."
                                    : "The old log stays in force.");
    }
    cleanUp();
    aofRewriteNoteOutcome(true);
    if (aofState() == AOF_RESTORING) {
        aofRefuseWrites(error); /* writers have waited in vain */
    }
}

static void succeed(void) {
    aofUncheckedInstallDraft();
    if (aofState() == AOF_RESTORING) {
        serverLog(LEVEL_WARNING, "%s has been restored, and writes are accepted",
                  aof_settings.appendfilename);
    }
    serverLog(LEVEL_NOTICE, "Background AOF rewrite finished successfully: %llu bytes",
              (unsigned long long)aofOutputLive()->size);
    if (aofState() != AOF_OFF) {
        aofChangeState(AOF_ON);
        aofRewriteNoteBaseSize(aofOutputLive()->size);
    } else {
        aofNoteEndedLog(aofOutputLive()->fd);
    }
    cleanUp();
    aofRewriteNoteOutcome(false);
}

static void onHandoverEnded(int error) {
    const bool renamed = rewrite.install.renamed;
    if (renamed) {
        rewrite.draft_fd = -1;
    }
    if (error == 0) {
        succeed();
        return;
    }
    if (renamed && aofState() != AOF_OFF) {
        /* A power cut could bring back the old file, which gets no more writes. */
        aofRewriteNoteStopped();
        aofRestore(AOF_FAULT_SYNC, error);
    }
    fail(renamed ? "syncing the folder" : "finishing the new file", strerror(error), error);
}

static void onChildEnded(const ChildResult *result, void *context) {
    (void)context;
    const uint64_t sent = aofDiffClose();
    FileStatus draft;
    aofRewriteNoteCopyOnWrite(result->cow_bytes);
    if (result->outcome == CHILD_CANCELLED) {
        if (result->signal != 0) {
            serverLog(LEVEL_NOTICE, "The rewrite of %s was cancelled by SIGUSR1",
                      aof_settings.appendfilename);
        }
        cleanUp();
    } else if (result->outcome == CHILD_SIGNALLED) {
        fail("the child was writing", strsignal(result->signal), EINTR);
    } else if (result->outcome == CHILD_FAILED || !fileStatus(rewrite.draft_fd, &draft)) {
        const int error = result->error != 0 ? result->error : EIO;
        fail("the child was writing", strerror(error), error);
    } else {
        aofHandoverBegin((AofHandover){
            .install = &rewrite.install,
            .draft = {.fd = rewrite.draft_fd,
                      .syncs_as_it_grows = aof_settings.aof_rewrite_incremental_fsync,
                      .size = draft.size,
                      .written_back = draft.size,
                      .synced = draft.size},
            .stream_end = sent,
            .ended = onHandoverEnded,
        });
    }
}

/* Returns whether there was one to stop. */
static bool stopRunningRewrite(void) {
    aofSyncSettle();
    if (!aofRewriteIsRunning()) {
        return false;
    }
    if (childKind() == CHILD_REWRITE) {
        childCancel();
    } else {
        aofHandoverCancel();
        cleanUp();
    }
    return true;
}

void aofRewriteCancel(void) {
    if (stopRunningRewrite()) {
        serverLog(LEVEL_NOTICE, "The rewrite of %s was cancelled", aof_settings.appendfilename);
    }
    aofRewriteUnschedule();
}

void aofRewriteAbort(const char *doing, int error) {
    if (stopRunningRewrite()) {
        fail(doing, strerror(error), error);
    }
}

void aofRestore(AofFault fault, int error) {
    aofRewriteCancel();
    if (fault == AOF_FAULT_LOST) {
        aofForgetEndedLog();
    } else {
        aofNoteEndedLog(aofOutputExpendable());
    }
    aofNoteFault(fault, error);
    aofChangeState(AOF_RESTORING);
    aofAppendToSpool(-1);
    aofRewriteSchedule();
}

/* --- Starting --- */

/* Without a live log to read the diff back from, a nameless file stands in for it. */
static bool openSpool(void) {
    char path[FILE_PATH_SIZE];
    folderTemporaryPath(path, "spool", aof_settings.appendfilename);
    const int fd = fileOpen(path, FILE_CREATE);
    if (fd < 0) {
        return false;
    }
    (void)fileRemove(path);
    aofAppendToSpool(fd);
    return true;
}

static bool forkChild(void) {
    const bool has_stream = aofState() != AOF_OFF;
    const uint64_t position = has_stream ? aofFlushForFork() : aofOutputWritten();
    AofChildTask task = {
        .draft = {.fd = rewrite.draft_fd, .syncs_as_it_grows = aof_settings.aof_rewrite_incremental_fsync},
        .base = {.checksummed = has_stream ? aofFeedIsChecksummed() : aof_settings.aof_checksum,
                 .format = has_stream ? aofFeedFormat() : aofNewFormat()},
    };
    if (!aofDiffOpen(position, &task.pipes)) {
        return false;
    }
    const int keep[] = {rewrite.draft_fd, task.pipes.data, task.pipes.stop, task.pipes.ack};
    const bool started = childStart(&(ChildJob){
        .kind = CHILD_REWRITE,
        .process_name = "redoubt-aof",
        .run = aofChildRun,
        .ended = onChildEnded,
        .context = &task,
        .keep = keep,
        .keep_count = COUNT_OF(keep),
        .keys_total = dbKeyCount(),
    });
    aofDiffClosePipes(&task.pipes);
    return started;
}

bool rewriteAppendOnlyFileBackground(void) {
    ASSERT(!aofRewriteIsRunning());
    aofRewriteNoteAttempt();
    if (!aofLock()) {
        aofRewriteNoteOutcome(true);
        return false;
    }
    rewrite.draft_fd = aofInstallPrepare(&rewrite.install, aofOutputExpendable());
    if (rewrite.draft_fd < 0 || (aofNeedsRewrite() && !openSpool())) {
        fail("creating a temporary file", kernelRefusalText(errno), errno);
        return false;
    }
    if (!forkChild()) {
        fail("starting the child", kernelRefusalText(errno), errno);
        return false;
    }
    aofRewriteNoteRunning();
    aofUncheckedBeginDraft();
    aofKeepCached(true);
    serverLog(LEVEL_NOTICE, "Background append only file rewriting started by pid %d", (int)childPid());
    return true;
}

void aofRewriteIfDue(void) {
    if (childIsActive() || !aofRewriteIsDue()) {
        return;
    }
    const AofRewriteStatus status = aofRewriteStatus();
    if (!status.is_scheduled) {
        serverLog(LEVEL_NOTICE, "Starting an automatic rewrite: the log has grown from %llu to %llu bytes",
                  (unsigned long long)status.base_size, (unsigned long long)aofOutputLive()->size);
    }
    (void)rewriteAppendOnlyFileBackground();
}
