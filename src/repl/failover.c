#include "repl/failover.h"

#include "dispatch/pause.h"
#include "os/clock.h"
#include "os/log.h"
#include "repl/backlog.h"
#include "repl/role.h"
#include "repl/stream.h"

typedef struct Failover {
    FailoverState state;
    bool has_target;
    ReplicaAddress target;
    int64_t deadline_ms;
    bool is_forced;
} Failover;

static Failover failover;

FailoverState failoverState(void) {
    return failover.state;
}

void failoverBegin(const Replica *target, int64_t deadline_ms, bool is_forced) {
    failover = (Failover){.state = FAILOVER_AWAITING_REPLICA,
                          .has_target = target != NULL,
                          .deadline_ms = deadline_ms,
                          .is_forced = is_forced};
    if (target != NULL) {
        failover.target = target->address;
    }
    serverLog(LEVEL_NOTICE, "FAILOVER requested to %s", target != NULL ? target->name : "any replica");
    pauseBegin(PAUSE_FOR_FAILOVER, PAUSE_WRITES, 0);
    replStreamRequestAcknowledgements();
}

static void finish(void) {
    failover = (Failover){0};
    pauseEnd(PAUSE_FOR_FAILOVER);
}

void failoverAbort(const char *cause) {
    serverLog(LEVEL_NOTICE, "FAILOVER aborted: %s", cause);
    if (failover.state == FAILOVER_IN_PROGRESS) {
        rolePromote();
    }
    finish();
}

static void onPromotion(bool is_accepted) {
    if (is_accepted) {
        serverLog(LEVEL_NOTICE, "FAILOVER done: %s:%d is the primary", failover.target.host,
                  failover.target.port);
        finish();
    } else {
        failoverAbort("the replica did not take over");
    }
}

static void promote(ReplicaAddress target) {
    failover.target = target;
    if (roleFollow(sliceOf(target.host), target.port, onPromotion)) {
        failover.state = FAILOVER_IN_PROGRESS;
    } else {
        failoverAbort("the replica's address cannot be used");
    }
}

static bool canTakeOver(const Replica *replica) {
    bool is_wanted =
        !failover.has_target || replicaIsAt(replica, sliceOf(failover.target.host), failover.target.port);
    return is_wanted && replicaHolds(replica, backlog_end);
}

void failoverAdvance(void) {
    if (failover.state != FAILOVER_AWAITING_REPLICA) {
        return;
    }
    for (const Replica *replica = replicaFirst(); replica != NULL; replica = replicaNext(replica)) {
        if (canTakeOver(replica)) {
            promote(replica->address);
            return;
        }
    }
    if (failover.deadline_ms == 0 || clockNow() < failover.deadline_ms) {
        return;
    }
    if (failover.is_forced) {
        promote(failover.target);
    } else {
        failoverAbort("no replica caught up before the timeout");
    }
}
