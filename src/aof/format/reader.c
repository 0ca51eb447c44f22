#include "aof/format/reader.h"

#include "aof/format/frame.h"

enum {
    /* Small enough that a run is still in the cache when it is applied. */
    PLAIN_RUN_SIZE = 128 * 1024
};

AofReader aofReaderAt(Slice file, size_t start) {
    return (AofReader){.file = file, .offset = start, .follows_plain = true};
}

static Slice restFrom(const AofReader *reader, size_t offset) {
    return (Slice){reader->file.data + offset, reader->file.length - offset};
}

/* --- Telling a torn tail from damage --- */

/* Whether `gap` can be a time line of which a sector was lost. */
static bool isBlankedLine(Slice gap) {
    return gap.length <= AOF_LINE_SIZE && memchr(gap.data, '\0', gap.length) != NULL;
}

/* `gap` is what lies between the problem and the header. */
static bool provesDamage(const AofReader *reader, const AofBatchHeader *header, Slice gap) {
    const bool is_past_problem = gap.length > 0;
    const uint64_t missing = reader->format.next_sequence;
    if (header->sequence == AOF_BASE_SEQUENCE) {
        return is_past_problem && !reader->has_live_batch;
    }
    /* A crash loses or blanks bytes, but does not push the awaited batch further on. */
    return header->synced >= missing ||
           (is_past_problem && header->sequence == missing && !isBlankedLine(gap));
}

/* Whether something from `offset` on shows that the bytes at `offset` had been synced. */
static bool hasWitness(const AofReader *reader, size_t offset, bool is_plain) {
    const char *problem = reader->file.data + offset;
    const char *end = reader->file.data + reader->file.length;
    for (const char *at = problem; (at = memchr(at, '#', (size_t)(end - at))) != NULL; at++) {
        const Slice rest = {at, (size_t)(end - at)};
        AofBatchHeader header;
        AofFormat format;
        if (reader->has_format && aofParseBatchHeader(rest, reader->format.salt, &header) > 0 &&
            header.is_authentic && provesDamage(reader, &header, (Slice){problem, (size_t)(at - problem)})) {
            return true;
        }
        /* Plain commands are synced before a format line is put after them. */
        if (is_plain && aofParseFormatLine(rest, &format) > 0) {
            return true;
        }
    }
    return false;
}

static bool stop(AofReader *reader, AofVerdict verdict, size_t offset, const char *problem) {
    reader->verdict = verdict;
    reader->problem_offset = offset;
    reader->problem = problem;
    return false;
}

static bool stopAtBadBatch(AofReader *reader, const char *problem) {
    const AofVerdict verdict = hasWitness(reader, reader->offset, false) ? AOF_DAMAGED : AOF_TORN;
    return stop(reader, verdict, reader->offset, problem);
}

/* Whether `rest` is the start of one command or line, followed by nothing or by zeros. */
static bool isCutShort(Slice rest) {
    /* Too short to hold anything but a line whose first sector was lost. */
    if (rest.length <= AOF_LINE_SIZE && sliceStartsWith(rest, SLICE("\0"))) {
        return true;
    }
    while (rest.length > 0 && rest.data[rest.length - 1] == '\0') {
        rest.length--;
    }
    if (sliceStartsWith(rest, SLICE("#"))) {
        return memchr(rest.data, '\n', rest.length) == NULL;
    }
    return aofFrameCommand(rest).kind == AOF_FRAME_INCOMPLETE;
}

/* Without checksums, only an end that is cut short can be put down to a crash. */
static bool stopAtBadPlainBytes(AofReader *reader, size_t offset) {
    if (!isCutShort(restFrom(reader, offset))) {
        return stop(reader, AOF_DAMAGED, offset, "the bytes are neither a command nor a valid # line");
    }
    if (hasWitness(reader, offset, true)) {
        return stop(reader, AOF_DAMAGED, offset, "a command runs over the rest of the file");
    }
    const bool in_transaction = offset > reader->offset;
    return stop(reader, AOF_TORN, offset,
                in_transaction ? "a transaction is unfinished" : "the last command is unfinished");
}

static bool stopAtBadBytes(AofReader *reader) {
    if (reader->follows_plain) {
        return stopAtBadPlainBytes(reader, reader->offset);
    }
    return stopAtBadBatch(reader, "a batch header is missing or unreadable");
}

/* --- Items --- */

static bool yield(AofReader *reader, AofItem *item, AofItemKind kind, size_t line_length,
                  size_t body_length) {
    *item = (AofItem){
        .kind = kind,
        .offset = reader->offset,
        .commands = {reader->file.data + reader->offset + line_length, body_length},
        .is_inside_transaction = item->is_inside_transaction,
    };
    reader->offset += line_length + body_length;
    return true;
}

/* A crash loses or blanks bytes, but never moves a later batch forward into the place of this one's body. */
static bool holdsLaterBatch(const AofReader *reader, const AofBatchHeader *bad, Slice body) {
    const char *end = reader->file.data + reader->file.length;
    for (const char *at = body.data; (at = memchr(at, '#', (size_t)(body.data + body.length - at))); at++) {
        AofBatchHeader header;
        if (aofParseBatchHeader((Slice){at, (size_t)(end - at)}, reader->format.salt, &header) > 0 &&
            header.is_authentic && header.sequence > bad->sequence) {
            return true;
        }
    }
    return false;
}

