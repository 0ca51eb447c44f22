#include "aof/rewrite/child.h"

#include "aof/limits.h"
#include "base/buffer.h"
#include "os/clock.h"
#include "os/log.h"

#include <errno.h>
#include <poll.h>
#include <unistd.h>

enum {
    DRAIN_LIMIT_MS = 1000,
    SILENCE_MS = 20,
};

typedef struct Child {
    AofChildTask *task;
    Buffer diff; /* read from the pipe and not yet written */
    bool pipe_is_closed;
    uint64_t diff_total;
} Child;

static bool becomesReadable(int fd, int timeout_ms) {
    struct pollfd wanted = {.fd = fd, .events = POLLIN};
    int ready = 0;
    do {
        ready = poll(&wanted, 1, timeout_ms);
    } while (ready < 0 && errno == EINTR);
    return ready > 0;
}

/* Reads what the pipe holds now, unless enough has gathered; the parent then keeps the rest. */
static bool gatherDiff(void *context) {
    Child *child = context;
    const size_t pipeful = aof_limits.diff_pipe_bytes;
    if (child->pipe_is_closed || child->diff.length + pipeful > aof_limits.diff_child_bytes) {
        return true;
    }
    const ssize_t count = read(child->task->pipes.data, bufferReserve(&child->diff, pipeful), pipeful);
    if (count < 0) {
        return errno == EAGAIN || errno == EINTR;
    }
    child->diff.length += (size_t)count;
    child->diff_total += (size_t)count;
    child->pipe_is_closed = count == 0;
    return true;
}

static bool moveDiffToFile(Child *child) {
    if (!gatherDiff(child) || !aofDraftWrite(&child->task->draft, bufferSlice(&child->diff))) {
        return false;
    }
    child->diff.length = 0;
    return true;
}

static bool drainWhileItFlows(Child *child) {
    const int64_t deadline = clockMonotonicMilliseconds() + DRAIN_LIMIT_MS;
    do {
        if (!moveDiffToFile(child)) {
            return false;
        }
    } while (!child->pipe_is_closed && clockMonotonicMilliseconds() < deadline &&
             becomesReadable(child->task->pipes.data, SILENCE_MS));
    return true;
}

static bool askParentToStop(const AofDiffPipes *pipes) {
    char signal = AOF_DIFF_SIGNAL;
    if (write(pipes->stop, &signal, 1) != 1) {
        return false;
    }
    if (!becomesReadable(pipes->ack, aof_limits.diff_handshake_ms)) {
        errno = ETIMEDOUT;
        return false;
    }
    if (read(pipes->ack, &signal, 1) != 1 || signal != AOF_DIFF_SIGNAL) {
        errno = EPROTO;
        return false;
    }
    return true;
}

static bool drainToEnd(Child *child) {
    while (!child->pipe_is_closed) {
        if (!becomesReadable(child->task->pipes.data, aof_limits.diff_handshake_ms)) {
            errno = ETIMEDOUT;
            return false;
        }
        if (!moveDiffToFile(child)) {
            return false;
        }
    }
    return true;
}

bool aofChildRun(void *task) {
    Child child = {.task = task};
    AofBaseOptions base = child.task->base;
    base.between_writes = gatherDiff;
    base.context = &child;
    bufferReserve(&child.diff, aof_limits.diff_child_bytes);
    const bool ok = aofWriteBase(&child.task->draft, &base) && drainWhileItFlows(&child) &&
                    askParentToStop(&child.task->pipes) && drainToEnd(&child) &&
                    aofDraftSync(&child.task->draft);
    if (ok) {
        serverLog(LEVEL_VERBOSE, "The rewrite child wrote %llu bytes, %llu of them from the diff",
                  (unsigned long long)child.task->draft.size, (unsigned long long)child.diff_total);
    }
    const int error = errno;
    bufferFree(&child.diff);
    errno = error;
    return ok;
}
