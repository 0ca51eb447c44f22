#include "upkeep/memory.h"

#include <stdatomic.h>

#include "alloc/alloc.h"
#include "config/settings/memory.h"
#include "config/settings/server.h"
#include "os/ae.h"
#include "os/bio.h"
#include "os/child.h"
#include "os/clock.h"
#include "os/kernel.h"
#include "os/log.h"
#include "store/compact.h"

enum {
    RELEASED_PER_SECOND = 256 << 20,
    /* Other jobs on the lane wait for no more than these. */
    PAGES_PER_JOB = 8,
    /* With rounds of a millisecond, compaction takes at most a quarter of the loop's time. */
    PAUSE_BETWEEN_ROUNDS_US = 3000,
    SPARE_CHECK_INTERVAL_MS = 500,
};

static AeTimer compaction_timer;

static struct {
    bool is_running;
    bool is_due;
    size_t next_page; /* the job's while it runs */
    atomic_bool has_child;
} joining;

static void joinSomePages(void *argument) {
    (void)argument;
    for (size_t done = 0;
         done < PAGES_PER_JOB && joining.next_page < memHugePageCount() && !joining.has_child; done++) {
        memJoinHugePage(joining.next_page++);
    }
}

/* Joining beside a child would copy the pages that it shares. Its end starts the work again. */
static void continueJoining(void *argument) {
    joining.is_running = joining.next_page < memHugePageCount() && !joining.has_child;
    if (joining.is_running) {
        bioSubmit(BIO_GENERAL, joinSomePages, continueJoining, argument);
    }
}

static void onChildStarted(ChildKind kind) {
    (void)kind;
    joining.has_child = true;
}

static void onChildEnded(ChildKind kind) {
    (void)kind;
    joining.has_child = false;
    joining.is_due = true;
}

/* Moving a block beside a child would copy two shared pages. */
static void compact(void *context) {
    if (!childIsActive() && compactKeyspace()) {
        aeTimerStart(&compaction_timer, PAUSE_BETWEEN_ROUNDS_US, compact, context);
    }
}

static void prepareSpares(void *argument) {
    (void)argument;
    memPrepareSpares();
}

static void onSpareOrdered(void) {
    bioSubmit(BIO_SPARES, prepareSpares, NULL, NULL);
}

static void dropStaleSpares(void) {
    static int64_t next_check_ms;
    int64_t now_ms = clockMonotonicMilliseconds();
    if (now_ms >= next_check_ms) {
        next_check_ms = now_ms + SPARE_CHECK_INTERVAL_MS;
        memDropStaleSpares();
    }
}

static void reportRefusedTable(void) {
    static size_t reported_bytes;
    if (memRefusedTableBytes() > reported_bytes) {
        reported_bytes = memRefusedTableBytes();
        serverLog(LEVEL_WARNING,
                  "The system refused %zu bytes for a larger hash table, so the old one stays and gets "
                  "slower. Memory is about to run out: set maxmemory, or give the server more.",
                  reported_bytes);
    }
}

/* Asked to join pages, the kernel does so even if it is set never to use huge ones. */
static void startJoining(void) {
    joining.is_due = false;
    if (!memory_settings.disable_thp && kernelAllowsHugePages()) {
        joining.next_page = 0;
        continueJoining(NULL);
    }
}

void memoryCron(void) {
    reportRefusedTable();
    dropStaleSpares();
    compact(NULL);
    memReleaseIdle((size_t)(RELEASED_PER_SECOND / server_settings.hz));
    if (joining.is_due && !joining.is_running && bioPendingJobs(BIO_GENERAL) == 0) {
        startJoining();
    }
}

void memoryUpkeepInit(void) {
    memUseSpares(onSpareOrdered);
    childAddListener((ChildListener){.started = onChildStarted, .ended = onChildEnded});
}
