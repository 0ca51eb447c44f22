#include "repl/primary/commit.h"

#include "aof/state.h"
#include "config/settings/repl.h"
#include "os/clock.h"
#include "os/log.h"
#include "repl/backlog.h"
#include "repl/primary/wait.h"
#include "repl/role.h"
#include "repl/stream.h"
#include "repl/watermark.h"
#include "store/expiry.h"

enum {
    MOST_UNCOMMITTED_BYTES = 32 << 20, /* half of the default soft limit on what a replica may be owed */
    MOST_HELD_OUTPUT = 1 << 20,        /* for each client */
};

static struct {
    Watermark confirmed; /* from the replicas' offsets to tickets */
    uint64_t offset;
    uint64_t asked_offset;
    uint64_t retry_ticket; /* its release may let a client with much held output go on; 0 for none */
    int64_t progressed_ms; /* or when nothing last waited for replicas */
    bool refuses_writes;
    bool postpones_writes;
    bool dismisses_clients;
} commit;

static bool hasUncommitted(void) {
    return gateNewestTicket() > gateReleasedTicket();
}

/* --- What the replicas hold --- */

static bool logsFirst(const Replica *replica) {
    return replica->standing == STANDING_LOGS && !replica->is_shadowed;
}

bool commitCounts(const Replica *replica) {
    return logsFirst(replica) && replicaIsHealthy(replica);
}

static size_t countReplicas(void) {
    size_t count = 0;
    for (const Replica *replica = replicaFirst(); replica != NULL; replica = replicaNext(replica)) {
        count += commitCounts(replica);
    }
    return count;
}

/* No replica can have logged more than it was sent. */
static uint64_t loggedBy(const Replica *replica) {
    uint64_t offset = replica->received.offset < replica->offset ? replica->received.offset : replica->offset;
    return logsFirst(replica) ? offset : 0;
}

static bool isLoggedByEnough(uint64_t offset) {
    int count = 0;
    for (const Replica *replica = replicaFirst(); replica != NULL; replica = replicaNext(replica)) {
        count += loggedBy(replica) >= offset;
    }
    return count >= repl_settings.min_replicas_to_ack;
}

static void takeConfirmations(void) {
    for (const Replica *replica = replicaFirst(); replica != NULL; replica = replicaNext(replica)) {
        if (loggedBy(replica) > commit.offset && isLoggedByEnough(loggedBy(replica))) {
            commit.offset = loggedBy(replica);
            commit.progressed_ms = clockNow();
        }
    }
    watermarkPass(&commit.confirmed, commit.offset);
    gateConfirm(commit.confirmed.reached);
}

/* --- Keeping what waits bounded --- */

/* A replica that is paused, or whose disk is slow, goes on acknowledging the same offset. */
static bool replicasStandStill(void) {
    int64_t limit_ms = (int64_t)repl_settings.min_replicas_max_lag * 1000;
    if (!hasUncommitted() || gateLoggedTicket() == gateReleasedTicket()) {
        commit.progressed_ms = clockNow();
    }
    return limit_ms > 0 && clockNow() - commit.progressed_ms > limit_ms;
}

static void setAdmission(bool refuses, bool postpones) {
    if (refuses != commit.refuses_writes) {
        /* Or reads of the expired keys, and all messages, would wait for replicas to confirm the deletions.
         */
        expirySetHold(EXPIRY_HOLD_FEW_REPLICAS, refuses);
    }
    if (commit.postpones_writes && !postpones) {
        guardRetryPostponed();
    }
    commit.refuses_writes = refuses;
    commit.postpones_writes = postpones;
}

static void judgeReplicas(void) {
    bool refuses = replicasStandStill() || countReplicas() < (size_t)repl_settings.min_replicas_to_ack;
    if (refuses && !commit.refuses_writes && commit.offset > 0) {
        serverLog(
            LEVEL_WARNING,
            "Fewer replicas than min-replicas-to-ack (%d) log our writes, so new ones are refused. INFO "
            "replication says which count.",
            repl_settings.min_replicas_to_ack);
    }
    setAdmission(refuses,
                 !refuses && hasUncommitted() && backlog_end - commit.offset > MOST_UNCOMMITTED_BYTES);
}

