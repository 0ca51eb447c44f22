#include "rdb/reader.h"

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>

#include "base/byte_order.h"
#include "crc64/crc64.h"
#include "lzf/lzf.h"
#include "rdb/format.h"

enum {
    /* Small enough that the bytes are still in the cache when they are parsed and summed. */
    WINDOW_SIZE = 128 * 1024,
    PROGRESS_INTERVAL = 1024 * 1024,
    /* What a count may claim when the input's size is unknown. */
    UNSIZED_INPUT_ALLOWANCE = 4 * 1024 * 1024,
};

void rdbReaderInit(RdbReader *reader, RdbSource source, RdbError *error) {
    *reader = (RdbReader){.source = source, .error = error};
    error->is_unsupported = false;
    const char *start = source.memory.data != NULL ? source.memory.data : "";
    if (source.read == NULL) {
        reader->source.size = source.memory.length;
    } else {
        start = bufferReserve(&reader->window, WINDOW_SIZE);
    }
    reader->next = (const uint8_t *)start;
    reader->end = reader->next;
    reader->summed = reader->next;
}

void rdbReaderFree(RdbReader *reader) {
    bufferFree(&reader->window);
    bufferFree(&reader->expanded);
    bufferFree(&reader->held);
}

void rdbFail(RdbReader *reader, const char *format, ...) {
    if (reader->failed) {
        return;
    }
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(reader->error->message, sizeof reader->error->message, format, arguments);
    va_end(arguments);
    reader->error->offset = rdbReaderOffset(reader);
    reader->failed = true;
    /* An empty window sends every later read to rdbReaderFill, which refuses it. */
    reader->end_offset = reader->error->offset;
    reader->end = reader->next;
}

uint64_t rdbReaderChecksum(RdbReader *reader) {
    reader->checksum = crc64(reader->checksum, reader->summed, (size_t)(reader->next - reader->summed));
    reader->summed = reader->next;
    return reader->checksum;
}

static bool sizeIsKnown(const RdbReader *reader) {
    return reader->source.read == NULL || reader->source.size != 0;
}

static uint64_t bytesLeft(const RdbReader *reader) {
    uint64_t offset = rdbReaderOffset(reader);
    return offset < reader->source.size ? reader->source.size - offset : 0;
}

size_t rdbPlausibleCount(const RdbReader *reader, uint64_t count, size_t item_size) {
    uint64_t most = (sizeIsKnown(reader) ? bytesLeft(reader) : UNSIZED_INPUT_ALLOWANCE) / item_size;
    return (size_t)(count < most ? count : most);
}

static void failTruncated(RdbReader *reader, uint64_t wanted, uint64_t left) {
    rdbFail(reader, "the data ends too soon: the next item takes %" PRIu64 " bytes and %" PRIu64 " are left",
            wanted, left);
}

static void slideOverMemory(RdbReader *reader, uint64_t size) {
    uint64_t wanted = size > WINDOW_SIZE ? size : WINDOW_SIZE;
    uint64_t left = bytesLeft(reader);
    size_t taken = (size_t)(wanted < left ? wanted : left);
    reader->end_offset = rdbReaderOffset(reader) + taken;
    reader->end = reader->next + taken;
}

/* The window grows only when real bytes have filled it, so a false length cannot allocate much. */
static void fillFromSource(RdbReader *reader, uint64_t size) {
    Buffer *window = &reader->window;
    window->length = (size_t)(reader->end - reader->next);
    memmove(window->data, reader->next, window->length);
    ssize_t count = 1;
    while (window->length < size && count > 0) {
        char *space = bufferReserve(window, WINDOW_SIZE / 2);
        size_t room = window->capacity - window->length;
        count = reader->source.read(reader->source.context, space, room < WINDOW_SIZE ? room : WINDOW_SIZE);
        if (count > 0) {
            window->length += (size_t)count;
            reader->end_offset += (uint64_t)count;
        }
    }
    reader->next = (const uint8_t *)window->data;
    reader->summed = reader->next;
    reader->end = reader->next + window->length;
    if (count < 0) {
        rdbFail(reader, "reading failed: %s", strerror(errno));
    } else if (count == 0) {
        failTruncated(reader, size, window->length);
    }
}

