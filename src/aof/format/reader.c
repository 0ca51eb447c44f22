#include "aof/format/reader.h"

#include "aof/format/filler.h"
#include "aof/format/frame.h"

enum {
    /* Small enough that a run is still in the cache when it is applied. */
    PLAIN_RUN_SIZE = 128 * 1024,
    /* So many bytes of filler in a row are neither a value's nor the work of one changed byte. */
    FILLER_RUN = 8,
    FILLER_RUN_AFTER_HASH = 2,
};

AofReader aofReaderAt(FileWindow *file, size_t start) {
    return (AofReader){.file = file, .offset = start, .base_end = start, .follows_plain = true};
}

/* Enough to hold any of our lines. */
static Slice lineAt(const AofReader *reader, size_t offset) {
    return slicePrefix(fileWindowAt(reader->file, offset, AOF_LINE_SIZE), AOF_LINE_SIZE);
}

static bool holdsByte(const AofReader *reader, size_t offset, size_t end, char byte) {
    return fileWindowFind(reader->file, offset, end, byte) < end;
}

static bool isHeaderAt(const AofReader *reader, size_t offset, AofBatchHeader *header) {
    return reader->has_format &&
           aofParseBatchHeader(lineAt(reader, offset), reader->format.salt, header) > 0 &&
           header->is_authentic;
}

/* Whether `least` bytes of filler stand in a row between `offset` and `end`. */
static bool holdsFiller(const AofReader *reader, size_t offset, size_t end, size_t least) {
    size_t run = 0;
    while (!reader->follows_plain && offset < end) {
        const Slice bytes = slicePrefix(fileWindowAt(reader->file, offset, 1), end - offset);
        for (size_t i = 0; i < bytes.length; i++) {
            if (!aofFillerIsLineEdge(offset + i)) {
                run = bytes.data[i] == aofFillerByte(reader->format.salt, offset + i) ? run + 1 : 0;
            }
            if (run == least) {
                return true;
            }
        }
        offset = bytes.length > 0 ? offset + bytes.length : end;
    }
    return false;
}

/* Where the filler ends that begins at `offset`, with the zeros of sectors that never got theirs. */
static size_t endOfFiller(const AofReader *reader, size_t offset) {
    for (Slice bytes; (bytes = fileWindowAt(reader->file, offset, 1)).length > 0; offset += bytes.length) {
        for (size_t i = 0; i < bytes.length; i++) {
            const char byte = bytes.data[i];
            if (byte != aofFillerByte(reader->format.salt, offset + i) && strchr("#\r\n", byte) == NULL) {
                return offset + i;
            }
        }
    }
    return offset;
}

/* --- Telling a torn tail from damage --- */

static bool provesDamage(const AofReader *reader, size_t problem, const AofBatchHeader *header, size_t at) {
    const bool is_past_problem = at > problem;
    const uint64_t missing = reader->format.next_sequence;
    if (header->sequence == AOF_BASE_SEQUENCE) {
        return is_past_problem && !reader->has_live_batch;
    }
    /* A crash loses or blanks bytes, but does not push the awaited batch further on. Its time line and its
     * note may lie before it, if a sector of them was lost. */
    return header->synced >= missing ||
           (is_past_problem && header->sequence == missing && !holdsByte(reader, problem, at, '\0') &&
            !holdsFiller(reader, problem, at, 1));
}

/* A slow copy of the live file can read a part of the reserve, and then the batches that have come beyond it.
 */
static bool crossesReserve(const AofReader *reader, size_t problem, size_t witness) {
    return holdsFiller(reader, problem + 1, problem + 1 + FILLER_RUN_AFTER_HASH, FILLER_RUN_AFTER_HASH) ||
           holdsFiller(reader, problem, witness, FILLER_RUN);
}

