#include "repl/primary/sender.h"

#include <errno.h>
#include <sys/socket.h>

#include "base/count_of.h"
#include "config/settings/repl.h"
#include "net/output.h"
#include "os/ae.h"
#include "os/bio.h"
#include "os/clock.h"
#include "os/file.h"
#include "os/log.h"
#include "repl/backlog.h"
#include "repl/place/expected.h"
#include "repl/primary/replicas.h"
#include "repl/primary/roll_call.h"
#include "repl/stats.h"
#include "repl/stream.h"

enum {
    PIECES_PER_WRITE = 64,
    NEWLINE_INTERVAL_MS = 1000,
};

static int64_t pinged_ms;
static int64_t newline_sent_ms;

/* --- Writing --- */

static void onWritable(int fd, void *context) {
    Client *client = context;
    aeDeleteFileEvent(fd, AE_WRITABLE);
    client->output.awaits_socket = false;
    outputSchedule(client);
}

static void awaitSocket(Client *client) {
    client->output.awaits_socket = aeCreateFileEvent(client->fd, AE_WRITABLE, onWritable, client);
}

/* Returns how many bytes the socket took. */
static size_t writePieces(Replica *replica, struct iovec *pieces, size_t count) {
    struct msghdr message = {.msg_iov = pieces, .msg_iovlen = count};
    ssize_t written = sendmsg(replica->client->fd, &message, MSG_NOSIGNAL);
    if (written < 0 && errno != EAGAIN && errno != EINTR) {
        replicaDisconnect(replica, strerror(errno));
    }
    if (written <= 0) {
        return 0;
    }
    repl_stats.output_bytes += (size_t)written;
    replica->client->bytes_sent += (size_t)written;
    return (size_t)written;
}

static void sendOutbox(Replica *replica) {
    Buffer *outbox = &replica->outbox;
    size_t written = writePieces(replica, &(struct iovec){outbox->data, outbox->length}, 1);
    bufferConsume(outbox, written);
    replica->progressed_ms = written > 0 ? clockNow() : replica->progressed_ms;
    if (outbox->length > 0 || replica->state == REPLICA_READING_FILE) {
        awaitSocket(replica->client);
    } else if (replica->state != REPLICA_READING_PIPE) {
        bufferFree(outbox);
    }
}

static void sendStream(Replica *replica) {
    struct iovec pieces[PIECES_PER_WRITE];
    uint64_t end = replStreamReleasedOffset();
    size_t count = backlogView(replica->offset, end, pieces, COUNT_OF(pieces));
    if (count == 0) {
        return;
    }
    replica->offset += writePieces(replica, pieces, count);
    if (replica->offset < end) {
        awaitSocket(replica->client);
    }
}

static void readSnapshotPiece(Replica *replica) {
    int64_t count = fileReadAt(replica->snapshot_fd, bufferReserve(&replica->outbox, SENDER_PIECE_SIZE),
                               SENDER_PIECE_SIZE, replica->snapshot_position);
    if (count < 0) {
        replicaDisconnect(replica, "the snapshot cannot be read");
    } else if (count > 0) {
        replica->outbox.length += (size_t)count;
        replica->snapshot_position += (size_t)count;
    } else {
        serverLog(LEVEL_NOTICE, "Synchronization with replica %s succeeded", replica->name);
        bioClose(replica->snapshot_fd);
        replica->snapshot_fd = -1;
        bufferFree(&replica->outbox);
        replica->acknowledged_ms = clockNow();
        replicaSetState(replica, REPLICA_STREAMING);
    }
}

static void serve(Replica *replica) {
    Client *client = replica->client;
    /* Replies from before it became a replica go first. */
    if (client->output.awaits_socket || clientPendingOutput(client) > 0 ||
        replica->ticket > gateLoggedTicket() || rollCallHoldsReplicas()) {
        return;
    }
    if (replica->state == REPLICA_READING_FILE && replica->outbox.length == 0) {
        readSnapshotPiece(replica);
    }
    if (replica->outbox.length > 0) {
        sendOutbox(replica);
    }
    if (replica->outbox.length > 0 || !replicaIsOnline(replica)) {
        return;
    }
    if (replica->traits.wants_snapshot_only) {
        clientClose(client);
    } else if (replica->state == REPLICA_STREAMING) {
        sendStream(replica);
    }
}

/* --- Limits --- */

void senderSendAll(void) {
    uint64_t kept = expectedBacklogSize();
    for (Replica *replica = replicaFirst(); replica != NULL; replica = replicaNext(replica)) {
        serve(replica);
        /* What the backlog holds anyway costs nothing, and a partial resync may begin with all of it. */
        uint64_t owed = replicaBytesOwed(replica);
        outputEnforceLimit(replica->client, owed > repl_settings.repl_backlog_size ? (size_t)owed : 0);
        kept = owed > kept ? owed : kept;
    }
    backlogTrim(backlog_end > kept ? backlog_end - kept : 0);
}

/* --- Keep-alives and timeouts --- */

/* One that is loading sends empty lines. */
static bool hasTimedOut(const Replica *replica) {
    bool should_speak = replicaIsOnline(replica) && !replica->traits.uses_old_sync;
    int64_t heard_ms = should_speak ? replica->client->last_active_ms : 0;
    int64_t alive_ms = heard_ms > replica->progressed_ms ? heard_ms : replica->progressed_ms;
    return (should_speak || replica->outbox.length > 0) &&
           clockNow() - alive_ms > (int64_t)repl_settings.repl_timeout * 1000;
}

static bool isDue(int64_t *last_ms, int64_t interval_ms) {
    int64_t now = clockMonotonicMilliseconds();
    if (now - *last_ms < interval_ms) {
        return false;
    }
    *last_ms = now;
    return true;
}

void senderCron(bool may_ping) {
    bool sends_newline = isDue(&newline_sent_ms, NEWLINE_INTERVAL_MS);
    for (Replica *replica = replicaFirst(); replica != NULL; replica = replicaNext(replica)) {
        if (hasTimedOut(replica)) {
            replicaDisconnect(replica, "it has been silent for longer than repl-timeout");
        } else if (replica->outbox.length == 0 && !replicaIsOnline(replica)) {
            /* It is waiting for us. */
            replica->progressed_ms = clockNow();
        }
        if (sends_newline && replica->state <= REPLICA_SAVING) {
            bufferAppendByte(&replica->outbox, '\n');
        }
    }
    if (replicaFirst() == NULL) {
        pinged_ms = clockMonotonicMilliseconds();
    } else if (may_ping && isDue(&pinged_ms, (int64_t)repl_settings.repl_ping_replica_period * 1000)) {
        replStreamKeepAlive();
    }
}