static void reportProgress(RdbReader *reader) {
    uint64_t offset = rdbReaderOffset(reader);
    if (reader->progress == NULL || offset - reader->reported_offset < PROGRESS_INTERVAL) {
        return;
    }
    reader->reported_offset = offset;
    reader->progress(reader->progress_context, offset);
}

bool rdbReaderFill(RdbReader *reader, uint64_t size) {
    if (sizeIsKnown(reader) && size > bytesLeft(reader)) {
        failTruncated(reader, size, bytesLeft(reader));
    }
    if (reader->failed) {
        return false;
    }
    rdbReaderChecksum(reader);
    reportProgress(reader);
    if (reader->source.read == NULL) {
        slideOverMemory(reader, size);
    } else {
        fillFromSource(reader, size);
    }
    return !reader->failed;
}

int64_t rdbReadFixed(RdbReader *reader, size_t size) {
    const uint8_t *bytes = rdbReadBytes(reader, size);
    return bytes != NULL ? loadSignedLittleEndian(bytes, size) : 0;
}

static uint64_t readRestOfLength(RdbReader *reader, uint8_t first) {
    if (first < RDB_LENGTH_14_BITS) {
        return first;
    }
    if (first < RDB_LENGTH_32_BITS) {
        return (uint64_t)(first - RDB_LENGTH_14_BITS) << 8 | rdbReadByte(reader);
    }
    if (first > RDB_LENGTH_64_BITS) {
        rdbFail(reader, "0x%02x does not begin a length", first);
        return 0;
    }
    size_t size = first == RDB_LENGTH_32_BITS ? 4 : 8;
    const uint8_t *bytes = rdbReadBytes(reader, size);
    return bytes != NULL ? loadBigEndian(bytes, size) : 0;
}

uint64_t rdbReadLength(RdbReader *reader) {
    return readRestOfLength(reader, rdbReadByte(reader));
}

static Slice readIntegerString(RdbReader *reader, size_t size) {
    int64_t value = rdbReadFixed(reader, size);
    return reader->failed ? SLICE("") : (Slice){reader->digits, formatInt64(reader->digits, value)};
}

static Slice readCompressedString(RdbReader *reader) {
    uint64_t compressed_size = rdbReadLength(reader);
    uint64_t size = rdbReadLength(reader);
    const uint8_t *compressed = rdbReadBytes(reader, compressed_size);
    if (reader->failed) {
        return SLICE("");
    }
    if (size <= compressed_size * LZF_MAX_EXPANSION) {
        char *text = bufferReserve(&reader->expanded, size);
        if (lzfDecompress(compressed, compressed_size, text, size)) {
            return (Slice){text, size};
        }
    }
    rdbFail(reader, "a compressed string does not expand to its stated %" PRIu64 " bytes", size);
    return SLICE("");
}

Slice rdbReadString(RdbReader *reader) {
    uint8_t first = rdbReadByte(reader);
    if (first >= RDB_STRING_INT8 && first <= RDB_STRING_INT32) {
        return readIntegerString(reader, (size_t)1 << (first - RDB_STRING_INT8));
    }
    if (first == RDB_STRING_LZF) {
        return readCompressedString(reader);
    }
    uint64_t size = readRestOfLength(reader, first);
    const uint8_t *bytes = rdbReadBytes(reader, size);
    return bytes != NULL ? (Slice){(const char *)bytes, size} : SLICE("");
}

Slice rdbReadHeldString(RdbReader *reader) {
    reader->held.length = 0;
    bufferAppendSlice(&reader->held, rdbReadString(reader));
    return bufferSlice(&reader->held);
}
