/* The replicas of this server: who they are, how far each has got, and when one is given up.
 *
 *                  +--> SAVING --> READING_FILE ------------------+
 *                  |                                              v
 *     NEW --> AWAITING_FORK --> READING_PIPE --> LOADING --> STREAMING
 *      |                                                          ^
 *      +------------------------ partial resync ------------------+ */
#pragma once

#include "net/client.h"
#include "repl/standing.h"

typedef enum ReplicaState {
    REPLICA_NEW, /* a normal client that has used REPLCONF */
    REPLICA_AWAITING_FORK,
    REPLICA_SAVING,
    REPLICA_READING_FILE,
    REPLICA_READING_PIPE,
    REPLICA_LOADING, /* nothing may follow the end mark until it acknowledges, or it could miss the mark */
    REPLICA_STREAMING,
} ReplicaState;

enum {
    REPLICA_HOST_SIZE = 256
};

/* Where its own clients reach it. */
typedef struct ReplicaAddress {
    char host[REPLICA_HOST_SIZE];
    int port;
} ReplicaAddress;

/* What it has said of itself, before asking for the stream. */
typedef struct ReplicaTraits {
    bool reads_end_mark;
    bool follows_id_changes;
    bool gave_version; /* as Valkey does */
    bool reads_both_dialects;
    bool wants_snapshot_only;
    bool wants_no_keys;
    bool is_backup; /* it serves no clients, so it vouches for nothing and is not shown as a replica */
    bool holds_keys;
    bool uses_old_sync; /* and so knows no offsets */
    uint64_t instance;  /* names a Redoubt process, and is 0 for any other */
} ReplicaTraits;

typedef struct Acknowledgement {
    bool is_given;
    uint64_t offset;
} Acknowledgement;

typedef struct Replica {
    Client *client;
    Link link;
    ReplicaState state;
    ReplicaTraits traits;
    ReplicaAddress address;
    char name[REPLICA_HOST_SIZE + 8]; /* for the server log */

    uint64_t offset; /* of the next byte of the stream that it is owed */
    Buffer outbox;   /* protocol lines and pieces of a snapshot, which go before the stream */
    uint64_t ticket; /* the outbox waits for it at the gate */
    int snapshot_fd;
    uint64_t snapshot_position;

    Acknowledgement received;
    Acknowledgement synced;
    Standing standing;
    /* A newer connection gives the same address, so this one may be its remains. It is not, and counts again,
     * once it acknowledges more than the stream held when the other came. */
    bool is_shadowed;
    uint64_t shadow_offset;
    int64_t acknowledged_ms;
    int64_t progressed_ms; /* when it last changed state, or took bytes from its outbox */
} Replica;

void replicasInit(void);

/* The record of a client that is, or may become, a replica. */
Replica *replicaOf(Client *client);
void replicaEnlist(Replica *replica);
void replicaSetState(Replica *replica, ReplicaState state);
void replicaDisconnect(Replica *replica, const char *cause);
void replicasDisconnectAll(void);

/* These pass over replicas that are being closed, so any may be disconnected during a walk. */
Replica *replicaFirst(void);
Replica *replicaNext(const Replica *replica);
size_t replicasCount(void); /* without backups */

void replicaAcknowledge(Replica *replica, uint64_t offset, Acknowledgement synced, Standing standing);

static inline bool replicaIsOnline(const Replica *replica) {
    return replica->state >= REPLICA_LOADING;
}

static inline bool replicaHolds(const Replica *replica, uint64_t offset) {
    return replica->received.is_given && replica->received.offset >= offset;
}

/* How much of the stream is kept for it. */
uint64_t replicaBytesOwed(const Replica *replica);

bool replicaIsAt(const Replica *replica, Slice host, int64_t port);
int64_t replicaLagSeconds(const Replica *replica);

/* Whether the text can stand as a host in INFO and in a configuration file. */
bool replicaIsPlainHost(Slice host);

/* Whether it has been heard from within min-replicas-max-lag, and has no fault in its log. */
bool replicaIsHealthy(const Replica *replica);

/* For min-replicas-to-write. */
bool replicasAreRequired(void);
size_t replicasHealthyCount(void);
