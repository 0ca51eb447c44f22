/* Decodes lengths, numbers and strings from untrusted input.
 *
 * The first failure sticks: from then on every read gives zero or an empty slice, so a caller need only check
 * `failed` where it loops or keeps a result. A slice is valid until the next read. */
#pragma once

#include "base/buffer.h"
#include "number/number.h"
#include "rdb/source.h"

typedef struct RdbReader {
    /* The window of input at hand: [next, end) is unread, and `end` is at `end_offset` in the input. */
    const uint8_t *next;
    const uint8_t *end;
    uint64_t end_offset;
    bool failed;
    int version; /* of the snapshot or payload, which gives type numbers their meaning */

    RdbSource source;
    Buffer window;   /* holds the window unless the source is memory */
    Buffer expanded; /* the last decompressed string */
    Buffer held;     /* see rdbReadHeldString */
    char digits[INT64_TEXT_SIZE];

    uint64_t checksum; /* of the input before `summed` */
    const uint8_t *summed;

    void (*progress)(void *context, uint64_t offset);
    void *progress_context;
    uint64_t reported_offset;

    RdbError *error;
} RdbReader;

void rdbReaderInit(RdbReader *reader, RdbSource source, RdbError *error);
void rdbReaderFree(RdbReader *reader);

/* Records the cause and the present offset, unless the reader has failed already. */
void rdbFail(RdbReader *reader, const char *format, ...) __attribute__((format(printf, 2, 3), cold));

/* The same for input that may well be sound, but holds what this server cannot take. */
#define RDB_REFUSE(reader, ...)                                                                              \
    ((reader)->error->is_unsupported |= !(reader)->failed, rdbFail(reader, __VA_ARGS__))

static inline uint64_t rdbReaderOffset(const RdbReader *reader) {
    return reader->end_offset - (uint64_t)(reader->end - reader->next);
}

/* The CRC64 of all that was read. */
uint64_t rdbReaderChecksum(RdbReader *reader);

/* Lowers a claimed number of items to what the rest of the input could hold at `item_size` bytes each, so
 * that it is safe to allocate for. */
size_t rdbPlausibleCount(const RdbReader *reader, uint64_t count, size_t item_size);

/* Extends the window to `size` unread bytes, or fails. */
bool rdbReaderFill(RdbReader *reader, uint64_t size);

/* Returns NULL on failure. */
static inline const uint8_t *rdbReadBytes(RdbReader *reader, uint64_t size) {
    if ((uint64_t)(reader->end - reader->next) < size && !rdbReaderFill(reader, size)) {
        return NULL;
    }
    const uint8_t *bytes = reader->next;
    reader->next += size;
    return bytes;
}

static inline uint8_t rdbReadByte(RdbReader *reader) {
    const uint8_t *byte = rdbReadBytes(reader, 1);
    return byte != NULL ? *byte : 0;
}

/* A signed little-endian integer of `size` bytes. */
int64_t rdbReadFixed(RdbReader *reader, size_t size);
uint64_t rdbReadLength(RdbReader *reader);
Slice rdbReadString(RdbReader *reader);

/* A string that stays valid until the next call of this function. */
Slice rdbReadHeldString(RdbReader *reader);
