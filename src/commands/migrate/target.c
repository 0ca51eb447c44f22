#include "commands/migrate/target.h"

#include <errno.h>
#include <poll.h>
#include <sys/socket.h>
#include <unistd.h>

#include "alloc/alloc.h"
#include "os/clock.h"
#include "os/socket.h"

enum {
    MAX_TARGETS = 64,
    IDLE_LIMIT_MS = 10000,
    READ_SIZE = 4096,
    LINE_LIMIT = 64 * 1024,
};

static LinkList targets; /* least recently used first */

static Target *targetOf(Link *link) {
    return link != NULL ? LINK_OWNER(link, Target, link) : NULL;
}

static bool waitFor(int fd, short event, int timeout_ms) {
    struct pollfd request = {.fd = fd, .events = event};
    int ready = poll(&request, 1, timeout_ms);
    while (ready < 0 && errno == EINTR) {
        ready = poll(&request, 1, timeout_ms);
    }
    return ready > 0;
}

/* A connection with something to read between exchanges was closed by the peer, or is out of step. */
static Target *findUsable(Slice host, int port) {
    Target *target = targetOf(targets.first);
    while (target != NULL && (target->port != port || !sliceEquals(target->host, host))) {
        target = targetOf(target->link.next);
    }
    if (target != NULL && (target->consumed < target->input.length || waitFor(target->fd, POLLIN, 0))) {
        targetClose(target);
        return NULL;
    }
    return target;
}

static Target *connectTo(Slice host, int port, int timeout_ms) {
    if (memchr(host.data, '\0', host.length) != NULL) {
        return NULL;
    }
    Target *target = memAlloc(sizeof *target);
    *target = (Target){.host = sliceCopy(host), .port = port, .selected_db = -1};
    target->fd = socketConnect(target->host.data, port, "");
    if (target->fd < 0 || !waitFor(target->fd, POLLOUT, timeout_ms) || socketError(target->fd) != 0) {
        targetClose(target);
        return NULL;
    }
    socketSetNoDelay(target->fd, true);
    if (targets.count == MAX_TARGETS) {
        targetClose(targetOf(targets.first));
    }
    return target;
}

Target *targetOpen(Slice host, int port, int timeout_ms) {
    Target *target = findUsable(host, port);
    if (target == NULL) {
        target = connectTo(host, port, timeout_ms);
    }
    if (target == NULL) {
        return NULL;
    }
    target->timeout_ms = timeout_ms;
    target->last_used_ms = clockMonotonicMilliseconds();
    linkRemove(&targets, &target->link);
    linkAppend(&targets, &target->link);
    return target;
}

static bool mayRetry(const Target *target, short event) {
    return (errno == EAGAIN || errno == EINTR) && waitFor(target->fd, event, target->timeout_ms);
}

bool targetSend(Target *target, Slice bytes) {
    while (bytes.length > 0) {
        ssize_t sent = send(target->fd, bytes.data, bytes.length, MSG_NOSIGNAL);
        if (sent >= 0) {
            bytes = (Slice){bytes.data + sent, bytes.length - (size_t)sent};
        } else if (!mayRetry(target, POLLOUT)) {
            return false;
        }
    }
    return true;
}

static bool readMore(Target *target) {
    Buffer *input = &target->input;
    if (target->consumed > 0) {
        bufferConsume(input, target->consumed);
    }
    target->consumed = 0;
    ssize_t count = recv(target->fd, bufferReserve(input, READ_SIZE), READ_SIZE, 0);
    if (count < 0) {
        return mayRetry(target, POLLIN);
    }
    input->length += (size_t)count;
    return count > 0;
}

bool targetReadLine(Target *target, Slice *line) {
    for (;;) {
        const char *start = bufferSlice(&target->input).data + target->consumed;
        size_t available = target->input.length - target->consumed;
        const char *end = memmem(start, available, "\r\n", 2);
        if (end != NULL) {
            *line = (Slice){start, (size_t)(end - start)};
            target->consumed += line->length + 2;
            return true;
        }
        if (available > LINE_LIMIT || !readMore(target)) {
            return false;
        }
    }
}

void targetClose(Target *target) {
    linkRemove(&targets, &target->link);
    if (target->fd >= 0) {
        close(target->fd);
    }
    sliceFree(target->host);
    bufferFree(&target->input);
    memFree(target);
}

void targetCloseIdle(void) {
    while (targets.first != NULL &&
           clockMonotonicMilliseconds() - targetOf(targets.first)->last_used_ms > IDLE_LIMIT_MS) {
        targetClose(targetOf(targets.first));
    }
}

size_t targetCount(void) {
    return targets.count;
}
