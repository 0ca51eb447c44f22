#include "aof/rewrite.h"

#include "aof/aof.h"
#include "aof/child.h"
#include "aof/fault.h"
#include "aof/feed.h"
#include "aof/flush.h"
#include "aof/handover.h"
#include "aof/output.h"
#include "aof/sync.h"
#include "base/count_of.h"
#include "config/settings/aof.h"
#include "net/gate.h"
#include "os/child.h"
#include "os/clock.h"
#include "os/folder.h"
#include "os/log.h"
#include "store/db.h"

#include <errno.h>

enum {
    SECOND_MS = 1000,
    /* The delay after a failure doubles from a second up to these. */
    RESTORE_RETRY_LIMIT_MS = 1 * SECOND_MS,
    FIRST_REWRITE_RETRY_LIMIT_MS = 16 * SECOND_MS,
    AUTOMATIC_RETRY_LIMIT_MS = 600 * SECOND_MS,
    RESTORE_FAILURES_PER_LINE = 30,
};

static struct {
    AofRewriteStatus status;
    int64_t began_ms;
    int64_t retry_at_ms;
    AofInstall install;
    int draft_fd;
} rewrite = {.status.last_seconds = -1, .draft_fd = -1};

/* Whether the log cannot be trusted until a rewrite succeeds. */
static bool isRequired(void) {
    return aofState() == AOF_WAIT_REWRITE || aofState() == AOF_RESTORING;
}

/* --- Endings --- */

/* Undoes what a rewrite set up. Its child and its handover are over. */
static void cleanUp(void) {
    (void)aofDiffClose();
    aofInstallAbandon(&rewrite.install, rewrite.draft_fd);
    rewrite.draft_fd = -1;
    rewrite.status.is_running = false;
    if (isRequired()) {
        aofFlushRestart(-1, 0, aofNewFormat(), false);
        gateSetEnabled(aofState() == AOF_RESTORING);
    }
    if (aofState() == AOF_OFF) {
        aofFlushStop();
        aofUnlockIfOff();
    }
}

static int64_t retryDelayMs(void) {
    int64_t limit_ms = AUTOMATIC_RETRY_LIMIT_MS;
    if (isRequired()) {
        limit_ms = aofState() == AOF_RESTORING ? RESTORE_RETRY_LIMIT_MS : FIRST_REWRITE_RETRY_LIMIT_MS;
    }
    int64_t delay_ms = SECOND_MS;
    for (uint64_t i = 1; i < rewrite.status.consecutive_failures && delay_ms < limit_ms; i++) {
        delay_ms *= 2;
    }
    return delay_ms < limit_ms ? delay_ms : limit_ms;
}

static void noteEnd(bool failed) {
    const int64_t now_ms = clockMonotonicMilliseconds();
    AofRewriteStatus *status = &rewrite.status;
    status->last_failed = failed;
    status->last_seconds = (now_ms - rewrite.began_ms) / SECOND_MS;
    status->consecutive_failures = failed ? status->consecutive_failures + 1 : 0;
    rewrite.retry_at_ms = failed ? now_ms + retryDelayMs() : 0;
}

static void fail(const char *doing, const char *cause, int error) {
    const bool repeats_each_second = aofState() == AOF_RESTORING;
    if (!repeats_each_second || rewrite.status.consecutive_failures % RESTORE_FAILURES_PER_LINE == 0) {
        serverLog(LEVEL_WARNING, "The rewrite of %s failed while %s: %s. %s", aof_settings.appendfilename,
                  doing, cause,
                  isRequired() ? "There is no complete log until one succeeds; it will be tried again."
                               : "The old log stays in force.");
    }
    cleanUp();
    noteEnd(true);
    if (isRequired()) {
        rewrite.status.is_scheduled = true;
    }
    if (aofState() == AOF_RESTORING && aofFaultError() == 0) {
        aofFaultKeep(aofFault(), error); /* writers have waited in vain: refuse the next ones */
    }
}