static bool stopAtBadBody(AofReader *reader, const AofBatchHeader *header, Slice body) {
    if (holdsLaterBatch(reader, header, body)) {
        return stop(reader, AOF_DAMAGED, reader->offset, "bytes have been removed from a batch");
    }
    return stopAtBadBatch(reader, body.length < header->length ? "a batch is cut short"
                                                               : "a batch does not match its checksum");
}

static bool readBatch(AofReader *reader, AofItem *item, Slice rest) {
    if (!reader->has_format) {
        return stop(reader, AOF_DAMAGED, reader->offset, "a batch has no format line before it");
    }
    AofBatchHeader header;
    if (aofParseBatchHeader(rest, reader->format.salt, &header) == 0 || !header.is_authentic) {
        return stopAtBadBatch(reader, "a batch header is unreadable");
    }
    const bool is_base = header.sequence == AOF_BASE_SEQUENCE && !reader->has_live_batch;
    if (!is_base && header.sequence != reader->format.next_sequence) {
        return stopAtBadBatch(reader, "a batch is out of sequence");
    }
    const Slice body = slicePrefix(restFrom(reader, reader->offset + header.line_length), header.length);
    if (body.length < header.length || aofBodyCheck(reader->format.salt, body) != header.body_check) {
        return stopAtBadBody(reader, &header, body);
    }
    if (!is_base) {
        reader->format.next_sequence++;
        reader->has_live_batch = true;
    }
    reader->follows_plain = false;
    return yield(reader, item, AOF_ITEM_BATCH, header.line_length, body.length);
}

static bool readFormatLine(AofReader *reader, AofItem *item, Slice rest) {
    const size_t length = aofParseFormatLine(rest, &reader->format);
    if (length == 0 && aofClaimedVersion(rest) > AOF_FORMAT_VERSION) {
        return stop(reader, AOF_TOO_NEW, reader->offset, "it is in a later version of the log format");
    }
    if (length == 0) {
        return stopAtBadPlainBytes(reader, reader->offset);
    }
    reader->has_format = true;
    reader->has_live_batch = false;
    reader->follows_plain = false;
    return yield(reader, item, AOF_ITEM_FORMAT, length, 0);
}

/* The length of the time line or comment at the start of `rest`, or 0 if there is none. A zero byte in it
 * shows a lost sector, whose end would otherwise pass for the end of the line. */
static size_t remarkLength(Slice rest) {
    if (!sliceStartsWith(rest, SLICE("#")) || sliceStartsWith(rest, SLICE(AOF_BATCH_PREFIX)) ||
        sliceStartsWith(rest, SLICE(AOF_FORMAT_PREFIX))) {
        return 0;
    }
    const char *end = memchr(rest.data, '\n', rest.length);
    const size_t length = end ? (size_t)(end + 1 - rest.data) : 0;
    return memchr(rest.data, '\0', length) ? 0 : length;
}

static bool readRemark(AofReader *reader, AofItem *item, Slice rest) {
    const size_t length = remarkLength(rest);
    if (length == 0) {
        return stopAtBadBytes(reader);
    }
    const bool is_time = aofParseTimeLine(slicePrefix(rest, length), &reader->time) > 0;
    return yield(reader, item, is_time ? AOF_ITEM_TIME : AOF_ITEM_COMMENT, length, 0);
}

/* Moves `offset` from a MULTI to the end of its transaction, or else to what stands in the way. */
static bool findTransactionEnd(const AofReader *reader, size_t *offset) {
    for (;;) {
        const Slice rest = restFrom(reader, *offset);
        const AofFrame frame = aofFrameCommand(rest);
        const size_t length = frame.length > 0 ? frame.length : remarkLength(rest);
        *offset += length;
        if (length == 0 || frame.kind == AOF_FRAME_CLOSES_TRANSACTION) {
            return length > 0;
        }
    }
}

static bool readPlainRun(AofReader *reader, AofItem *item) {
    size_t end = reader->offset;
    size_t obstacle = end;
    while (end - reader->offset < PLAIN_RUN_SIZE) {
        const AofFrame frame = aofFrameCommand(restFrom(reader, end));
        if (frame.length == 0) {
            break;
        }
        if (frame.kind == AOF_FRAME_OPENS_TRANSACTION && end >= reader->transaction_end) {
            obstacle = end;
            if (!findTransactionEnd(reader, &obstacle)) {
                break;
            }
            reader->transaction_end = obstacle;
        }
        end += frame.length;
    }
    if (end == reader->offset) {
        return stopAtBadPlainBytes(reader, obstacle);
    }
    reader->follows_plain = true;
    return yield(reader, item, AOF_ITEM_PLAIN, 0, end - reader->offset);
}

bool aofReadItem(AofReader *reader, AofItem *item) {
    const Slice rest = restFrom(reader, reader->offset);
    item->is_inside_transaction = reader->offset < reader->transaction_end;
    if (rest.length == 0) {
        return stop(reader, AOF_SOUND, reader->offset, NULL);
    }
    if (rest.data[0] == '*') {
        return readPlainRun(reader, item);
    }
    if (sliceStartsWith(rest, SLICE(AOF_BATCH_PREFIX))) {
        return readBatch(reader, item, rest);
    }
    if (sliceStartsWith(rest, SLICE(AOF_FORMAT_PREFIX))) {
        return readFormatLine(reader, item, rest);
    }
    return readRemark(reader, item, rest);
}
