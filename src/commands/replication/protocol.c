/* What replicas and primaries say to each other: SYNC, PSYNC and REPLCONF. */
#include "commands/arguments.h"
#include "dispatch/command.h"
#include "net/reply.h"
#include "number/number.h"
#include "repl/failover.h"
#include "repl/history.h"
#include "repl/primary/commit.h"
#include "repl/primary/resync.h"
#include "repl/primary/roll_call.h"
#include "repl/replica/apply.h"
#include "repl/replica/handshake.h"
#include "repl/role.h"

static bool checkCanServe(Client *client) {
    if (client->flags & (CLIENT_MONITOR | CLIENT_SUBSCRIBED)) {
        replyError(client, "ERR a connection that monitors or subscribes cannot become a replica");
    } else if (rollCallRefusal() != NULL) {
        replyError(client, "%s", rollCallRefusal());
    } else if (failoverState() != FAILOVER_NONE) {
        replyError(client, "NOMASTERLINK Can't SYNC while failing over");
    } else if (roleIsReplica() && upstreamStatus()->state != UPSTREAM_CONNECTED) {
        replyError(client, "NOMASTERLINK Can't SYNC while not connected with my master");
    } else if (replicaOf(client)->traits.wants_no_keys && !replicaOf(client)->traits.reads_end_mark) {
        replyError(client, "ERR Filtered replica requires EOF capability");
    } else {
        return true;
    }
    return false;
}

static void syncCommand(Client *client) {
    if (client->kind == CLIENT_NORMAL && checkCanServe(client)) {
        replicaOf(client)->traits.uses_old_sync = true;
        resyncFully(replicaOf(client));
    }
}

/* Our primary has become our replica, and asks us to take its place. */
static bool takeOver(Client *client) {
    if (!roleIsReplica()) {
        replyError(client, "ERR PSYNC FAILOVER can't be sent to a master.");
        return false;
    }
    if (!sliceIs(client->argv[1], historyInForce()->id) || failoverState() != FAILOVER_NONE) {
        replyError(client, "ERR PSYNC FAILOVER replid must match my replid.");
        return false;
    }
    rolePromote();
    return true;
}

static void psyncCommand(Client *client) {
    int64_t wanted;
    bool is_failover = client->argc > 3 && sliceIs(client->argv[3], "failover");
    if (client->kind != CLIENT_NORMAL || !argumentInt64(client, client->argv[2], &wanted, NULL) ||
        (is_failover && !takeOver(client))) {
        return;
    }
    rollCallHear(replicaOf(client), client->argv[1], wanted);
    if (checkCanServe(client)) {
        resyncFrom(replicaOf(client), client->argv[1], wanted);
    }
}

/* --- REPLCONF. Each option that returns false has replied with the error. --- */

static bool setPort(Client *client, Slice value) {
    int64_t port;
    if (!argumentInRange(client, value, 0, UINT16_MAX, &port, NULL)) {
        return false;
    }
    replicaOf(client)->address.port = (int)port;
    return true;
}

static bool setHost(Client *client, Slice value) {
    if (value.length >= REPLICA_HOST_SIZE) {
        replyError(client, "ERR REPLCONF ip-address provided by replica instance is too long: %zu bytes",
                   value.length);
        return false;
    }
    if (!replicaIsPlainHost(value)) {
        replyError(client, "ERR REPLCONF ip-address provided by replica instance is not an address");
        return false;
    }
    char *host = replicaOf(client)->address.host;
    memcpy(host, value.data, value.length);
    host[value.length] = '\0';
    return true;
}

/* Newer replicas name capabilities that we do not use. */
static bool addCapability(Client *client, Slice value) {
    ReplicaTraits *traits = &replicaOf(client)->traits;
    traits->reads_end_mark |= sliceIs(value, "eof");
    traits->follows_id_changes |= sliceIs(value, "psync2");
    traits->is_backup |= sliceIs(value, HANDSHAKE_BACKUP_CAPABILITY);
    traits->reads_both_dialects |= sliceIs(value, "rdb-dialects");
    traits->holds_keys |= sliceIs(value, "holds-keys");
    const size_t skipped = strlen(HANDSHAKE_INSTANCE_PREFIX);
    if (sliceIs(slicePrefix(value, skipped), HANDSHAKE_INSTANCE_PREFIX)) {
        (void)parseUint64((Slice){value.data + skipped, value.length - skipped}, &traits->instance);
    }
    return true;
}

