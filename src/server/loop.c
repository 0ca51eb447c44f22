#include "server/loop.h"

#include "aof/append/flush.h"
#include "aof/invariants.h"
#include "aof/rewrite/rewrite.h"
#include "commands/migrate/target.h"
#include "config/settings/server.h"
#include "dispatch/blocking.h"
#include "dispatch/log_guards.h"
#include "dispatch/serve.h"
#include "info/memory.h"
#include "info/sections.h"
#include "limits/client_eviction.h"
#include "limits/client_timeouts.h"
#include "net/input.h"
#include "net/output.h"
#include "os/ae.h"
#include "os/child.h"
#include "os/clock.h"
#include "process/service.h"
#include "pubsub/tracking.h"
#include "rdb/snapshot.h"
#include "repl/replication.h"
#include "repl/stream.h"
#include "upkeep/keyspace.h"
#include "upkeep/memory.h"

static AeTimer cron_timer;

/* Runs `hz` times a second, and never inside a long job. */
static void serverCron(void *context) {
    clockRefresh();

    /* First, as the steps below hold back while there is a child. */
    childPoll();

    /* The peak is noted before anything is freed. */
    infoSampleRates();
    memoryNotePeak();

    clientsCron();
    evictClients();
    memoryCron();
    databasesCron();
    targetCloseIdle();
    trackingCron();

    /* After expiry, so that a snapshot that starts now does not hold the keys that have just gone. */
    snapshotCron();
    replicationCron();

    aeTimerStart(&cron_timer, 1000000 / server_settings.hz, serverCron, context);
}

/* Ends each turn of the loop, also those inside a long job (aeIsNested). */
void beforeSleep(void) {
    /* All that can change data comes before the flush, so that this turn's batch holds it. */
    blockServeReady();
    inputServeResumed();
    serveGathered();
    trackingBeforeSleep();
    serviceAnnounceOnce();

    /* A child forked inside a long job would see half of that job's work. */
    if (!aeIsNested()) {
        aofRewriteIfDue();
        replicationStartDueWork();
    }

    replStreamAddRequests();
    flushAppendOnlyFile();
    logGuardsUpdate();

    /* All that leaves the server comes after the flush, which has released what it may. */
    replicationSendReleased();
    outputSendAll();

    /* Last, as any step above may have closed a client that it still points to. */
    clientFreeClosed();

    aofCheckInvariants();
}

void loopInit(void) {
    aeSetHooks(beforeSleep, serveGathered);
}

void loopRun(void) {
    aeTimerStart(&cron_timer, 0, serverCron, NULL);
    aeMain();
}
