#include "repl/role.h"

#include "config/config.h"
#include "config/settings/repl.h"
#include "dispatch/blocking.h"
#include "dispatch/guard.h"
#include "os/log.h"
#include "repl/history.h"
#include "repl/place/resume.h"
#include "repl/primary/commit.h"
#include "repl/primary/roll_call.h"
#include "repl/replica/local_changes.h"
#include "repl/stream.h"
#include "store/expiry.h"

bool roleIsReplica(void) {
    return repl_settings.replicaof.host[0] != '\0';
}

/* --- Guards --- */

static GuardVerdict refuseIf(bool is_refused, Buffer *error, const char *message) {
    if (!is_refused) {
        return GUARD_PASS;
    }
    bufferAppendText(error, message);
    return GUARD_REFUSE;
}

static GuardVerdict refuseWrites(Client *client, unsigned flags, Buffer *error) {
    (void)client;
    return refuseIf(flags & CMD_WRITE, error, "READONLY You can't write against a read only replica.");
}

static GuardVerdict refuseWhileStale(Client *client, unsigned flags, Buffer *error) {
    (void)client;
    return refuseIf(!(flags & CMD_STALE) && upstreamStatus()->state != UPSTREAM_CONNECTED, error,
                    "MASTERDOWN Link with MASTER is down and replica-serve-stale-data is set to 'no'.");
}

static GuardVerdict refuseWritesWithFewReplicas(Client *client, unsigned flags, Buffer *error) {
    bool has_too_few = (flags & CMD_WRITE) && replicasAreRequired() &&
                       replicasHealthyCount() < (size_t)repl_settings.min_replicas_to_write;
    GuardVerdict verdict = has_too_few ? GUARD_REFUSE : commitAdmit(client, flags);
    if (verdict == GUARD_REFUSE) {
        bufferAppendText(error, "NOREPLICAS Not enough good replicas to write.");
    }
    return verdict;
}

void roleApplySettings(void) {
    bool is_replica = roleIsReplica();
    guardSet(GUARD_READ_ONLY, is_replica && repl_settings.replica_read_only ? refuseWrites : NULL);
    guardSet(GUARD_STALE, is_replica && !repl_settings.replica_serve_stale_data ? refuseWhileStale : NULL);
    bool needs_replicas = replicasAreRequired() || repl_settings.min_replicas_to_ack > 0;
    guardSet(GUARD_MIN_REPLICAS, !is_replica && needs_replicas ? refuseWritesWithFewReplicas : NULL);
    commitUpdate();
    if (is_replica || repl_settings.min_replicas_to_ack == 0) {
        rollCallEnd();
    }
    if (is_replica && !(repl_settings.replica_read_only && repl_settings.replica_ignore_maxmemory)) {
        localChangesBegin();
    }
}

/* --- Changing the role --- */

static void applyRole(void) {
    logSetRole(roleIsReplica() ? 'S' : 'M');
    expirySetHold(EXPIRY_HOLD_REPLICA, roleIsReplica());
    if (!roleIsReplica()) {
        replStreamSetOriginating(true);
        localChangesEnd();
    }
    roleApplySettings();
}

void roleInit(void) {
    historyBegin(NULL);
    applyRole();
}

void roleResume(void) {
    /* One that was promoted while it loaded has been chosen already. */
    bool began_as_replica = resumeForecast()->is_known;
    resumeFromFiles(roleIsReplica());
    if (roleIsReplica()) {
        upstreamStart(NULL);
    } else if (!began_as_replica) {
        rollCallBegin();
    }
}

/* What they wait for would be a write, or word from replicas of a history that may now be given up. */
static void dismissBlockedClients(void) {
    for (Client *client = clientFirst(); client != NULL; client = clientNext(client)) {
        if (client->flags & CLIENT_BLOCKED) {
            blockInterrupt(client, "UNBLOCKED force unblock from blocking operation, instance state changed "
                                   "(master -> replica?)");
            clientCloseAfterReply(client);
        }
    }
}

static bool recordPrimary(Slice host, int port) {
    Buffer address = {0};
    bufferPrintf(&address, "%.*s %d", SLICE_FORMAT(host), port);
    bool is_valid = replicaIsPlainHost(host) && configSet("replicaof", bufferText(&address));
    bufferFree(&address);
    return is_valid;
}

bool roleFollow(Slice host, int port, PromotionListener *on_promotion) {
    if (!recordPrimary(host, port)) {
        return false;
    }
    commitNoteDemotion();
    applyRole();
    dismissBlockedClients();
    upstreamStart(on_promotion);
    return true;
}

void rolePromote(void) {
    upstreamEnd();
    configSet("replicaof", "no one");
    if (localChangesExist()) {
        historyBegin(NULL);
    } else {
        replStreamBranch();
    }
    /* They reconnect at once, and so learn the new ID. */
    replicasDisconnectAll();
    applyRole();
    serverLog(LEVEL_NOTICE, "MASTER MODE enabled, with the new replication ID %s", historyInForce()->id);
}
