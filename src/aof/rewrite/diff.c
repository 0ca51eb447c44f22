#include "aof/rewrite/diff.h"

#include "alloc/alloc.h"
#include "aof/append/output.h"
#include "aof/limits.h"
#include "os/ae.h"
#include "os/file.h"
#include "os/log.h"

#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

enum {
    BLOCK_COUNT = 4,
    /* Small batches go down the pipe together, well within the 20 ms that the child takes for silence. */
    SEND_DELAY_US = 4000,
};

/* The blocks form a ring that holds the stream from `sent` to `cached_end`. Blocks are allocated when first
 * needed, and an empty ring starts again at its first byte, so a child that keeps up costs little memory. */
static struct {
    bool is_sending;
    bool pipe_is_full;
    bool send_is_scheduled;
    AofDiffPipes ends;
    char *blocks[BLOCK_COUNT];
    uint64_t origin; /* the position of the ring's first byte */
    uint64_t sent;
    uint64_t cached_end;
    AeTimer send_timer;
} diff = {.ends = {-1, -1, -1}};

static size_t ringSize(void) {
    return BLOCK_COUNT * aof_limits.diff_block_bytes;
}

size_t aofDiffLength(void) {
    return (size_t)(diff.cached_end - diff.sent);
}

size_t aofDiffMemory(void) {
    size_t bytes = 0;
    for (size_t i = 0; i < BLOCK_COUNT; i++) {
        bytes += diff.blocks[i] ? aof_limits.diff_block_bytes : 0;
    }
    return bytes;
}

/* Where `position` lies in the ring. Lowers `length` to what that block has left. NULL if the system refuses
 * the block. */
static char *ringAt(uint64_t position, size_t *length) {
    const size_t block_size = aof_limits.diff_block_bytes;
    const size_t offset = (size_t)((position - diff.origin) % ringSize());
    const size_t room = block_size - offset % block_size;
    char **block = &diff.blocks[offset / block_size];
    if (!*block) {
        *block = memTryAlloc(block_size);
    }
    if (!*block) {
        serverLog(LEVEL_WARNING,
                  "There is no memory to pass new writes to the rewrite, which will copy them from the log "
                  "at its end. Memory is about to run out: set maxmemory, or give the server more.");
        return NULL;
    }
    *length = *length < room ? *length : room;
    return *block + offset % block_size;
}

static bool hasUncached(void) {
    return diff.cached_end < aofOutputWritten();
}

static bool refillFromLiveFile(void) {
    const AofFile *live = aofOutputLive();
    const uint64_t missing = aofOutputWritten() - diff.cached_end;
    size_t length = missing < aof_limits.diff_pipe_bytes ? (size_t)missing : aof_limits.diff_pipe_bytes;
    char *into = ringAt(diff.cached_end, &length);
    if (!into ||
        fileReadAt(live->fd, into, length, aofFileOffset(live, diff.cached_end)) != (int64_t)length) {
        return false;
    }
    diff.cached_end += length;
    return true;
}

static void closeEnd(int *fd) {
    if (*fd >= 0) {
        close(*fd);
        *fd = -1;
    }
}

/* Stopping early is always safe: the end of the rewrite copies whatever was not sent. */
static void stopSending(void) {
    if (diff.pipe_is_full) {
        aeDeleteFileEvent(diff.ends.data, AE_WRITABLE);
    }
    aeTimerStop(&diff.send_timer);
    closeEnd(&diff.ends.data);
    for (size_t i = 0; i < BLOCK_COUNT; i++) {
        memFree(diff.blocks[i]);
        diff.blocks[i] = NULL;
    }
    diff.cached_end = diff.sent;
    diff.is_sending = false;
    diff.pipe_is_full = false;
    diff.send_is_scheduled = false;
}

static bool writeToPipe(void) {
    size_t length = aofDiffLength();
    if (length == 0) {
        return true;
    }
    const char *from = ringAt(diff.sent, &length);
    const ssize_t count = write(diff.ends.data, from, length);
    if (count < 0) {
        return errno == EAGAIN || errno == EINTR;
    }
    diff.sent += (uint64_t)count;
    if (aofDiffLength() == 0) {
        diff.origin = diff.sent;
    }
    return true;
}

