#include "aof/format/salvage.h"

#include <errno.h>
#include <limits.h>
#include <stdlib.h>

#include "os/file.h"

#define CRC32C_POLYNOMIAL 0x82f63b78U

enum {
    CHECK_DIGITS = 8
};

typedef struct Search {
    AofReader *reader;
    size_t offset;
    int64_t time; /* of the last time line that it has passed */
    AofBatchHeader header;
} Search;

static Slice bytesAt(const Search *search, size_t offset, size_t length) {
    return slicePrefix(fileWindowAt(search->reader->file, offset, length), length);
}

static bool isGoodBatch(Search *search) {
    const AofReader *reader = search->reader;
    AofBatchHeader *header = &search->header;
    const uint32_t salt = reader->format.salt;
    if (aofParseBatchHeader(bytesAt(search, search->offset, AOF_LINE_SIZE), salt, header) == 0 ||
        !header->is_authentic) {
        return false;
    }
    const bool is_later = header->sequence == AOF_BASE_SEQUENCE
                              ? !reader->has_live_batch
                              : header->sequence >= reader->format.next_sequence;
    const size_t body_offset = search->offset + header->line_length;
    if (!is_later || header->length > reader->file->size - body_offset) {
        return false;
    }
    const Slice body = bytesAt(search, body_offset, header->length);
    return body.length == header->length && aofBodyCheck(salt, body) == header->body_check;
}

/* Goes on after each sector that cannot be read. */
static bool findLine(Search *search) {
    FileWindow *file = search->reader->file;
    while (search->offset < file->size) {
        file->error = 0;
        search->offset = fileWindowFind(file, search->offset, file->size, '#');
        if (file->error == 0) {
            return search->offset < file->size;
        }
        search->offset = (file->error_offset / FILE_SECTOR_SIZE + 1) * FILE_SECTOR_SIZE;
    }
    return false;
}

/* The salt under which the line's own check holds, found by running its CRC backwards. */
static uint32_t saltOfHeader(Slice line) {
    const size_t covered = line.length - strlen("\r\n") - CHECK_DIGITS;
    uint32_t state = ~(uint32_t)strtoul(line.data + covered, NULL, 16);
    for (size_t i = covered; i-- > 0;) {
        for (int bit = 0; bit < CHAR_BIT; bit++) {
            state = state >> 31 ? (state ^ CRC32C_POLYNOMIAL) << 1 | 1 : state << 1;
        }
        state ^= (uint8_t)line.data[i];
    }
    return ~state;
}

/* For a log whose format line is lost. A stored value may look like a batch of some other salt, so the search
 * leaps over each body, and believes the last batch of the file. */
static void recoverFormat(AofReader *reader) {
    AofReader trial = *reader;
    for (Search search = {.reader = &trial, .offset = reader->offset}; findLine(&search); search.offset++) {
        const Slice text = bytesAt(&search, search.offset, AOF_LINE_SIZE);
        const size_t length = aofParseBatchHeader(text, 0, &search.header);
        if (length == 0) {
            continue;
        }
        trial.format.salt = saltOfHeader(slicePrefix(text, length));
        if (isGoodBatch(&search)) {
            reader->has_format = true;
            reader->format = (AofFormat){.salt = trial.format.salt, .next_sequence = 1};
            search.offset += length + search.header.length - 1;
        }
    }
}

static bool findGoodBatch(Search *search) {
    for (; search->reader->has_format && findLine(search); search->offset++) {
        if (isGoodBatch(search)) {
            return true;
        }
        int64_t time = 0;
        if (aofParseTimeLine(bytesAt(search, search->offset, AOF_LINE_SIZE), &time) > 0 &&
            time > search->time) {
            search->time = time;
        }
    }
    return false;
}

static int64_t nextTime(AofReader ahead) {
    for (AofItem item; aofReadItem(&ahead, &item);) {
        if (item.kind == AOF_ITEM_TIME) {
            return ahead.time;
        }
    }
    return 0;
}

bool aofSkipFault(AofReader *reader, AofLoss *loss) {
    FileWindow *file = reader->file;
    const bool is_no_fault_of_file = reader->verdict == AOF_UNREADABLE && file->error != EIO;
    if (reader->verdict == AOF_SOUND || reader->verdict == AOF_TOO_NEW || is_no_fault_of_file) {
        return false;
    }
    const bool knows_sequence = reader->has_format;
    if (!reader->has_format) {
        recoverFormat(reader);
    }
    Search search = {.reader = reader, .offset = reader->offset, .time = reader->time};
    const bool is_found = findGoodBatch(&search);
    file->error = 0;
    if (!is_found && reader->verdict == AOF_TORN) {
        return false;
    }
    *loss = (AofLoss){.start = reader->offset,
                      .end = is_found ? search.offset : file->size,
                      .cause = reader->problem,
                      .is_torn = reader->verdict == AOF_TORN,
                      .is_in_base = reader->is_in_base,
                      .reaches_end = !is_found,
                      .first_batch = reader->format.next_sequence,
                      .time_before = reader->time};
    if (is_found && search.header.sequence != AOF_BASE_SEQUENCE) {
        loss->batches = knows_sequence ? search.header.sequence - reader->format.next_sequence : 0;
        reader->format.next_sequence = search.header.sequence;
    }
    loss->is_in_base |= is_found && search.header.sequence == AOF_BASE_SEQUENCE;
    reader->offset = loss->end;
    reader->time = search.time;
    reader->is_in_base = false;
    reader->transaction_end = 0;
    loss->time_after = search.time > loss->time_before ? search.time : nextTime(*reader);
    file->error = 0;
    return true;
}
