#include "aof/append/output.h"

#include "base/buffer.h"
#include "os/bio.h"
#include "os/file.h"

#include <errno.h>

static struct {
    AofFile live;
    AofFile successor;
    uint64_t written;
    Buffer pending;
} output = {.live.fd = -1, .successor.fd = -1};

void aofOutputUse(int fd, uint64_t size) {
    ASSERT(output.successor.fd < 0);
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

void aofOutputOwe(AofEndingDebt debt) {
    output.live.debt = debt;
}

AofMending aofOutputMendEnding(void) {
    AofFile *live = &output.live;
    return aofEndingIsOwed(&live->debt) ? aofMendEnding(&live->debt, live->fd, &live->size) : AOF_MENDED;
}

void aofOutputAddSuccessor(AofFile successor) {
    ASSERT(output.successor.fd < 0 && successor.stream_end >= output.written);
    output.successor = successor;
}

void aofOutputForgetSuccessor(void) {
    output.successor.fd = -1;
}

void aofOutputPromoteSuccessor(void) {
    ASSERT(output.successor.fd >= 0 && output.successor.stream_end >= output.written);
    bioClose(output.live.fd);
    output.live = output.successor;
    aofOutputForgetSuccessor();
}

void aofOutputHold(Slice bytes) {
    bufferAppendSlice(&output.pending, bytes);
}

/* `bytes` start at output.written. The file may have some of them already: from a write that failed only in
 * the other file, from one that could not be cut back, or from a rewrite's diff. */
static bool appendToFile(AofFile *file, Slice bytes) {
    const uint64_t present = file->stream_end - output.written;
    if (file->fd < 0 || present >= bytes.length) {
        return true;
    }
    ASSERT(!aofEndingIsOwed(&file->debt));
    const size_t wanted = bytes.length - present;
    size_t added = fileWrite(file->fd, bytes.data + present, wanted);
    const bool is_whole = added == wanted;
    if (!is_whole && added > 0) {
        const int error = errno;
        added = fileTruncate(file->fd, file->size) ? 0 : added;
        errno = error;
    }
    file->size += added;
    file->stream_end += added;
    return is_whole;
}

static bool appendToFiles(Slice bytes) {
    if (!appendToFile(&output.successor, bytes) || !appendToFile(&output.live, bytes)) {
        return false;
    }
    output.written += bytes.length;
    return true;
}

bool aofOutputWrite(Slice bytes) {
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

uint64_t aofOutputWritten(void) {
    return output.written;
}

size_t aofOutputPending(void) {
    return output.pending.length;
}

size_t aofOutputMemory(void) {
    return output.pending.capacity;
}
