#include "repl/place/expected.h"

#include "config/settings/repl.h"
#include "os/clock.h"
#include "repl/backlog.h"
#include "repl/primary/replicas.h"

enum {
    /* What was in the sockets at a kill never arrives. */
    IN_FLIGHT_BYTES = 16 << 20,
    /* Writers come back at once, and a replica only at its next attempt, up to a second later. */
    RETURN_BYTES = 64 << 20,
    RETURN_MS = 5000,
};

/* The furthest behind of the replicas that have gone. */
static struct {
    bool exists;
    uint64_t offset;
    int64_t since_ms;
} absent;

static struct {
    size_t count; /* 0 once they are back, or late */
    int64_t deadline_ms;
} returning;

/* --- Rewrites --- */

static bool expectsAbsentReplica(void) {
    int64_t patience_ms = (int64_t)repl_settings.repl_backlog_ttl * 1000;
    return absent.exists && absent.offset >= backlogStart() && absent.offset <= backlog_end &&
           (patience_ms == 0 || clockMonotonicMilliseconds() - absent.since_ms <= patience_ms);
}

static void expectReplicaAt(uint64_t offset) {
    if (!expectsAbsentReplica() || offset < absent.offset) {
        absent.offset = offset;
    }
    absent.exists = true;
    absent.since_ms = clockMonotonicMilliseconds();
}

/* One that has yet to acknowledge anything may have all that it was sent, or none. */
static uint64_t offsetHeldBy(const Replica *replica) {
    if (replica->state < REPLICA_SAVING || replica->traits.wants_snapshot_only) {
        return backlog_end;
    }
    uint64_t held = replica->received.is_given ? replica->received.offset : 0;
    return held < backlogStart() ? backlogStart() : held;
}

static void onClientClosing(Client *client) {
    if (client->replica != NULL && replicaIsOnline(client->replica)) {
        expectReplicaAt(offsetHeldBy(client->replica));
    }
}

void expectedInit(void) {
    clientAddListener((ClientListener){.closing = onClientClosing});
}

/* A rewrite is to leave no old values behind, so it carries only what a replica may still lack. */
uint64_t expectedFirstOffset(void) {
    uint64_t first = expectsAbsentReplica() ? absent.offset : backlog_end;
    for (const Replica *replica = replicaFirst(); replica != NULL; replica = replicaNext(replica)) {
        first = offsetHeldBy(replica) < first ? offsetHeldBy(replica) : first;
    }
    uint64_t most = repl_settings.repl_backlog_size;
    return backlog_end - first > most ? backlog_end - most : first;
}

/* --- Restarts --- */

void expectedAfterStart(size_t replica_count) {
    uint64_t size = repl_settings.repl_backlog_size;
    expectReplicaAt(backlog_end - backlogStart() > size ? backlog_end - size : backlogStart());
    returning.count = replica_count;
    returning.deadline_ms = clockMonotonicMilliseconds() + RETURN_MS;
}

static bool awaitsReturn(void) {
    if (returning.count > 0 &&
        (replicasCount() >= returning.count || clockMonotonicMilliseconds() > returning.deadline_ms)) {
        returning.count = 0;
    }
    return returning.count > 0;
}

size_t expectedReplicaCount(void) {
    return awaitsReturn() ? returning.count : replicasCount();
}

uint64_t expectedBacklogSize(void) {
    return repl_settings.repl_backlog_size + (awaitsReturn() ? RETURN_BYTES : 0);
}

uint64_t expectedRestoredSize(size_t replica_count) {
    return repl_settings.repl_backlog_size + (replica_count > 0 ? IN_FLIGHT_BYTES : 0);
}