/* Whether something from `offset` on shows that the bytes at `offset` had been synced. */
static bool hasWitness(const AofReader *reader, size_t offset, bool is_plain) {
    const size_t end = reader->file->size;
    for (size_t at = offset; (at = fileWindowFind(reader->file, at, end, '#')) < end; at++) {
        AofBatchHeader header;
        AofFormat format;
        if (isHeaderAt(reader, at, &header) && provesDamage(reader, offset, &header, at)) {
            return !crossesReserve(reader, offset, at);
        }
        /* Plain commands are synced before a format line is put after them. */
        if (is_plain && aofParseFormatLine(lineAt(reader, at), &format) > 0) {
            return true;
        }
    }
    return false;
}

static bool stop(AofReader *reader, AofVerdict verdict, size_t offset, const char *problem) {
    if (reader->file->error != 0) {
        verdict = AOF_UNREADABLE;
        offset = reader->file->error_offset;
        problem = strerror(reader->file->error);
    } else if (reader->is_in_base && (verdict == AOF_SOUND || verdict == AOF_TORN)) {
        /* A base is synced before the file gets its name. */
        verdict = AOF_DAMAGED;
        problem = "it ends inside the data that a rewrite wrote";
    }
    reader->verdict = verdict;
    reader->problem_offset = offset;
    reader->problem = problem;
    return false;
}

static bool stopAtBadBatch(AofReader *reader, const char *problem) {
    const AofVerdict verdict = hasWitness(reader, reader->offset, false) ? AOF_DAMAGED : AOF_TORN;
    return stop(reader, verdict, reader->offset, problem);
}

/* Where the zeros begin that the file ends on, but not before `offset`. */
static size_t endBeforeZeros(const AofReader *reader, size_t offset) {
    size_t end = reader->file->size;
    while (end > offset && reader->file->error == 0) {
        const size_t start = end - offset > PLAIN_RUN_SIZE ? end - PLAIN_RUN_SIZE : offset;
        const Slice last = slicePrefix(fileWindowAt(reader->file, start, end - start), end - start);
        for (end = start + last.length; end > start; end--) {
            if (last.data[end - 1 - start] != '\0') {
                return end;
            }
        }
    }
    return offset;
}

/* Whether the rest of the file is the start of one command or line, followed by nothing or by zeros. */
static bool isCutShort(const AofReader *reader, size_t offset) {
    /* Too short to hold anything but a line whose first sector was lost. */
    if (reader->file->size - offset <= AOF_LINE_SIZE &&
        sliceStartsWith(lineAt(reader, offset), SLICE("\0"))) {
        return true;
    }
    const size_t end = endBeforeZeros(reader, offset);
    if (sliceStartsWith(lineAt(reader, offset), SLICE("#"))) {
        return !holdsByte(reader, offset, end, '\n');
    }
    return aofFrameCommandAt(reader->file, offset, end).kind == AOF_FRAME_INCOMPLETE;
}

