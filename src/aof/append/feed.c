#include "aof/append/feed.h"

#include "aof/format/filler.h"
#include "aof/format/note.h"
#include "config/settings/aof.h"
#include "number/number.h"
#include "os/assert.h"
#include "os/clock.h"

enum {
    /* aof_buf begins with room for a usual note and the lines of a batch, so that sealing moves no commands.
     */
    NOTE_ROOM = 4096,
    HEADROOM = 3 * AOF_LINE_SIZE + NOTE_ROOM,
    ALWAYS_KEPT_CAPACITY = 64 * 1024,
    NO_DATABASE = -1,
};

static Buffer aof_buf;

static struct {
    bool is_on;
    bool checksummed;
    AofFormat format;
    bool has_new_words; /* in the open batch */
    int selected_db;
    int64_t stamped_second;
    size_t recent_peak; /* the largest batch since the last aofFeedShrink */
} feed;

static struct {
    const AofNoteSource *source;
    Buffer text;
    Buffer lines;
} notes;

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

void aofFeedNoteNewWords(void) {
    feed.has_new_words = true;
}

bool aofIsFeeding(void) {
    return feed.is_on;
}

void aofSetNoteSource(const AofNoteSource *source) {
    notes.source = source;
}

bool aofFeedTakesNotes(void) {
    return feed.is_on && feed.checksummed && notes.source != NULL;
}

bool aofFeedOpenBatch(Slice *commands) {
    if (aofFeedTakesNotes()) {
        *commands = sliceFrom(bufferSlice(&aof_buf), HEADROOM);
    }
    return aofFeedTakesNotes();
}

bool aofFeedHasNews(void) {
    return aofFeedTakesNotes() && notes.source->has_news();
}

bool aofDescribeBase(AofNoteWriter write, void *context) {
    return notes.source == NULL || notes.source->describe_base(write, context);
}

static void openBatch(void) {
    aof_buf.length = 0;
    bufferReserve(&aof_buf, HEADROOM);
    aof_buf.length = HEADROOM;
}

void aofFeedStart(AofFormat format, bool checksummed) {
    feed.is_on = true;
    feed.format = format;
    feed.has_new_words = false;
    aofFeedSetChecksummed(checksummed);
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

/* Takes the note of the open batch, and returns where its commands stand once there is room for that. */
static char *makeRoomForNote(void) {
    notes.text.length = 0;
    if (aofFeedTakesNotes()) {
        notes.source->describe_batch(&notes.text);
    }
    /* The framing of its lines adds far less than the text. */
    const size_t needed = 2 * notes.text.length + AOF_LINE_SIZE;
    if (needed <= NOTE_ROOM) {
        return aof_buf.data + HEADROOM;
    }
    bufferReserve(&aof_buf, needed);
    return memmove(aof_buf.data + HEADROOM + needed, aof_buf.data + HEADROOM, aofFeedLength());
}

static char *prependNote(char *header_line, size_t header_length) {
    AofBatchHeader header = {0};
    (void)aofParseBatchHeader((Slice){header_line, header_length}, feed.format.salt, &header);
    notes.lines.length = 0;
    aofWriteNote(&notes.lines, bufferSlice(&notes.text), feed.format.salt, header.body_check,
                 header.sequence);
    return prepend(header_line, notes.lines.data, notes.lines.length);
}

Slice aofFeedSeal(uint64_t lag) {
    char *start = makeRoomForNote();
    const Slice body = {start, aofFeedLength()};
    char line[AOF_LINE_SIZE];
    if (feed.checksummed) {
        const uint64_t sequence = feed.format.next_sequence++;
        const uint64_t synced = lag < sequence ? sequence - lag : 0;
        const size_t length = aofWriteBatchHeader(line, feed.format.salt, sequence, synced, body);
        start = prepend(start, line, length);
        start = notes.text.length > 0 ? prependNote(start, length) : start;
    }
    if (feed.has_new_words) {
        start = prepend(start, AOF_NEW_WORDS_LINE, strlen(AOF_NEW_WORDS_LINE));
        feed.has_new_words = false;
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

Slice aofFeedPad(Slice sealed) {
    const Slice line = SLICE(AOF_PADDING_LINE);
    const size_t room = (size_t)(sealed.data - aof_buf.data);
    ASSERT(room >= line.length);
    return (Slice){prepend(aof_buf.data + room, line.data, line.length), line.length + sealed.length};
}

void aofFeedTradeBuffer(Buffer *other) {
    ASSERT(feed.is_on && aofFeedLength() == 0);
    const Buffer sealed = aof_buf;
    aof_buf = *other;
    *other = sealed;
    openBatch();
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
    if (notes.source != NULL) {
        notes.source->restart();
    }
}

void aofFeedShrink(void) {
    const bool is_oversized =
        aof_buf.capacity > ALWAYS_KEPT_CAPACITY && aof_buf.capacity / 4 > feed.recent_peak;
    if (is_oversized && aofFeedLength() == 0) {
        bufferFree(&aof_buf);
        bufferFree(&notes.text);
        bufferFree(&notes.lines);
        openBatch();
    }
    feed.recent_peak = 0;
}