static bool setVersion(Client *client, Slice value) {
    (void)value;
    replicaOf(client)->traits.gave_version = true;
    return true;
}

static bool setSnapshotOnly(Client *client, Slice value) {
    int64_t is_wanted;
    if (!argumentInRange(client, value, 0, 1, &is_wanted, NULL)) {
        return false;
    }
    replicaOf(client)->traits.wants_snapshot_only = is_wanted;
    return true;
}

static bool setFilter(Client *client, Slice value) {
    if (value.length > 0 && !sliceIs(value, "functions")) {
        replyError(client, "ERR Unsupported rdb-filter-only option: %.*s", SLICE_FORMAT(value));
        return false;
    }
    replicaOf(client)->traits.wants_no_keys = true;
    return true;
}

static bool setOption(Client *client, Slice name, Slice value) {
    static const struct {
        const char *name;
        bool (*set)(Client *client, Slice value);
    } options[] = {{"listening-port", setPort},   {"ip-address", setHost},
                   {"capa", addCapability},       {"version", setVersion},
                   {"rdb-only", setSnapshotOnly}, {"rdb-filter-only", setFilter}};
    for (size_t i = 0; i < COUNT_OF(options); i++) {
        if (sliceIs(name, options[i].name)) {
            return options[i].set(client, value);
        }
    }
    replyError(client, "ERR Unrecognized REPLCONF option: %.*s", SLICE_FORMAT(name));
    return false;
}

/* ACK offset [FACK offset] [STANDING name] */
static void takeAcknowledgement(Client *client) {
    uint64_t offset;
    if (client->kind != CLIENT_REPLICA || !parseUint64(client->argv[2], &offset)) {
        return;
    }
    Acknowledgement synced = {0};
    Standing standing = STANDING_UNKNOWN;
    for (size_t i = 3; i < client->argc; i += 2) {
        if (sliceIs(client->argv[i], "fack")) {
            synced.is_given = parseUint64(client->argv[i + 1], &synced.offset);
        } else if (sliceIs(client->argv[i], "standing")) {
            standing = standingNamed(client->argv[i + 1]);
        }
    }
    replicaAcknowledge(client->replica, offset, synced, standing);
    commitUpdate();
}

static void setOptions(Client *client) {
    for (size_t i = 1; i < client->argc; i += 2) {
        if (!setOption(client, client->argv[i], client->argv[i + 1])) {
            return;
        }
    }
    replyOk(client);
}

/* ACK and GETACK never get a reply. */
static void replconfCommand(Client *client) {
    if (client->argc % 2 == 0) {
        replySyntaxError(client);
    } else if (client->argc > 1 && sliceIs(client->argv[1], "ack")) {
        takeAcknowledgement(client);
    } else if (client->argc > 1 && sliceIs(client->argv[1], "getack")) {
        if (client->kind == CLIENT_PRIMARY) {
            applyNoteAcknowledgementRequest();
        }
    } else if (client->kind == CLIENT_NORMAL) {
        setOptions(client);
    }
}

enum {
    SYNC_FLAGS = CMD_ADMIN | CMD_NOSCRIPT | CMD_NO_ASYNC_LOADING | CMD_NO_MULTI
};

static const Command commands[] = {
    {"sync", syncCommand, 1, SYNC_FLAGS, .since = "1.0.0",
     .summary = "For replicas: asks for a snapshot, and then for every change."},
    {"psync", psyncCommand, -3, SYNC_FLAGS, .since = "2.8.0", .syntax = "replicationid offset:integer",
     .summary = "For replicas: asks for the changes after an offset, or else for a snapshot."},
    {"replconf", replconfCommand, -1, CMD_ADMIN | CMD_NOSCRIPT | CMD_LOADING | CMD_STALE | CMD_ALLOW_BUSY,
     .since = "3.0.0", .summary = "For replicas: gives their address, capabilities and progress."},
};

const CommandFamily replication_protocol_commands = {"server", 0, commands, COUNT_OF(commands)};
