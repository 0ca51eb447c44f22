#include "rdb/writer.h"

#include <errno.h>

#include "base/byte_order.h"
#include "config/settings/rdb.h"
#include "crc64/crc64.h"
#include "lzf/lzf.h"
#include "number/number.h"
#include "rdb/format.h"

enum {
    LONGEST_INT32_TEXT = 11,
    SHORTEST_COMPRESSED = 21,
    COMPRESSION_OVERHEAD = 4, /* what compression must save to pay for its longer header */
};

RdbWriter rdbWriterForBuffer(Buffer *output) {
    return (RdbWriter){.pending = output, .chunk = SIZE_MAX};
}

RdbWriter rdbWriterForSink(RdbSink sink, Buffer *scratch) {
    bufferReserve(scratch, RDB_SINK_CHUNK);
    return (RdbWriter){.pending = scratch, .chunk = RDB_SINK_CHUNK, .sink = sink};
}

void rdbWriterFree(RdbWriter *writer) {
    bufferFree(&writer->compressed);
}

void rdbWriterFlush(RdbWriter *writer) {
    Buffer *pending = writer->pending;
    if (writer->error == 0 && pending->length > 0) {
        writer->checksum = crc64(writer->checksum, pending->data, pending->length);
        if (!writer->sink.write(writer->sink.context, pending->data, pending->length)) {
            writer->error = errno != 0 ? errno : EIO;
        }
    }
    pending->length = 0;
}

void rdbWriteAcrossChunks(RdbWriter *writer, const void *bytes, size_t size) {
    const char *next = bytes;
    while (size > 0 && writer->error == 0) {
        size_t room = writer->chunk - writer->pending->length;
        size_t part = size < room ? size : room;
        bufferAppend(writer->pending, next, part);
        next += part;
        size -= part;
        if (size > 0) {
            rdbWriterFlush(writer);
        }
    }
}

void rdbWriteFixed(RdbWriter *writer, uint64_t value, size_t size) {
    uint8_t bytes[sizeof value];
    storeLittleEndian(bytes, value, size);
    rdbWriteBytes(writer, bytes, size);
}

void rdbWriteLength(RdbWriter *writer, uint64_t length) {
    if (length < 1 << 6) {
        rdbWriteByte(writer, (uint8_t)length);
    } else if (length < 1 << 14) {
        rdbWriteByte(writer, (uint8_t)(RDB_LENGTH_14_BITS | length >> 8));
        rdbWriteByte(writer, (uint8_t)length);
    } else {
        uint8_t bytes[sizeof length];
        size_t size = length <= UINT32_MAX ? 4 : 8;
        storeBigEndian(bytes, length, size);
        rdbWriteByte(writer, size == 4 ? RDB_LENGTH_32_BITS : RDB_LENGTH_64_BITS);
        rdbWriteBytes(writer, bytes, size);
    }
}

static bool writeAsInteger(RdbWriter *writer, Slice text) {
    int64_t value;
    if (text.length > LONGEST_INT32_TEXT || !parseInt64(text, &value) || value != (int32_t)value) {
        return false;
    }
    unsigned width_code = value == (int8_t)value ? 0 : value == (int16_t)value ? 1 : 2;
    rdbWriteByte(writer, (uint8_t)(RDB_STRING_INT8 + width_code));
    rdbWriteFixed(writer, (uint64_t)value, (size_t)1 << width_code);
    return true;
}

static bool writeCompressed(RdbWriter *writer, Slice text) {
    if (text.length < SHORTEST_COMPRESSED || !rdb_settings.rdbcompression) {
        return false;
    }
    size_t capacity = text.length - COMPRESSION_OVERHEAD;
    char *compressed = bufferReserve(&writer->compressed, capacity);
    size_t size = lzfCompress(text.data, text.length, compressed, capacity);
    if (size == 0) {
        return false;
    }
    rdbWriteByte(writer, RDB_STRING_LZF);
    rdbWriteLength(writer, size);
    rdbWriteLength(writer, text.length);
    rdbWriteBytes(writer, compressed, size);
    return true;
}

void rdbWriteString(RdbWriter *writer, Slice text) {
    if (writeAsInteger(writer, text) || writeCompressed(writer, text)) {
        return;
    }
    rdbWriteLength(writer, text.length);
    rdbWriteBytes(writer, text.data, text.length);
}
