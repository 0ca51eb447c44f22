/* ROLE, and the commands that change it: REPLICAOF and FAILOVER. */
#include "commands/arguments.h"
#include "config/settings/repl.h"
#include "dispatch/command.h"
#include "net/reply.h"
#include "os/clock.h"
#include "repl/backlog.h"
#include "repl/failover.h"
#include "repl/primary/roll_call.h"
#include "repl/role.h"

/* --- ROLE --- */

static void replyPrimaryRole(Client *client) {
    replyArray(client, 3);
    replyBulkText(client, "master");
    replyInteger(client, (int64_t)backlog_end);
    ReplyMark mark = replyMark(client);
    size_t count = 0;
    for (const Replica *replica = replicaFirst(); replica != NULL; replica = replicaNext(replica)) {
        if (replicaIsOnline(replica) && !replica->traits.is_backup) {
            count++;
            replyArray(client, 3);
            replyBulkText(client, replica->address.host);
            replyBulkInteger(client, replica->address.port);
            replyBulkInteger(client, (int64_t)replica->received.offset);
        }
    }
    replyArrayAt(client, mark, count);
}

static void replyReplicaRole(Client *client) {
    static const char *const state_names[] = {
        [UPSTREAM_NONE] = "connect",          [UPSTREAM_WAITING] = "connect",
        [UPSTREAM_CONNECTING] = "connecting", [UPSTREAM_HANDSHAKE] = "handshake",
        [UPSTREAM_SYNCING] = "sync",          [UPSTREAM_CONNECTED] = "connected",
        [UPSTREAM_STOPPED] = "none",
    };
    UpstreamState state = upstreamStatus()->state;
    replyArray(client, 5);
    replyBulkText(client, "slave");
    replyBulkText(client, repl_settings.replicaof.host);
    replyInteger(client, repl_settings.replicaof.port);
    replyBulkText(client, state_names[state]);
    replyInteger(client, state == UPSTREAM_CONNECTED ? (int64_t)backlog_end : -1);
}

static void roleCommand(Client *client) {
    if (roleIsReplica()) {
        replyReplicaRole(client);
    } else {
        replyPrimaryRole(client);
    }
}

/* --- REPLICAOF --- */

static bool isFollowing(Slice host, int64_t port) {
    return roleIsReplica() && sliceIs(host, repl_settings.replicaof.host) &&
           port == repl_settings.replicaof.port && upstreamStatus()->state != UPSTREAM_STOPPED &&
           !upstreamStatus()->is_backing_off;
}

static void follow(Client *client, Slice host, int64_t port) {
    if (isFollowing(host, port)) {
        replyStatus(client, "OK Already connected to specified master");
    } else if (roleFollow(host, (int)port, NULL)) {
        replyOk(client);
    } else {
        replyError(client, "ERR Invalid master host");
    }
}

static void replicaofCommand(Client *client) {
    int64_t port;
    if (failoverState() != FAILOVER_NONE) {
        replyError(client, "ERR REPLICAOF not allowed while failing over.");
    } else if (client->kind != CLIENT_NORMAL) {
        replyError(client, "ERR Command is not valid when client is a replica.");
    } else if (sliceIs(client->argv[1], "no") && sliceIs(client->argv[2], "one")) {
        if (roleIsReplica()) {
            rolePromote();
        }
        rollCallEnd();
        replyOk(client);
    } else if (argumentInRange(client, client->argv[2], 0, UINT16_MAX, &port, "ERR Invalid master port")) {
        follow(client, client->argv[1], port);
    }
}

/* --- FAILOVER --- */

typedef struct FailoverRequest {
    const Slice *host; /* NULL for any replica */
    int64_t port;
    int64_t timeout_ms;
    bool is_forced;
} FailoverRequest;

