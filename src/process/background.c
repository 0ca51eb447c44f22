#include "process/background.h"

#include <errno.h>

#include "os/ae.h"
#include "os/bio.h"
#include "os/child.h"
#include "os/kernel.h"
#include "os/latency.h"
#include "os/log.h"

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

bool backgroundStart(void) {
    childAddListener(
        (ChildListener){.started = onChildStarted, .ended = onChildEnded, .inside_child = insideChild});
    const int completions = bioCompletionDescriptor();
    if (completions < 0 || !aeCreateFileEvent(completions, AE_READABLE, onJobsDone, NULL)) {
        serverLog(LEVEL_WARNING, "Cannot poll the background threads: %s", kernelRefusalText(errno));
        return false;
    }
    return true;
}
