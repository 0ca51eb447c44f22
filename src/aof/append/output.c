#include "aof/append/output.h"

#include "aof/append/feed.h"
#include "aof/format/filler.h"
#include "base/buffer.h"
#include "base/count_of.h"
#include "os/bio.h"
#include "os/clock.h"

#include <errno.h>

static struct {
    AofFile live;
    AofFile successor;
    uint64_t written;
    Buffer pending;
} output = {.live.fd = -1, .successor.fd = -1};

/* While it is running, all but the flags belongs to the thread, and its files must stay open. */
static struct {
    bool is_uncollected;
    bool is_running;
    Slice bytes; /* they lie in `memory`, and come before the pending ones */
    Buffer memory;
    uint64_t position;
    AofFile files[2];
    AofWriteResult result;
} job;

void aofOutputAwait(void) {
    if (job.is_running) {
        bioDrain(BIO_WRITE);
    }
}

void aofOutputUse(int fd, uint64_t size) {
    ASSERT(output.successor.fd < 0);
    (void)aofOutputCollect(true, &(AofWriteResult){0});
    bioClose(output.live.fd);
    output.written += output.pending.length;
    bufferFree(&output.pending);
    output.live = (AofFile){.fd = fd, .size = size, .stream_end = output.written};
}

const AofFile *aofOutputLive(void) {
    return &output.live;
}

const AofFile *aofOutputSuccessor(void) {
    return &output.successor;
}

int aofOutputExpendable(void) {
    return output.live.debt.torn_cause == NULL ? output.live.fd : -1;
}

void aofOutputOwe(AofEndingDebt debt) {
    output.live.debt = debt;
}

AofMending aofOutputMendEnding(void) {
    AofFile *live = &output.live;
    return aofEndingIsOwed(&live->debt) ? aofMendEnding(&live->debt, live->fd, &live->size) : AOF_MENDED;
}

bool aofOutputPlanReserve(size_t length, int64_t now_us) {
    return aofReservePlan(&output.live.reserve, output.live.fd, output.live.size, length, now_us);
}

bool aofOutputNeedsPadding(uint64_t position) {
    const AofFile *live = &output.live;
    return (live->reserve.end > 0 || live->reserve.step > 0) &&
           aofFillerWouldBeHidden(live->size + (position - live->stream_end));
}

void aofOutputDropReserve(void) {
    if (output.live.reserve.end > 0 && !job.is_running) {
        (void)aofReserveCut(&output.live.reserve, output.live.fd, output.live.size);
    }
}

void aofOutputAddSuccessor(AofFile successor) {
    ASSERT(output.successor.fd < 0 && successor.stream_end >= output.written);
    output.successor = successor;
}

void aofOutputForgetSuccessor(void) {
    aofOutputAwait();
    output.successor.fd = -1;
}

void aofOutputPromoteSuccessor(void) {
    ASSERT(output.successor.fd >= 0 && output.successor.stream_end >= output.written);
    bioCloseOn(job.is_running ? BIO_WRITE : BIO_CLOSE, output.live.fd);
    output.live = output.successor;
    output.successor.fd = -1;
}

void aofOutputHold(Slice bytes) {
    bufferAppendSlice(&output.pending, bytes);
}

/* `bytes` start at `position`. The file may have some of them already: from a write that failed only in
 * the other file, from one that could not be cut back, or from a rewrite's diff. */
static bool appendToFile(AofFile *file, uint64_t position, Slice bytes) {
    const uint64_t present = file->stream_end - position;
    if (file->fd < 0 || present >= bytes.length) {
        return true;
    }
    ASSERT(!aofEndingIsOwed(&file->debt));
    const size_t wanted = bytes.length - present;
    size_t added =
        aofReserveWrite(&file->reserve, file->fd, file->size, (Slice){bytes.data + present, wanted});
    const bool is_whole = added == wanted;
    if (!is_whole && added > 0) {
        const int error = errno;
        added = aofReserveCut(&file->reserve, file->fd, file->size) ? 0 : added;
        errno = error;
    }
    file->size += added;
    file->stream_end += added;
    return is_whole;
}

