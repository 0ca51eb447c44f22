#include "repl/replication.h"

#include "config/settings/repl.h"
#include "dispatch/call.h"
#include "os/clock.h"
#include "os/log.h"
#include "repl/failover.h"
#include "repl/fitness.h"
#include "repl/place/record.h"
#include "repl/primary/commit.h"
#include "repl/primary/diskless.h"
#include "repl/primary/resync.h"
#include "repl/primary/roll_call.h"
#include "repl/primary/sender.h"
#include "repl/primary/wait.h"
#include "repl/replica/apply.h"
#include "repl/role.h"
#include "repl/stream.h"

static int64_t backlog_needed_ms;

/* FLUSHALL saves before it has reached the stream, so its snapshot stands for no offset. */
RdbReplicationInfo replicationPlaceOfSnapshot(void) {
    const Client *client = dispatchExecutingClient();
    Place place = replStreamPlace();
    place.is_known &= client == NULL || !(client->command->flags & CMD_WRITE);
    return placeForSnapshot(&place);
}

void replicationResume(void) {
    backlog_needed_ms = clockMonotonicMilliseconds();
    roleResume();
}

void replicationStartDueWork(void) {
    commitAskReplicas();
    if (replStreamIsOpen()) {
        failoverAdvance();
        resyncStartIfDue();
    }
}

void replicationSendReleased(void) {
    commitFollowLog();
    rollCallAdvance();
    if (replStreamIsOpen()) {
        replStreamFollowLog();
        senderSendAll();
        applyAcknowledge();
    }
    disklessPace();
    waitServeAll();
}

/* A replica keeps its backlog, for the day that it is promoted. */
static void freeBacklogIfUnneeded(int64_t now_ms) {
    int64_t ttl_ms = (int64_t)repl_settings.repl_backlog_ttl * 1000;
    if (!replStreamIsOpen() || roleIsReplica() || replicaFirst() != NULL ||
        failoverState() != FAILOVER_NONE) {
        backlog_needed_ms = now_ms;
    } else if (ttl_ms > 0 && now_ms - backlog_needed_ms > ttl_ms) {
        serverLog(LEVEL_NOTICE, "Replication backlog freed after %d seconds without replicas",
                  repl_settings.repl_backlog_ttl);
        replStreamClose();
    }
}

void replicationCron(void) {
    int64_t now_ms = clockMonotonicMilliseconds();
    fitnessCron();
    commitCron();
    upstreamCron();
    senderCron(failoverState() == FAILOVER_NONE);
    freeBacklogIfUnneeded(now_ms);
    recordCron();
}

bool replicationHasLaggingReplica(void) {
    for (const Replica *replica = replicaFirst(); replica != NULL; replica = replicaNext(replica)) {
        const uint64_t last = replStreamLastChangeOffset();
        const bool has_all =
            replica->traits.is_backup ? replica->offset >= last : replicaHolds(replica, last);
        if (replicaIsOnline(replica) && !replica->traits.uses_old_sync && !has_all) {
            replStreamRequestAcknowledgements();
            return true;
        }
    }
    return false;
}

/* The final snapshot counts the stream to its end, and a replica that has all of it can resume from there. */
void replicationShutdown(void) {
    if (replStreamIsOpen()) {
        replStreamFollowLog();
        senderSendAll();
    }
    upstreamEnd();
}