GuardVerdict commitAdmit(const Client *client, unsigned flags) {
    /* Even refusals would pile up behind a held reply, however promptly the client reads. */
    if (clientPendingOutput(client) > MOST_HELD_OUTPUT && gateNeedsConfirmation() &&
        gateHeldBytes(client) > MOST_HELD_OUTPUT) {
        commit.retry_ticket = commit.retry_ticket != 0 ? commit.retry_ticket : gateReleasedTicket() + 1;
        return GUARD_POSTPONE;
    }
    if (commit.refuses_writes && (flags & CMD_WRITE)) {
        return GUARD_REFUSE;
    }
    bool may_write = (flags & (CMD_WRITE | CMD_MAY_REPLICATE)) && !(flags & (CMD_PUBSUB | CMD_READONLY));
    return commit.postpones_writes && may_write ? GUARD_POSTPONE : GUARD_PASS;
}

/* A client that has hung up is kept for its replies. Those who time out and try again would fill maxclients.
 */
void commitCron(void) {
    if (gateNeedsConfirmation() && hasUncommitted() && (commit.refuses_writes || roleIsReplica())) {
        gateDismissWaiting(CLIENT_CLOSE_AFTER_REPLY);
    }
}

/* --- The setting and the role --- */

static bool needsConfirmation(void) {
    if (repl_settings.min_replicas_to_ack == 0) {
        return false;
    }
    if (!roleIsReplica()) {
        return true;
    }
    bool is_in_doubt = hasUncommitted() && upstreamStatus()->state != UPSTREAM_CONNECTED;
    return gateNeedsConfirmation() && (commit.dismisses_clients || is_in_doubt);
}

static void setNeed(bool is_needed) {
    if (is_needed != gateNeedsConfirmation()) {
        gateSetNeedsConfirmation(is_needed);
        commit.confirmed = (Watermark){0};
        commit.offset = 0;
        commit.asked_offset = 0;
        commit.progressed_ms = clockNow();
    }
}

void commitUpdate(void) {
    setNeed(needsConfirmation());
    if (gateNeedsConfirmation() && !roleIsReplica()) {
        takeConfirmations();
        judgeReplicas();
    } else {
        setAdmission(false, false);
    }
}

/* A write that only waits for a sound log is answered in a moment, like any other that no replica has yet. */
void commitNoteDemotion(void) {
    commit.dismisses_clients = gateNeedsConfirmation() || aofFault() != AOF_FAULT_NONE;
}

void commitDiscardWrites(void) {
    gateDismissWaiting(0);
    setNeed(false);
    waitForgetWrites();
}

/* --- Each turn --- */

void commitAskReplicas(void) {
    if (gateNeedsConfirmation() && hasUncommitted() && commit.asked_offset != replStreamLastChangeOffset()) {
        commit.asked_offset = replStreamLastChangeOffset();
        replStreamRequestAcknowledgements();
    }
}

/* Only a closed ticket has its last offset. A write from before the stream began is in every snapshot. */
static void noteNewestTicket(void) {
    if (!gateIsEnabled() && gateNewestTicket() == gateOpenTicket()) {
        gateCloseTicket();
    }
    uint64_t offset = replStreamLastChangeOffset();
    if (gateNewestTicket() < gateOpenTicket()) {
        watermarkNote(&commit.confirmed, (Milestone){offset > 0 ? offset : 1, gateNewestTicket()});
    }
}

void commitFollowLog(void) {
    if (commit.dismisses_clients) {
        /* Not at once: the demotion may have come in a transaction, whose own reply had yet to be held. */
        commit.dismisses_clients = false;
        gateDismissWaiting(0);
    }
    if (gateNeedsConfirmation()) {
        noteNewestTicket();
        commitUpdate();
    }
    if (commit.retry_ticket != 0 && gateReleasedTicket() >= commit.retry_ticket) {
        commit.retry_ticket = 0;
        guardRetryPostponed();
    }
}

CommitStatus commitStatus(void) {
    return (CommitStatus){commit.offset, countReplicas(), commit.refuses_writes};
}
