/* Brings the ends of background jobs and of children to the loop. */
#include "os/ae.h"
#include "os/bio.h"
#include "os/child.h"
#include "os/latency.h"
#include "os/log.h"
#include "server/subsystem.h"

#include <errno.h>
#include <string.h>

enum {
    REAP_RETRY_US = 1000
};

static AeTimer reap_timer;

static void onJobsDone(int fd, void *context) {
    (void)fd;
    (void)context;
    bioRunCompletions();
}

static void reapChild(void *context) {
    const pid_t dying = childPid();
    childPoll();
    if (dying != 0 && childPid() == dying) {
        aeTimerStart(&reap_timer, REAP_RETRY_US, reapChild, context);
    }
}

/* A child closes its descriptors a moment before it can be reaped. Reaping from a timer also keeps what
 * follows from it, which may be another fork, out of long jobs. */
static void onChildExiting(int fd, void *context) {
    aeDeleteFileEvent(fd, AE_READABLE);
    aeTimerStart(&reap_timer, 0, reapChild, context);
}

static void onChildStarted(ChildKind kind) {
    (void)kind;
    latencyRecord("fork", (int64_t)childStats().latest_fork_us);
    (void)aeCreateFileEvent(childExitDescriptor(), AE_READABLE, onChildExiting,
                            NULL); /* or else cron reaps it */
}

static void onChildEnded(ChildKind kind) {
    (void)kind;
    aeDeleteFileEvent(childExitDescriptor(), AE_READABLE);
    aeTimerStop(&reap_timer);
}

static void insideChild(ChildKind kind) {
    (void)kind;
    logSetRole('C');
}

static bool start(void) {
    childAddListener(
        (ChildListener){.started = onChildStarted, .ended = onChildEnded, .inside_child = insideChild});
    if (!aeCreateFileEvent(bioCompletionDescriptor(), AE_READABLE, onJobsDone, NULL)) {
        serverLog(LEVEL_WARNING, "Cannot poll the background threads: %s", strerror(errno));
        return false;
    }
    return true;
}

static void appendPersistenceInfo(Buffer *out) {
    const ChildStats stats = childStats();
    const double percent =
        stats.keys_total > 0 ? 100.0 * (double)stats.keys_done / (double)stats.keys_total : 0;
    bufferPrintf(out, "current_cow_peak:%llu\r\n", (unsigned long long)stats.cow_peak_bytes);
    bufferPrintf(out, "current_cow_size:%llu\r\n", (unsigned long long)stats.cow_bytes);
    bufferPrintf(out, "current_cow_size_age:%llu\r\n", (unsigned long long)stats.cow_age_seconds);
    bufferPrintf(out, "current_fork_perc:%.2f\r\n", percent);
    bufferPrintf(out, "current_save_keys_processed:%llu\r\n", (unsigned long long)stats.keys_done);
    bufferPrintf(out, "current_save_keys_total:%llu\r\n", (unsigned long long)stats.keys_total);
}

static void appendStatsInfo(Buffer *out) {
    const ChildStats stats = childStats();
    bufferPrintf(out, "latest_fork_usec:%llu\r\n", (unsigned long long)stats.latest_fork_us);
    bufferPrintf(out, "total_forks:%llu\r\n", (unsigned long long)stats.total_forks);
}

const Subsystem background_subsystem = {
    .order = ORDER_CORE,
    .start = start,
    .cron = childPoll,
    .info = {[INFO_PERSISTENCE] = appendPersistenceInfo, [INFO_STATS] = appendStatsInfo},
    .reset_stats = childResetStats,
};