static void succeed(void) {
    if (aofState() == AOF_RESTORING) {
        serverLog(LEVEL_WARNING, "%s has been restored, and writes are accepted",
                  aof_settings.appendfilename);
    }
    serverLog(LEVEL_NOTICE, "Background AOF rewrite finished successfully: %llu bytes",
              (unsigned long long)aofOutputLive()->size);
    if (aofState() != AOF_OFF) {
        aofNoteInstalled();
    }
    cleanUp();
    noteEnd(false);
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
        rewrite.status.is_running = false;
        aofFaultSet(AOF_FAULT_SYNC, error);
        aofRestore();
    }
    fail(renamed ? "syncing the folder" : "finishing the new file", strerror(error), error);
}

static void onChildEnded(const ChildResult *result, void *context) {
    (void)context;
    const uint64_t sent = aofDiffClose();
    FileStatus draft;
    rewrite.status.last_cow_bytes = result->cow_bytes;
    if (result->outcome == CHILD_CANCELLED) {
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
    if (!rewrite.status.is_running) {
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
    rewrite.status.is_scheduled = false;
    rewrite.retry_at_ms = 0;
}

void aofRewriteAbort(const char *doing, int error) {
    if (stopRunningRewrite()) {
        fail(doing, strerror(error), error);
    }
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
    aofFlushRestart(fd, 0, aofNewFormat(), false);
    return true;
}

static uint64_t countKeys(void) {
    uint64_t count = 0;
    for (int id = 0; id < dbCount(); id++) {
        count += dbSize(dbAt(id));
    }
    return count;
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
        .keys_total = countKeys(),
    });
    aofDiffClosePipes(&task.pipes);
    return started;
}

bool rewriteAppendOnlyFileBackground(void) {
    rewrite.status.is_scheduled = false;
    rewrite.began_ms = clockMonotonicMilliseconds();
    if (!aofLock()) {
        noteEnd(true);
        return false;
    }
    rewrite.draft_fd =
        aofInstallPrepare(&rewrite.install, aof_settings.appendfilename, aof_settings.aof_keep_generations);
    if (rewrite.draft_fd < 0 || (isRequired() && !openSpool())) {
        fail("creating a temporary file", strerror(errno), errno);
        return false;
    }
    if (!forkChild()) {
        fail("starting the child", strerror(errno), errno);
        return false;
    }
    rewrite.status.is_running = true;
    rewrite.status.count++;
    serverLog(LEVEL_NOTICE, "Background append only file rewriting started by pid %d", (int)childPid());
    return true;
}

void aofRewriteSchedule(void) {
    rewrite.status.is_scheduled = true;
    rewrite.retry_at_ms = 0;
}

static bool hasOutgrownBase(void) {
    const uint64_t size = aofOutputLive()->size;
    const uint64_t base = rewrite.status.base_size > 0 ? rewrite.status.base_size : 1;
    const int percentage = aof_settings.auto_aof_rewrite_percentage;
    return aofState() == AOF_ON && percentage > 0 && size > aof_settings.auto_aof_rewrite_min_size &&
           (double)size / (double)base * 100 - 100 >= percentage;
}

void aofRewriteIfDue(void) {
    if (rewrite.status.is_running || childIsActive() || !(rewrite.status.is_scheduled || hasOutgrownBase()) ||
        clockMonotonicMilliseconds() < rewrite.retry_at_ms) {
        return;
    }
    if (!rewrite.status.is_scheduled) {
        serverLog(LEVEL_NOTICE, "Starting an automatic rewrite: the log has grown from %llu to %llu bytes",
                  (unsigned long long)rewrite.status.base_size, (unsigned long long)aofOutputLive()->size);
    }
    (void)rewriteAppendOnlyFileBackground();
}

void aofRewriteNoteBaseSize(uint64_t size) {
    rewrite.status.base_size = size;
}

AofRewriteStatus aofRewriteStatus(void) {
    AofRewriteStatus status = rewrite.status;
    status.current_seconds =
        status.is_running ? (clockMonotonicMilliseconds() - rewrite.began_ms) / SECOND_MS : -1;
    return status;
}

void aofRewriteResetStats(void) {
    rewrite.status.count = 0;
    rewrite.status.consecutive_failures = 0;
}