/* Without checksums, only an end that is cut short can be put down to a crash. */
static bool stopAtBadPlainBytes(AofReader *reader, size_t offset) {
    if (!isCutShort(reader, offset)) {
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

/* The commands are the `body_length` bytes that follow the line. */
static bool yield(AofReader *reader, AofItem *item, AofItemKind kind, size_t line_length,
                  size_t body_length) {
    const size_t commands_offset = reader->offset + line_length;
    const Slice commands = slicePrefix(fileWindowAt(reader->file, commands_offset, body_length), body_length);
    if (commands.length < body_length) {
        return stop(reader, AOF_UNREADABLE, reader->offset, NULL);
    }
    item->kind = kind;
    item->offset = reader->offset;
    item->commands = commands;
    item->commands_offset = commands_offset;
    reader->offset = commands_offset + body_length;
    return true;
}

/* A crash loses or blanks bytes, but never moves a later batch forward into the place of this one's body. */
static bool holdsLaterBatch(const AofReader *reader, const AofBatchHeader *bad, size_t offset, size_t end) {
    for (size_t at = offset; (at = fileWindowFind(reader->file, at, end, '#')) < end; at++) {
        AofBatchHeader header;
        if (isHeaderAt(reader, at, &header) && header.sequence > bad->sequence) {
            return true;
        }
    }
    return false;
}

static bool checkBody(AofReader *reader, const AofBatchHeader *header) {
    const size_t offset = reader->offset + header->line_length;
    const bool is_whole = header->length <= reader->file->size - offset;
    if (is_whole) {
        const Slice body = slicePrefix(fileWindowAt(reader->file, offset, header->length), header->length);
        if (body.length == header->length && aofBodyCheck(reader->format.salt, body) == header->body_check) {
            return true;
        }
    }
    if (holdsLaterBatch(reader, header, offset, is_whole ? offset + header->length : reader->file->size)) {
        return stop(reader, AOF_DAMAGED, reader->offset, "bytes have been removed from a batch");
    }
    return stopAtBadBatch(reader, is_whole ? "a batch does not match its checksum" : "a batch is cut short");
}

static bool readBatch(AofReader *reader, AofItem *item, Slice line) {
    if (!reader->has_format) {
        return stop(reader, AOF_DAMAGED, reader->offset, "a batch has no format line before it");
    }
    const bool is_base = !reader->has_live_batch && sliceStartsWith(line, SLICE(AOF_BASE_PREFIX));
    reader->is_in_base = reader->is_in_base || is_base;
    AofBatchHeader header;
    if (!isHeaderAt(reader, reader->offset, &header)) {
        return stopAtBadBatch(reader, "a batch header is unreadable");
    }
    if (!is_base && header.sequence != reader->format.next_sequence) {
        return stopAtBadBatch(reader, "a batch is out of sequence");
    }
    if (!checkBody(reader, &header) ||
        !yield(reader, item, AOF_ITEM_BATCH, header.line_length, header.length)) {
        return false;
    }
    item->body_check = header.body_check;
    if (is_base) {
        reader->base_end = reader->offset;
    } else {
        reader->format.next_sequence++;
        reader->has_live_batch = true;
    }
    reader->is_in_base = is_base && header.length > 0;
    reader->follows_plain = false;
    return true;
}

static bool readFormatLine(AofReader *reader, AofItem *item, Slice line) {
    const size_t length = aofParseFormatLine(line, &reader->format);
    if (sliceStartsWith(line, SLICE(AOF_NEW_WORDS_LINE))) {
        return yield(reader, item, AOF_ITEM_COMMENT, strlen(AOF_NEW_WORDS_LINE), 0);
    }
    if (length == 0 && aofLineIsTooNew(line)) {
        return stop(reader, AOF_TOO_NEW, reader->offset, "it is in a later version of the log format");
    }
    if (length == 0) {
        /* The line of version 2 is written with its batch, and can be torn like it. */
        return aofClaimedVersion(line) == AOF_FORMAT_VERSION ? stopAtBadPlainBytes(reader, reader->offset)
                                                             : stopAtBadBytes(reader);
    }
    reader->has_format = true;
    reader->has_live_batch = false;
    reader->follows_plain = false;
    return yield(reader, item, AOF_ITEM_FORMAT, length, 0);
}

/* The length of the time line or comment at `offset`, or 0 if there is none. A zero byte or filler in it
 * shows a lost sector, whose end would otherwise pass for the end of the line. */
static size_t remarkLength(const AofReader *reader, size_t offset) {
    const Slice line = lineAt(reader, offset);
    if (!sliceStartsWith(line, SLICE("#")) || sliceStartsWith(line, SLICE(AOF_BATCH_PREFIX)) ||
        sliceStartsWith(line, SLICE(AOF_FORMAT_PREFIX))) {
        return 0;
    }
    const size_t last = fileWindowFind(reader->file, offset, reader->file->size, '\n');
    const bool is_whole = last < reader->file->size && !holdsByte(reader, offset, last, '\0') &&
                          !holdsFiller(reader, offset, last, 1);
    return is_whole ? last + 1 - offset : 0;
}

/* Release 1.0 takes a reserve for comments, and appends behind it. Returns the length of such a one, or 0. */
static size_t passedReserveLength(const AofReader *reader, size_t filler_end) {
    const size_t resumes = filler_end - 1;
    if (resumes <= reader->offset || !sliceStartsWith(lineAt(reader, resumes - 1), SLICE("\n#")) ||
        holdsByte(reader, reader->offset, resumes, '\0')) {
        return 0;
    }
    AofBatchHeader header;
    const bool goes_on = isHeaderAt(reader, resumes + remarkLength(reader, resumes), &header) &&
                         header.sequence == reader->format.next_sequence;
    return goes_on ? resumes - reader->offset : 0;
}

/* At bytes that are no item. */
static bool readReserve(AofReader *reader, AofItem *item) {
    const size_t end = endOfFiller(reader, reader->offset);
    if (!holdsFiller(reader, reader->offset, end, 1)) {
        return stopAtBadBytes(reader);
    }
    if (end == reader->file->size) {
        return stop(reader, AOF_SOUND, reader->offset, NULL);
    }
    const size_t length = passedReserveLength(reader, end);
    return length > 0 ? yield(reader, item, AOF_ITEM_COMMENT, length, 0) : stopAtBadBytes(reader);
}

static bool readRemark(AofReader *reader, AofItem *item) {
    const size_t length = remarkLength(reader, reader->offset);
    if (length == 0) {
        return readReserve(reader, item);
    }
    const bool is_time =
        aofParseTimeLine(slicePrefix(lineAt(reader, reader->offset), length), &reader->time) > 0;
    return yield(reader, item, is_time ? AOF_ITEM_TIME : AOF_ITEM_COMMENT, length, 0);
}

/* Moves `offset` from a MULTI to the end of its transaction, or else to what stands in the way. */
static bool findTransactionEnd(const AofReader *reader, size_t *offset) {
    for (;;) {
        const AofFrame frame = aofFrameCommandAt(reader->file, *offset, reader->file->size);
        const size_t length = frame.length > 0 ? frame.length : remarkLength(reader, *offset);
        *offset += length;
        if (length == 0 || frame.kind == AOF_FRAME_CLOSES_TRANSACTION) {
            return length > 0;
        }
    }
}

static bool readPlainRun(AofReader *reader, AofItem *item) {
    size_t end = reader->offset;
    size_t obstacle = end;
    /* Only the first command may move the window, so that the run is not read twice. */
    size_t limit = reader->file->size;
    while (end - reader->offset < PLAIN_RUN_SIZE) {
        const AofFrame frame = aofFrameCommandAt(reader->file, end, limit);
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
        limit = end + fileWindowAt(reader->file, end, 0).length;
    }
    if (end == reader->offset) {
        return stopAtBadPlainBytes(reader, obstacle);
    }
    reader->follows_plain = true;
    reader->is_in_base = false;
    return yield(reader, item, AOF_ITEM_PLAIN, 0, end - reader->offset);
}

bool aofReadItem(AofReader *reader, AofItem *item) {
    const Slice line = lineAt(reader, reader->offset);
    item->is_inside_transaction = reader->offset < reader->transaction_end;
    if (line.length == 0) {
        return stop(reader, AOF_SOUND, reader->offset, NULL);
    }
    if (line.data[0] == '*') {
        return readPlainRun(reader, item);
    }
    if (sliceStartsWith(line, SLICE(AOF_BATCH_PREFIX))) {
        return readBatch(reader, item, line);
    }
    if (sliceStartsWith(line, SLICE(AOF_FORMAT_PREFIX))) {
        return readFormatLine(reader, item, line);
    }
    return readRemark(reader, item);
}

bool aofItemIsForeign(AofReader *reader, const AofItem *item) {
    if (item->kind != AOF_ITEM_PLAIN || item->offset < reader->adopted_end) {
        return false;
    }
    AofReader ahead = *reader;
    for (AofItem later; aofReadItem(&ahead, &later);) {
        if (later.kind == AOF_ITEM_FORMAT) {
            reader->adopted_end = later.offset;
            return false;
        }
    }
    return true;
}
