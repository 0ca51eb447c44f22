#include "aof/append/reserve.h"

#include "aof/append/feed.h"
#include "aof/format/filler.h"
#include "aof/limits.h"
#include "aof/state.h"
#include "config/settings/aof.h"
#include "os/file.h"

enum {
    /* A step lasts for this many batches, within the limits. With fewer, writing each byte twice costs more
     * than it saves. */
    BATCHES_PER_STEP = 64,
    LEAST_BATCHES_PER_STEP = 16,
    /* The reserve takes no more than this fraction of the free space. */
    FREE_SPACE_DIVISOR = 16,
    RETRY_DELAY_US = 1000000,
    /* The cache's pages get the size of the pieces in which the filler is written. Large ones reach the disk
     * much faster, but a batch may send it the whole of each that it touches. So a piece is about a batch. */
    SMALLEST_PIECE = 4096,
    LARGEST_PIECE = 64 * 1024,
};

static uint64_t plain_writes;
static int64_t retry_at_us;

bool aofReserveIsWanted(void) {
    return aof_settings.appendfsync == AOF_FSYNC_ALWAYS && aof_settings.aof_reserve != AOF_RESERVE_NO &&
           aofState() == AOF_ON && aofFeedIsChecksummed();
}

static bool suitsDisk(int fd, size_t step) {
    FileSystem disk;
    return fileSystemOf(fd, &disk) && disk.free_bytes / FREE_SPACE_DIVISOR >= step &&
           (disk.overwrites_in_place || aof_settings.aof_reserve == AOF_RESERVE_YES);
}

static size_t stepFor(size_t length) {
    const size_t step = length * BATCHES_PER_STEP;
    if (step > aof_limits.reserve_most_bytes) {
        return aof_limits.reserve_most_bytes;
    }
    return step > aof_limits.reserve_least_bytes ? step : aof_limits.reserve_least_bytes;
}

static size_t pieceFor(size_t length) {
    size_t piece = SMALLEST_PIECE;
    while (piece < LARGEST_PIECE && piece < length) {
        piece *= 2;
    }
    return piece;
}

bool aofReservePlan(AofReserve *reserve, int fd, uint64_t size, size_t length, int64_t now_us) {
    reserve->step = 0;
    const bool has_room = reserve->end >= size + 2 * length + AOF_FILLER_LINE_SIZE;
    if (has_room || !aofReserveIsWanted() || plain_writes++ < aof_limits.reserve_after_writes ||
        length > aof_limits.reserve_most_bytes / LEAST_BATCHES_PER_STEP || now_us < retry_at_us) {
        return false;
    }
    if (reserve->was_refused || !suitsDisk(fd, stepFor(length))) {
        reserve->was_refused = false;
        retry_at_us = now_us + RETRY_DELAY_US;
        return false;
    }
    reserve->step = stepFor(length);
    reserve->piece = pieceFor(length);
    reserve->salt = aofFeedFormat().salt;
    return true;
}

/* Returns where the filler ends. */
static uint64_t writeFiller(const AofReserve *reserve, int fd, uint64_t offset, uint64_t end,
                            bool begins_line) {
    char piece[LARGEST_PIECE];
    for (size_t at = 0; at < reserve->piece; at += AOF_FILLER_LINE_SIZE) {
        aofWriteFillerLine(piece + at, reserve->salt);
    }
    while (offset < end) {
        const Slice first = begins_line ? SLICE("#") : SLICE("");
        const size_t skipped = (size_t)(offset % reserve->piece) + first.length;
        const Slice rest =
            slicePrefix((Slice){piece + skipped, reserve->piece - skipped}, end - offset - first.length);
        const size_t count = fileWriteAt(fd, offset, first, rest);
        offset += count;
        begins_line = false;
        if (count < first.length + rest.length) {
            break;
        }
    }
    return offset;
}

static void extend(AofReserve *reserve, int fd, uint64_t size, size_t step) {
    const uint64_t start = aofReserveFileSize(reserve, size);
    const uint64_t end = (start + step) / AOF_FILLER_LINE_SIZE * AOF_FILLER_LINE_SIZE + AOF_FILLER_LINE_SIZE;
    if (reserve->end == 0 && !fileSetAppending(fd, false)) {
        reserve->was_refused = true;
        return;
    }
    reserve->end = writeFiller(reserve, fd, start, end, start == size);
    reserve->was_refused = reserve->end < end;
    if (reserve->was_refused) {
        (void)aofReserveCut(reserve, fd, size);
    }
}

static void resumeAppending(AofReserve *reserve, int fd, uint64_t size) {
    reserve->end = fileSetAppending(fd, true) ? 0 : size;
}

static size_t writeBatch(const AofReserve *reserve, int fd, uint64_t size, Slice bytes) {
    if (reserve->end == 0) {
        return fileWrite(fd, bytes.data, bytes.length);
    }
    /* Wherever the batch ends, a comment must begin. */
    const Slice after = size + bytes.length < reserve->end ? SLICE("#") : SLICE("");
    const size_t count = fileWriteAt(fd, size, bytes, after);
    return count < bytes.length ? count : bytes.length;
}

/* A log with a reserve ends on a line end. A zero there is the hole that a write leaves beyond a cut. */
static bool endsInHole(int fd, uint64_t size) {
    char last = 0;
    return size > 0 && fileReadSome(fd, &last, 1, size - 1) == 1 && last == 0;
}

size_t aofReserveWrite(AofReserve *reserve, int fd, uint64_t size, Slice bytes) {
    const size_t step = reserve->step;
    reserve->step = 0;
    const bool sets_size = step > 0 || (reserve->end > 0 && size + bytes.length >= reserve->end);
    if (!sets_size) {
        return writeBatch(reserve, fd, size, bytes);
    }
    FileStatus status;
    if (fileStatus(fd, &status) && status.size != aofReserveFileSize(reserve, size)) {
        reserve->hides_change = true;
    }
    const size_t count = writeBatch(reserve, fd, size, bytes);
    if (count == bytes.length && step > 0) {
        extend(reserve, fd, size + count, step);
    } else if (count == bytes.length) {
        resumeAppending(reserve, fd, size + count);
    }
    if (count == bytes.length && endsInHole(fd, size)) {
        reserve->hides_change = true;
    }
    return count;
}

bool aofReserveCut(AofReserve *reserve, int fd, uint64_t size) {
    FileStatus status;
    if (fileStatus(fd, &status) && status.size < aofReserveFileSize(reserve, size)) {
        reserve->hides_change = true;
    }
    if (!fileTruncate(fd, size)) {
        return false;
    }
    if (reserve->end > 0) {
        resumeAppending(reserve, fd, size);
    }
    return true;
}
