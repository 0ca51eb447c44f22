/* A client: a connection, or a socketless stand-in for the log's replay or a script. Each subsystem keeps
 * what it knows about a client behind its own pointer here, and cleans up through a ClientListener. */
#pragma once

#include "base/buffer.h"
#include "base/link.h"
#include "net/gate.h"
#include "resp/request.h"
#include "store/db.h"

typedef enum ClientKind {
    CLIENT_NORMAL,
    CLIENT_REPLICA, /* its commands get no replies; src/repl writes to the socket itself */
    CLIENT_PRIMARY, /* its commands pass no guards, see no expiry and get no replies */
    CLIENT_REPLAY,  /* the same, without a socket, and nothing is propagated */
    CLIENT_SCRIPT,  /* no socket; the script reads and empties output.bytes */
} ClientKind;

typedef enum ClientFlag {
    CLIENT_NEEDS_AUTH = 1 << 0, /* it owes a login, and the default user asks for one now */
    CLIENT_SUBSCRIBED = 1 << 1, /* set by pub/sub while it has any subscription */
    CLIENT_MONITOR = 1 << 2,
    CLIENT_IN_MULTI = 1 << 3,
    CLIENT_BLOCKED = 1 << 4,
    CLIENT_POSTPONED = 1 << 5, /* a guard has put off its next command */
    CLIENT_CLOSE_AFTER_REPLY = 1 << 6,
    CLIENT_CLOSING = 1 << 7,
    CLIENT_REPLY_OFF = 1 << 8,
    CLIENT_REPLY_SKIP = 1 << 9,
    CLIENT_REPLY_SKIP_NEXT = 1 << 10,
    CLIENT_NO_EVICT = 1 << 11,
    CLIENT_NO_TOUCH = 1 << 12,
    CLIENT_UNIX_SOCKET = 1 << 13,
    CLIENT_LOCAL = 1 << 14,             /* on loopback or a unix socket */
    CLIENT_EXECUTING = 1 << 15,         /* one of its commands is running */
    CLIENT_IN_LOOKAHEAD = 1 << 16,      /* parsed requests point into its input */
    CLIENT_PINNED = 1 << 17,            /* a caller further up the stack will use it again */
    CLIENT_OWES_LOGIN = 1 << 18,        /* it came, or was reset, when one was needed, and has given none */
    CLIENT_FOLLOWS_REDIRECTS = 1 << 19, /* it said so with CLIENT CAPA */
} ClientFlag;

typedef struct ClientInput {
    Buffer bytes;
    size_t executed;    /* the bytes before this are done with */
    size_t likely_size; /* going by the last read */
    size_t queued;      /* what its open transaction holds, which is waiting input too */
    RespProgress progress;
    bool is_paused;
    Link resume_link;
} ClientInput;

/* Only loans.c changes it. */
typedef struct ClientLoans {
    Buffer items;
    size_t returned; /* how many of them, from the first on */
    size_t sent_of_next;
    size_t unsent; /* bytes, of them all */
} ClientLoans;

typedef struct ClientOutput {
    Buffer bytes;
    size_t sent;
    size_t likely_size; /* going by the last time that it had output */
    uint64_t discarded; /* what was sent and has left the buffer */
    GateHolds holds;
    ClientLoans loans;
    Buffer late_pushes; /* wait for the end of the client's own running command */
    int64_t over_soft_limit_since_ms;
    bool awaits_socket;
    Link send_link;
    Link gate_link;
} ClientOutput;

typedef enum ChargeClass {
    CHARGE_EVICTABLE,
    CHARGE_EXEMPT, /* from maxmemory-clients */
    CHARGE_CLOSED,
    CHARGE_CLASS_COUNT,
} ChargeClass;

/* In bytes. Only client_memory.c changes it. */
typedef struct ClientCharge {
    size_t input;
    size_t output;
    size_t held; /* the Client itself, and what subsystems keep for it */
    ChargeClass class;
} ClientCharge;

typedef struct Client {
    /* The running command. Its arguments are borrowed until it returns. */
    const Slice *argv;
    size_t argc;
    struct Command *command; /* afterwards, the last command; NULL if that was unknown */
    Db *db;

    unsigned flags;
    ClientKind kind;
    int protocol; /* 2 or 3 */
    int fd;       /* -1 without a socket */
    uint64_t id;
    uint64_t command_count;
    uint64_t error_count;       /* error replies so far */
    uint64_t last_write_ticket; /* of its last command that was propagated */
    uint64_t last_write_offset; /* the replication offset after that command */
    ClientInput input;
    ClientOutput output;
    ClientCharge charge;

    uint64_t bytes_received;
    uint64_t bytes_sent;
    int64_t created_ms;
    int64_t last_active_ms;
    char *name; /* these three are NULL when not set */
    char *library_name;
    char *library_version;
    Link all_link;
    Link close_link;

    struct AclUser *user;
    struct Transaction *transaction;
    struct Blocking *blocking;
    struct Subscriptions *subscriptions;
    struct Tracking *tracking;
    struct Replica *replica;
} Client;

/* Any member may be NULL. `reset` is for RESET. Only `closing` is called for socketless clients. */
typedef struct ClientListener {
    void (*created)(Client *client);
    void (*reset)(Client *client);
    void (*closing)(Client *client);
} ClientListener;

void clientAddListener(ClientListener listener);

/* Takes over a connected, non-blocking socket and starts reading from it. NULL on failure. */
Client *clientCreate(int fd);

/* Such a client is in no list, and its creator frees it. */
Client *clientCreateSocketless(ClientKind kind);
void clientFree(Client *client);

/* The client runs nothing more, loses its unsent output, and is freed before the loop next sleeps. */
void clientClose(Client *client);
void clientCloseAfterReply(Client *client);
void clientFreeClosed(void);

void clientAnnounceReset(Client *client);

/* The connected clients, oldest first: for (c = clientFirst(); c != NULL; c = clientNext(c)). */
size_t clientCount(void);
Client *clientFirst(void);
Client *clientNext(const Client *client);
Client *clientById(uint64_t id);

/* "ip:port", "[ip]:port" or "path:0". */
enum {
    CLIENT_ADDRESS_SIZE = 128
};
void clientPeerAddress(const Client *client, char out[CLIENT_ADDRESS_SIZE]);
void clientLocalAddress(const Client *client, char out[CLIENT_ADDRESS_SIZE]);

/* Nobody will read its replies, so a command that only builds one should stop. */
static inline bool clientIsClosing(const Client *client) {
    return (client->flags & CLIENT_CLOSING) != 0;
}

/* How many bytes of output the client has ever been given, and how many of them are unsent. Neither counts
 * loans. */
static inline uint64_t clientOutputPosition(const Client *client) {
    return client->output.discarded + client->output.bytes.length;
}

static inline size_t clientBufferedOutput(const Client *client) {
    return client->output.bytes.length - client->output.sent;
}

static inline size_t clientPendingOutput(const Client *client) {
    return clientBufferedOutput(client) + client->output.loans.unsent;
}
