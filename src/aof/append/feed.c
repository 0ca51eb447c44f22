#include "aof/append/feed.h"

#include "base/buffer.h"
#include "config/settings/aof.h"
#include "number/number.h"
#include "os/clock.h"

enum {
    /* aof_buf begins with room for the time line and the header, so that sealing moves no commands. */
    HEADROOM = 2 * AOF_LINE_SIZE,
    ALWAYS_KEPT_CAPACITY = 64 * 1024,
    NO_DATABASE = -1,
};

static Buffer aof_buf;

static struct {
    bool is_on;
    bool checksummed;
    AofFormat format;
    int selected_db;
    int64_t stamped_second;
    size_t recent_peak; /* the largest batch since the last aofFeedShrink */
} feed;

static void feedSelect(int db_id) {
    bufferPrintf(&aof_buf, "*2\r\n$6\r\nSELECT\r\n$%zu\r\n%d\r\n", countDigits((uint64_t)db_id), db_id);
    feed.selected_db = db_id;
}

void feedAppendOnlyFile(int db_id, const char *bytes, size_t length) {
    if (!feed.is_on) {
        return;
    }
    if (db_id != feed.selected_db && db_id != NO_DATABASE) {
        feedSelect(db_id);
    }
    bufferAppend(&aof_buf, bytes, length);
}

bool aofIsFeeding(void) {
    return feed.is_on;
}

static void openBatch(void) {
    aof_buf.length = 0;
    bufferReserve(&aof_buf, HEADROOM);
    aof_buf.length = HEADROOM;
}

void aofFeedStart(AofFormat format, bool checksummed) {
    feed.is_on = true;
    feed.format = format;
    feed.checksummed = checksummed;
    aofFeedForgetContext();
    openBatch();
}

void aofFeedStop(void) {
    feed.is_on = false;
    bufferFree(&aof_buf);
}

size_t aofFeedLength(void) {
    return feed.is_on ? aof_buf.length - HEADROOM : 0;
}

size_t aofFeedMemory(void) {
    return aof_buf.capacity;
}

static char *prepend(char *start, const char *line, size_t length) {
    return memcpy(start - length, line, length);
}

Slice aofFeedSeal(uint64_t lag) {
    char *start = aof_buf.data + HEADROOM;
    const Slice body = {start, aofFeedLength()};
    char line[AOF_LINE_SIZE];
    if (feed.checksummed) {
        const uint64_t sequence = feed.format.next_sequence++;
        const uint64_t synced = lag < sequence ? sequence - lag : 0;
        start = prepend(start, line, aofWriteBatchHeader(line, feed.format.salt, sequence, synced, body));
    }
    if (body.length > 0 && (feed.checksummed || aof_settings.aof_timestamp_enabled)) {
        const int64_t second = clockUnixMilliseconds() / 1000;
        if (second != feed.stamped_second) {
            feed.stamped_second = second;
            start = prepend(start, line, aofWriteTimeLine(line, second));
        }
    }
    if (aof_buf.length > feed.recent_peak) {
        feed.recent_peak = aof_buf.length;
    }
    aof_buf.length = HEADROOM;
    return (Slice){start, (size_t)(body.data - start) + body.length};
}

void aofFeedForgetContext(void) {
    feed.selected_db = NO_DATABASE;
    feed.stamped_second = 0;
}

AofFormat aofFeedFormat(void) {
    return feed.format;
}

bool aofFeedIsChecksummed(void) {
    return feed.checksummed;
}

void aofFeedSetChecksummed(bool checksummed) {
    feed.checksummed = checksummed;
}

void aofFeedShrink(void) {
    const bool is_oversized =
        aof_buf.capacity > ALWAYS_KEPT_CAPACITY && aof_buf.capacity / 4 > feed.recent_peak;
    if (is_oversized && aofFeedLength() == 0) {
        bufferFree(&aof_buf);
        openBatch();
    }
    feed.recent_peak = 0;
}