static bool appendToFiles(Slice bytes) {
    if (!appendToFile(&output.successor, output.written, bytes) ||
        !appendToFile(&output.live, output.written, bytes)) {
        return false;
    }
    output.written += bytes.length;
    return true;
}

bool aofOutputWrite(Slice bytes) {
    ASSERT(!aofOutputIsBusy());
    if (output.pending.length > 0 && appendToFiles(bufferSlice(&output.pending))) {
        bufferFree(&output.pending);
    }
    if (output.pending.length == 0 && appendToFiles(bytes)) {
        return true;
    }
    const int error = errno;
    aofOutputHold(bytes);
    errno = error;
    return false;
}

/* --- In the background --- */

static void runJob(void *unused) {
    (void)unused;
    const int64_t began_us = clockMonotonicMicroseconds();
    const bool ok = appendToFile(&job.files[0], job.position, job.bytes) &&
                    appendToFile(&job.files[1], job.position, job.bytes);
    job.result.error = ok ? 0 : errno;
    job.result.duration_us = clockMonotonicMicroseconds() - began_us;
}

/* The files may have changed places meanwhile. */
static void onJobDone(void *unused) {
    (void)unused;
    job.is_running = false;
    for (const AofFile *file = job.files; file < job.files + COUNT_OF(job.files); file++) {
        if (file->fd >= 0 && file->fd == output.live.fd) {
            output.live = *file;
        } else if (file->fd >= 0 && file->fd == output.successor.fd) {
            output.successor = *file;
        }
    }
}

static void swapBuffers(Buffer *a, Buffer *b) {
    const Buffer kept = *a;
    *a = *b;
    *b = kept;
}

void aofOutputWriteInBackground(Slice bytes) {
    ASSERT(!aofOutputIsBusy());
    if (output.pending.length == 0 && bytes.length > 0) {
        aofFeedTradeBuffer(&job.memory);
        job.bytes = bytes;
    } else {
        job.memory.length = 0;
        swapBuffers(&output.pending, &job.memory);
        bufferAppendSlice(&job.memory, bytes);
        job.bytes = bufferSlice(&job.memory);
    }
    job.position = output.written;
    job.files[0] = output.successor;
    job.files[1] = output.live;
    job.is_running = true;
    job.is_uncollected = true;
    bioSubmit(BIO_WRITE, runJob, onJobDone, NULL);
}

bool aofOutputIsBusy(void) {
    return job.is_uncollected;
}

static bool lacksJob(const AofFile *file) {
    return file->fd >= 0 && file->stream_end < job.position + job.bytes.length;
}

bool aofOutputCollect(bool waits, AofWriteResult *result) {
    if (waits) {
        aofOutputAwait();
    }
    if (!job.is_uncollected || job.is_running) {
        return false;
    }
    if (lacksJob(&output.live) || lacksJob(&output.successor)) {
        job.memory.length = 0;
        memmove(bufferReserve(&job.memory, job.bytes.length), job.bytes.data, job.bytes.length);
        job.memory.length = job.bytes.length;
        bufferAppendSlice(&job.memory, bufferSlice(&output.pending));
        swapBuffers(&output.pending, &job.memory);
    } else {
        output.written += job.bytes.length;
    }
    job.bytes.length = 0;
    job.is_uncollected = false;
    *result = job.result;
    return true;
}

void aofOutputShrink(void) {
    if (!aofOutputIsBusy()) {
        bufferFree(&job.memory);
    }
}

/* --- Questions --- */

uint64_t aofOutputWritten(void) {
    return output.written;
}

size_t aofOutputPending(void) {
    return job.bytes.length + output.pending.length;
}

size_t aofOutputMemory(void) {
    return job.memory.capacity + output.pending.capacity;
}
