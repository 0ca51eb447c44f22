#include "repl/primary/replicas.h"

#include <ctype.h>
#include <stdio.h>

#include "alloc/alloc.h"
#include "config/settings/repl.h"
#include "os/bio.h"
#include "os/clock.h"
#include "os/log.h"
#include "os/socket.h"
#include "repl/backlog.h"
#include "repl/stream.h"

static LinkList enlisted;

Replica *replicaOf(Client *client) {
    if (client->replica == NULL) {
        client->replica = memAlloc(sizeof(Replica));
        *client->replica = (Replica){.client = client, .snapshot_fd = -1};
    }
    return client->replica;
}

static void forgetReplica(Client *client) {
    Replica *replica = client->replica;
    if (replica == NULL) {
        return;
    }
    if (replica->state != REPLICA_NEW) {
        serverLog(LEVEL_NOTICE, "Connection with replica %s lost", replica->name);
    }
    linkRemove(&enlisted, &replica->link);
    bioClose(replica->snapshot_fd);
    bufferFree(&replica->outbox);
    memFree(replica);
    client->replica = NULL;
}

void replicasInit(void) {
    clientAddListener((ClientListener){.reset = forgetReplica, .closing = forgetReplica});
}

/* A replica may reconnect long before we learn that its old connection is dead. An address is no proof of
 * that, since several may share one behind a gateway. */
static void retireFormerConnections(const Replica *newcomer) {
    const ReplicaAddress *address = &newcomer->address;
    for (Replica *other = replicaFirst(); other != NULL; other = replicaNext(other)) {
        if (newcomer->traits.instance != 0 && newcomer->traits.instance == other->traits.instance) {
            replicaDisconnect(other, "it has connected again");
        } else if (address->port != 0 && replicaIsAt(other, sliceOf(address->host), address->port)) {
            other->is_shadowed = true;
            other->shadow_offset = backlog_end;
            replStreamRequestAcknowledgements();
        }
    }
}

void replicaEnlist(Replica *replica) {
    ReplicaAddress *address = &replica->address;
    SocketAddress peer;
    if (address->host[0] == '\0' && socketPeerAddress(replica->client->fd, &peer)) {
        (void)snprintf(address->host, sizeof address->host, "%s", peer.host);
    }
    (void)snprintf(replica->name, sizeof replica->name, "%s:%d", address->host, address->port);
    replica->client->kind = CLIENT_REPLICA;
    replica->acknowledged_ms = clockNow();
    socketSetNoDelay(replica->client->fd, !repl_settings.repl_disable_tcp_nodelay);
    retireFormerConnections(replica);
    linkAppend(&enlisted, &replica->link);
}

void replicaSetState(Replica *replica, ReplicaState state) {
    replica->state = state;
    replica->progressed_ms = clockNow();
}

void replicaDisconnect(Replica *replica, const char *cause) {
    serverLog(LEVEL_WARNING, "Disconnecting replica %s: %s", replica->name, cause);
    clientClose(replica->client);
}

void replicasDisconnectAll(void) {
    for (Replica *replica = replicaFirst(); replica != NULL; replica = replicaNext(replica)) {
        clientClose(replica->client);
    }
}

static Replica *firstOpenFrom(Link *link) {
    for (; link != NULL; link = link->next) {
        Replica *replica = LINK_OWNER(link, Replica, link);
        if (!(replica->client->flags & CLIENT_CLOSING)) {
            return replica;
        }
    }
    return NULL;
}

Replica *replicaFirst(void) {
    return firstOpenFrom(enlisted.first);
}

Replica *replicaNext(const Replica *replica) {
    return firstOpenFrom(replica->link.next);
}

size_t replicasCount(void) {
    size_t count = 0;
    for (const Replica *replica = replicaFirst(); replica != NULL; replica = replicaNext(replica)) {
        count += !replica->traits.is_backup;
    }
    return count;
}

void replicaAcknowledge(Replica *replica, uint64_t offset, Acknowledgement synced, Standing standing) {
    if (!replicaIsOnline(replica)) {
        return;
    }
    if (!replica->traits.is_backup) {
        replica->received = (Acknowledgement){true, offset};
        replica->synced = synced;
        replica->standing = standing;
    }
    replica->is_shadowed &= offset <= replica->shadow_offset;
    replica->acknowledged_ms = clockNow();
    if (replica->state == REPLICA_LOADING && !replica->traits.wants_snapshot_only) {
        replicaSetState(replica, REPLICA_STREAMING);
    }
}

uint64_t replicaBytesOwed(const Replica *replica) {
    bool has_place = replica->state > REPLICA_AWAITING_FORK && !replica->traits.wants_snapshot_only;
    return has_place ? backlog_end - replica->offset : 0;
}

bool replicaIsAt(const Replica *replica, Slice host, int64_t port) {
    return replica->address.port == port && sliceIs(host, replica->address.host);
}

int64_t replicaLagSeconds(const Replica *replica) {
    return replicaIsOnline(replica) ? (clockNow() - replica->acknowledged_ms) / 1000 : 0;
}

bool replicaIsPlainHost(Slice host) {
    for (size_t i = 0; i < host.length; i++) {
        if (!isgraph((unsigned char)host.data[i]) || strchr(",=\"'", host.data[i]) != NULL) {
            return false;
        }
    }
    return host.length > 0 && host.length < REPLICA_HOST_SIZE;
}

bool replicaIsHealthy(const Replica *replica) {
    int max_lag = repl_settings.min_replicas_max_lag;
    return replicaIsOnline(replica) && !replica->traits.is_backup && !replica->is_shadowed &&
           replica->standing != STANDING_LOG_FAULT && (max_lag == 0 || replicaLagSeconds(replica) <= max_lag);
}

bool replicasAreRequired(void) {
    return repl_settings.min_replicas_to_write > 0 && repl_settings.min_replicas_max_lag > 0;
}

size_t replicasHealthyCount(void) {
    size_t count = 0;
    for (const Replica *replica = replicaFirst(); replica != NULL; replica = replicaNext(replica)) {
        count += replicaIsHealthy(replica);
    }
    return count;
}