static bool parseFailover(Client *client, FailoverRequest *request) {
    for (size_t i = 1; i < client->argc; i++) {
        size_t left = client->argc - i - 1;
        if (sliceIs(client->argv[i], "timeout") && left >= 1 && request->timeout_ms == 0) {
            if (!argumentInt64(client, client->argv[++i], &request->timeout_ms, NULL)) {
                return false;
            }
            if (request->timeout_ms <= 0) {
                replyError(client, "ERR FAILOVER timeout must be greater than 0");
                return false;
            }
        } else if (sliceIs(client->argv[i], "to") && left >= 2 && request->host == NULL) {
            request->host = &client->argv[++i];
            if (!argumentInt64(client, client->argv[++i], &request->port, NULL)) {
                return false;
            }
        } else if (sliceIs(client->argv[i], "force") && !request->is_forced) {
            request->is_forced = true;
        } else {
            replySyntaxError(client);
            return false;
        }
    }
    return true;
}

static const Replica *findTarget(const FailoverRequest *request) {
    const Replica *replica = request->host != NULL ? replicaFirst() : NULL;
    while (replica != NULL && !replicaIsAt(replica, *request->host, request->port)) {
        replica = replicaNext(replica);
    }
    return replica;
}

static const char *objectionToFailover(const FailoverRequest *request, const Replica *target) {
    if (failoverState() != FAILOVER_NONE) {
        return "already in progress.";
    }
    if (roleIsReplica()) {
        return "is not valid when server is a replica.";
    }
    if (replicasCount() == 0) {
        return "requires connected replicas.";
    }
    if (request->is_forced && (request->timeout_ms == 0 || request->host == NULL)) {
        return "with force option requires both a timeout and target HOST and IP.";
    }
    if (request->host != NULL && target == NULL) {
        return "target HOST and PORT is not a replica.";
    }
    return target != NULL && !replicaIsOnline(target) ? "target replica is not online." : NULL;
}

static void abortFailover(Client *client) {
    if (failoverState() == FAILOVER_NONE) {
        replyError(client, "ERR No failover in progress.");
        return;
    }
    failoverAbort("a client asked for that");
    replyOk(client);
}

static void failoverCommand(Client *client) {
    FailoverRequest request = {0};
    if (client->argc == 2 && sliceIs(client->argv[1], "abort")) {
        abortFailover(client);
        return;
    }
    if (!parseFailover(client, &request)) {
        return;
    }
    const Replica *target = findTarget(&request);
    const char *objection = objectionToFailover(&request, target);
    if (objection != NULL) {
        replyError(client, "ERR FAILOVER %s", objection);
        return;
    }
    bool has_deadline = request.timeout_ms > 0 && request.timeout_ms < INT64_MAX - clockNow();
    failoverBegin(target, has_deadline ? clockNow() + request.timeout_ms : 0, request.is_forced);
    replyOk(client);
}

enum {
    CHANGES_ROLE = CMD_ADMIN | CMD_NOSCRIPT | CMD_STALE
};

static const Command commands[] = {
    {"role", roleCommand, 1, CMD_NOSCRIPT | CMD_LOADING | CMD_STALE | CMD_FAST, ACL_ADMIN | ACL_DANGEROUS,
     .since = "2.8.12",
     .summary = "Tells whether this is a primary or a replica, and how far replication has got."},
    {"replicaof", replicaofCommand, 3, CHANGES_ROLE | CMD_NO_ASYNC_LOADING, .since = "5.0.0",
     .syntax = "host port:integer", .summary = "Follows a primary, or with NO ONE becomes one."},
    {"slaveof", replicaofCommand, 3, CHANGES_ROLE | CMD_NO_ASYNC_LOADING, .since = "1.0.0",
     .syntax = "host port:integer", .summary = "The older name of REPLICAOF.", .deprecated_since = "5.0.0",
     .replaced_by = "`REPLICAOF`"},
    {"failover", failoverCommand, -1, CHANGES_ROLE, .since = "6.2.0",
     .syntax = "[TO host port:integer [FORCE]] [ABORT] [TIMEOUT milliseconds:integer]",
     .summary = "Changes places with a replica, losing no write."},
};

const CommandFamily role_commands = {"server", 0, commands, COUNT_OF(commands)};
