#include "repl/primary/diskless.h"

#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

#include "alloc/alloc.h"
#include "aof/aof.h"
#include "base/random.h"
#include "os/ae.h"
#include "os/child.h"
#include "os/clock.h"
#include "os/log.h"
#include "repl/primary/sender.h"

enum {
    END_MARK_LENGTH = 40
};

/* It ends when the pipe is drained and the child has gone, in either order. */
typedef struct Transfer {
    bool has_child;
    bool has_failed;
    int read_fd; /* -1 once drained */
    int write_fd;
    char *piece;
    char end_mark[END_MARK_LENGTH];
    RdbSaveOptions options;
} Transfer;

static Transfer transfer = {.read_fd = -1};

bool disklessIsRunning(void) {
    return transfer.has_child || transfer.read_fd >= 0;
}

static Replica *receiverFrom(Replica *replica) {
    while (replica != NULL && replica->state != REPLICA_READING_PIPE) {
        replica = replicaNext(replica);
    }
    return replica;
}

static Replica *firstReceiver(void) {
    return receiverFrom(replicaFirst());
}

static Replica *nextReceiver(const Replica *replica) {
    return receiverFrom(replicaNext(replica));
}

/* --- In the child --- */

static bool writeToPipe(void *context, const void *data, size_t size) {
    (void)context;
    for (size_t done = 0; done < size;) {
        ssize_t count = write(transfer.write_fd, (const char *)data + done, size - done);
        if (count < 0 && errno != EINTR) {
            return false;
        }
        done += count > 0 ? (size_t)count : 0;
    }
    return true;
}

static bool saveToPipe(void *context) {
    return rdbSave((RdbSink){writeToPipe, context}, &transfer.options);
}

/* --- In the server --- */

static void finishIfOver(void) {
    if (disklessIsRunning()) {
        return;
    }
    for (Replica *replica = firstReceiver(); replica != NULL; replica = nextReceiver(replica)) {
        if (transfer.has_failed) {
            replicaDisconnect(replica, "its snapshot was not written to the end");
            continue;
        }
        serverLog(LEVEL_NOTICE, "Synchronization with replica %s succeeded", replica->name);
        bufferAppend(&replica->outbox, transfer.end_mark, END_MARK_LENGTH);
        replica->acknowledged_ms = clockNow();
        replicaSetState(replica, REPLICA_LOADING);
    }
}

static void closePipe(void) {
    if (transfer.read_fd >= 0) {
        aeDeleteFileEvent(transfer.read_fd, AE_READABLE);
        close(transfer.read_fd);
        transfer.read_fd = -1;
        memFree(transfer.piece);
    }
}

static void onPipeReadable(int fd, void *context) {
    (void)context;
    ssize_t count = read(fd, transfer.piece, SENDER_PIECE_SIZE);
    if (count > 0) {
        for (Replica *replica = firstReceiver(); replica != NULL; replica = nextReceiver(replica)) {
            bufferAppend(&replica->outbox, transfer.piece, (size_t)count);
        }
    } else if (count == 0 || (errno != EAGAIN && errno != EINTR)) {
        transfer.has_failed |= count < 0;
        closePipe();
        finishIfOver();
    }
}

static void onChildEnded(const ChildResult *result, void *context) {
    (void)context;
    transfer.has_child = false;
    if (result->outcome != CHILD_SUCCEEDED) {
        transfer.has_failed = true;
        closePipe();
    }
    finishIfOver();
}

bool disklessStart(const RdbSaveOptions *options) {
    int ends[2];
    if (pipe2(ends, O_CLOEXEC) != 0) {
        return false;
    }
    (void)fcntl(ends[0], F_SETFL, O_NONBLOCK);
    (void)fcntl(ends[0], F_SETPIPE_SZ, SENDER_PIECE_SIZE); /* a smaller pipe only takes more turns */
    transfer = (Transfer){
        .read_fd = ends[0], .write_fd = ends[1], .piece = memAlloc(SENDER_PIECE_SIZE), .options = *options};
    randomSecureHex(transfer.end_mark, END_MARK_LENGTH);
    transfer.has_child = childStart(&(ChildJob){.kind = CHILD_SNAPSHOT,
                                                .process_name = "redoubt-sync",
                                                .run = saveToPipe,
                                                .ended = onChildEnded,
                                                .keep = &transfer.write_fd,
                                                .keep_count = 1});
    int error = errno;
    close(transfer.write_fd);
    if (!transfer.has_child) {
        closePipe();
    }
    errno = error;
    return transfer.has_child;
}

void disklessAdd(Replica *replica) {
    bufferPrintf(&replica->outbox, "$EOF:%.*s\r\n", END_MARK_LENGTH, transfer.end_mark);
    replicaSetState(replica, REPLICA_READING_PIPE);
}

static bool allHaveRoom(void) {
    for (const Replica *replica = firstReceiver(); replica != NULL; replica = nextReceiver(replica)) {
        if (replica->outbox.length >= SENDER_PIECE_SIZE) {
            return false;
        }
    }
    return true;
}

void disklessPace(void) {
    if (transfer.read_fd < 0) {
        return;
    }
    /* The snapshot may be waiting at the gate for the very rewrite that its child keeps from starting. */
    bool blocks_log = transfer.has_child && aofState() == AOF_RESTORING;
    if ((firstReceiver() == NULL || blocks_log) && !aeIsNested()) {
        serverLog(LEVEL_NOTICE, "Ending the diskless transfer: %s",
                  blocks_log ? "the log must be rewritten first" : "no replica is left");
        closePipe();
        if (transfer.has_child) {
            childCancel();
        }
    } else if (allHaveRoom()) {
        (void)aeCreateFileEvent(transfer.read_fd, AE_READABLE, onPipeReadable,
                                NULL); /* or else in the next turn */
    } else {
        aeDeleteFileEvent(transfer.read_fd, AE_READABLE);
    }
}