static void onPipeWritable(int fd, void *context);

/* Sends at most one pipeful, so that clients get their turn. */
static void sendSome(void) {
    const bool needs_refill = aofDiffLength() == 0 && hasUncached();
    if ((needs_refill && !refillFromLiveFile()) || !writeToPipe()) {
        stopSending();
        return;
    }
    const bool has_more = aofDiffLength() > 0 || hasUncached();
    if (has_more && !diff.pipe_is_full) {
        diff.pipe_is_full = aeCreateFileEvent(diff.ends.data, AE_WRITABLE, onPipeWritable, NULL);
    } else if (!has_more && diff.pipe_is_full) {
        aeDeleteFileEvent(diff.ends.data, AE_WRITABLE);
        diff.pipe_is_full = false;
    }
}

static void onPipeWritable(int fd, void *context) {
    (void)fd;
    (void)context;
    sendSome();
}

static void onSendTimer(void *context) {
    (void)context;
    diff.send_is_scheduled = false;
    sendSome();
}

static bool cache(Slice bytes) {
    for (size_t done = 0; done < bytes.length;) {
        size_t length = bytes.length - done;
        char *into = ringAt(diff.cached_end, &length);
        if (!into) {
            return false;
        }
        memcpy(into, bytes.data + done, length);
        diff.cached_end += length;
        done += length;
    }
    return true;
}

void aofDiffAppend(uint64_t position, Slice bytes) {
    if (!diff.is_sending) {
        return;
    }
    if (position == diff.cached_end && bytes.length <= ringSize() - aofDiffLength() && !cache(bytes)) {
        stopSending();
        return;
    }
    if (diff.pipe_is_full) {
        return;
    }
    if (aofDiffLength() >= aof_limits.diff_send_bytes) {
        sendSome();
    } else if (!diff.send_is_scheduled) {
        diff.send_is_scheduled = true;
        aeTimerStart(&diff.send_timer, SEND_DELAY_US, onSendTimer, NULL);
    }
}

static void closeStopPipe(void) {
    if (diff.ends.stop >= 0) {
        aeDeleteFileEvent(diff.ends.stop, AE_READABLE);
        closeEnd(&diff.ends.stop);
    }
}

static void onStopRequest(int fd, void *context) {
    (void)context;
    char request = 0;
    const ssize_t count = read(fd, &request, 1);
    if (count < 0 && (errno == EAGAIN || errno == EINTR)) {
        return;
    }
    stopSending();
    closeStopPipe();
    if (count != 1 || request != AOF_DIFF_SIGNAL || write(diff.ends.ack, &request, 1) != 1) {
        closeEnd(&diff.ends.ack); /* a child that still lives then fails at once */
    }
}

static bool openPipe(int *read_end, int *write_end) {
    int fds[2];
    if (pipe2(fds, O_CLOEXEC | O_NONBLOCK) != 0) {
        return false;
    }
    *read_end = fds[0];
    *write_end = fds[1];
    return true;
}

void aofDiffClosePipes(AofDiffPipes *ends) {
    const int saved = errno;
    closeEnd(&ends->data);
    closeEnd(&ends->stop);
    closeEnd(&ends->ack);
    errno = saved;
}

bool aofDiffOpen(uint64_t position, AofDiffPipes *child_ends) {
    *child_ends = (AofDiffPipes){-1, -1, -1};
    if (!openPipe(&child_ends->data, &diff.ends.data) || !openPipe(&diff.ends.stop, &child_ends->stop) ||
        !openPipe(&child_ends->ack, &diff.ends.ack) ||
        !aeCreateFileEvent(diff.ends.stop, AE_READABLE, onStopRequest, NULL)) {
        aofDiffClosePipes(&diff.ends);
        aofDiffClosePipes(child_ends);
        return false;
    }
    (void)fcntl(diff.ends.data, F_SETPIPE_SZ, (int)aof_limits.diff_pipe_bytes);
    diff.is_sending = true;
    diff.origin = position;
    diff.sent = position;
    diff.cached_end = position;
    return true;
}

uint64_t aofDiffClose(void) {
    stopSending();
    closeStopPipe();
    aofDiffClosePipes(&diff.ends);
    return diff.sent;
}
