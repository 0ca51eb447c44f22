#include "repl/fitness.h"

#include "aof/aof.h"
#include "aof/rewrite/unchecked.h"
#include "aof/state.h"
#include "config/settings/repl.h"
#include "dispatch/guard.h"
#include "net/gate.h"
#include "os/clock.h"
#include "os/log.h"
#include "repl/place/resume.h"
#include "repl/primary/replicas.h"
#include "repl/replica/local_changes.h"
#include "repl/role.h"
#include "repl/stream.h"

/* A disk that hangs gives no error, so the log's progress is watched too. */
static struct {
    uint64_t ticket;
    int64_t since_ms; /* 0 while nothing waits for the log */
    bool is_too_long;
} standstill;

static void watchProgress(void) {
    int64_t now_ms = clockMonotonicMilliseconds();
    uint64_t logged = gateLoggedTicket();
    if (logged >= gateNewestTicket()) {
        standstill.since_ms = 0;
    } else if (standstill.since_ms == 0 || logged != standstill.ticket) {
        standstill.since_ms = now_ms;
    }
    standstill.ticket = logged;
    standstill.is_too_long =
        standstill.since_ms != 0 && now_ms - standstill.since_ms > (int64_t)repl_settings.repl_timeout * 1000;
}

/* NULL, or an error that says why the log takes no writes. */
static const char *logFault(void) {
    if (aofWriteRefusal() == NULL && standstill.is_too_long) {
        return "MISCONF The AOF file has made no progress for longer than repl-timeout";
    }
    return aofWriteRefusal();
}

/* --- As a replica --- */

int fitnessPriority(void) {
    bool would_refuse_writes = logFault() != NULL || guardIsInstalled(GUARD_SNAPSHOT_FAULT);
    bool is_spoiled = replStreamIsSpoiled() || resumeForecast()->is_spoiled;
    return would_refuse_writes || is_spoiled ? 0 : repl_settings.replica_priority;
}

Standing fitnessStanding(void) {
    if (logFault() != NULL) {
        return STANDING_LOG_FAULT;
    }
    if (fitnessPriority() == 0) {
        return STANDING_PRIORITY_ZERO;
    }
    if (localChangesExist()) {
        return STANDING_OWN_DATA;
    }
    if (aofState() != AOF_ON) {
        return STANDING_NO_LOG;
    }
    return aofHasUncheckedPart() ? STANDING_NO_PLACE : STANDING_LOGS;
}

/* --- As a primary --- */

/* Without one, a probe that restarts whatever fails PING would end the only whole copy of the data. */
static bool hasSuccessor(void) {
    for (const Replica *replica = replicaFirst(); replica != NULL; replica = replicaNext(replica)) {
        if (replicaIsHealthy(replica) && replica->received.is_given &&
            replica->standing != STANDING_PRIORITY_ZERO) {
            return true;
        }
    }
    return false;
}

static bool shouldStepDown(void) {
    return logFault() != NULL && !roleIsReplica() && hasSuccessor();
}

static GuardVerdict refusePing(Client *client, unsigned flags, Buffer *error) {
    (void)flags;
    if (strcmp(client->command->name, "ping") != 0 || !shouldStepDown()) {
        return GUARD_PASS;
    }
    bufferAppendText(error, logFault());
    return GUARD_REFUSE;
}

void fitnessCron(void) {
    watchProgress();
    bool steps_down = shouldStepDown();
    if (steps_down && !guardIsInstalled(GUARD_FITNESS)) {
        serverLog(LEVEL_WARNING,
                  "The log takes no writes and a healthy replica is attached, so PING fails from "
                  "now on. Sentinel will promote the replica.");
    }
    guardSet(GUARD_FITNESS, steps_down ? refusePing : NULL);
}
