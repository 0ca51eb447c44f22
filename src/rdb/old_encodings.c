/*   ziplist   total bytes (u32 LE) | offset of the last entry (u32 LE) | count (u16 LE) | entry ... | 0xFF
 *   entry     size of the entry before | tag | payload
 *   zipmap    count (u8) | { size | field | size | padding (u8) | value | padding bytes } ... | 0xFF
 *   size      one byte below 254, or 254 and a u32 LE
 *
 * A ziplist count of 65535, or a zipmap count from 254 up, means "count them". */
#include "rdb/old_encodings.h"

#include "base/buffer.h"
#include "base/byte_order.h"

enum {
    END_MARK = 0xFF,
    LONG_SIZE_MARK = 254,
    ZIPLIST_HEADER_SIZE = 10,
    ZIPLIST_UNKNOWN_COUNT = 0xFFFF,
    ZIPMAP_UNKNOWN_COUNT = 254,
};

enum {
    TAG_STRING_14_BITS = 0x40,
    TAG_STRING_32_BITS = 0x80,
    TAG_INT16 = 0xC0,
    TAG_INT32 = 0xD0,
    TAG_INT64 = 0xE0,
    TAG_INT24 = 0xF0,
    TAG_SMALL_FIRST = 0xF1, /* to TAG_SMALL_LAST: the integers 0 to 12 */
    TAG_SMALL_LAST = 0xFD,
    TAG_INT8 = 0xFE,
};

/* Walks the bytes before the end mark and gathers their values. Failure sticks. */
typedef struct Decoder {
    const uint8_t *next;
    const uint8_t *end;
    bool failed;
    Buffer values; /* an array of ListpackValue */
    size_t count;
    size_t listpack_bytes;
} Decoder;

static Decoder decoderFor(Slice blob) {
    const uint8_t *bytes = (const uint8_t *)blob.data;
    if (blob.length == 0 || bytes[blob.length - 1] != END_MARK) {
        return (Decoder){.next = bytes, .end = bytes, .failed = true};
    }
    return (Decoder){.next = bytes, .end = bytes + blob.length - 1, .listpack_bytes = LISTPACK_EMPTY_BYTES};
}

static bool hasMore(const Decoder *decoder) {
    return !decoder->failed && decoder->next < decoder->end;
}

static void require(Decoder *decoder, bool condition) {
    decoder->failed |= !condition;
}

/* Returns NULL on failure. */
static const uint8_t *take(Decoder *decoder, uint64_t size) {
    require(decoder, size <= (uint64_t)(decoder->end - decoder->next));
    if (decoder->failed) {
        return NULL;
    }
    decoder->next += size;
    return decoder->next - size;
}

static uint64_t takeUnsigned(Decoder *decoder, size_t size) {
    const uint8_t *bytes = take(decoder, size);
    return bytes != NULL ? loadLittleEndian(bytes, size) : 0;
}

static uint64_t takeSize(Decoder *decoder) {
    uint64_t first = takeUnsigned(decoder, 1);
    require(decoder, first != END_MARK);
    return first == LONG_SIZE_MARK ? takeUnsigned(decoder, 4) : first;
}

static void addValue(Decoder *decoder, ListpackValue value) {
    bufferAppend(&decoder->values, &value, sizeof value);
    decoder->count++;
    decoder->listpack_bytes += listpackEntryBytes(value);
    require(decoder, decoder->listpack_bytes <= LISTPACK_MAX_BYTES);
}

static void addString(Decoder *decoder, uint64_t size) {
    const uint8_t *bytes = take(decoder, size);
    if (bytes != NULL) {
        addValue(decoder, listpackText((Slice){(const char *)bytes, size}));
    }
}

static void addInteger(Decoder *decoder, size_t size) {
    const uint8_t *bytes = take(decoder, size);
    if (bytes != NULL) {
        addValue(decoder, listpackInteger(loadSignedLittleEndian(bytes, size)));
    }
}

static Listpack *finish(Decoder *decoder) {
    Listpack *pack = decoder->failed ? NULL : listpackNew();
    if (pack != NULL && decoder->count > 0) {
        pack = listpackSplice(pack, LISTPACK_END, 0, (const void *)decoder->values.data, decoder->count);
    }
    bufferFree(&decoder->values);
    return pack;
}

/* Returns 0 for a tag that is not followed by an integer. */
static size_t integerSize(uint8_t tag) {
    switch (tag) {
    case TAG_INT8:
        return 1;
    case TAG_INT16:
        return 2;
    case TAG_INT24:
        return 3;
    case TAG_INT32:
        return 4;
    case TAG_INT64:
        return 8;
    default:
        return 0;
    }
}

static void addZiplistValue(Decoder *decoder) {
    uint8_t tag = (uint8_t)takeUnsigned(decoder, 1);
    if (tag < TAG_STRING_14_BITS) {
        addString(decoder, tag);
    } else if (tag < TAG_STRING_32_BITS) {
        addString(decoder, (uint64_t)(tag - TAG_STRING_14_BITS) << 8 | takeUnsigned(decoder, 1));
    } else if (tag < TAG_INT16) {
        const uint8_t *size = take(decoder, 4);
        addString(decoder, size != NULL ? loadBigEndian(size, 4) : 0);
    } else if (tag >= TAG_SMALL_FIRST && tag <= TAG_SMALL_LAST) {
        addValue(decoder, listpackInteger(tag - TAG_SMALL_FIRST));
    } else if (integerSize(tag) > 0) {
        addInteger(decoder, integerSize(tag));
    } else {
        decoder->failed = true;
    }
}

Listpack *listpackFromZiplist(Slice ziplist) {
    Decoder decoder = decoderFor(ziplist);
    const uint8_t *start = decoder.next;
    require(&decoder, takeUnsigned(&decoder, 4) == ziplist.length);
    uint64_t stated_last_offset = takeUnsigned(&decoder, 4);
    uint64_t stated_count = takeUnsigned(&decoder, 2);

    uint64_t last_offset = ZIPLIST_HEADER_SIZE;
    while (hasMore(&decoder)) {
        uint64_t offset = (uint64_t)(decoder.next - start);
        require(&decoder, takeSize(&decoder) == offset - last_offset);
        addZiplistValue(&decoder);
        last_offset = offset;
    }
    require(&decoder, stated_last_offset == last_offset);
    require(&decoder, stated_count == decoder.count || stated_count == ZIPLIST_UNKNOWN_COUNT);
    return finish(&decoder);
}

Listpack *listpackFromZipmap(Slice zipmap) {
    Decoder decoder = decoderFor(zipmap);
    uint64_t stated_count = takeUnsigned(&decoder, 1);
    while (hasMore(&decoder)) {
        addString(&decoder, takeSize(&decoder));
        uint64_t value_size = takeSize(&decoder);
        uint64_t padding = takeUnsigned(&decoder, 1);
        addString(&decoder, value_size);
        take(&decoder, padding);
    }
    require(&decoder, stated_count * 2 == decoder.count || stated_count >= ZIPMAP_UNKNOWN_COUNT);
    return finish(&decoder);
}
