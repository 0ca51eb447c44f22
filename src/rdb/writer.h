/* Encodes lengths, numbers and strings, for a sink or into a buffer.
 *
 * The first failure of the sink sticks, and later output is dropped. */
#pragma once

#include <stdint.h>

#include "base/buffer.h"
#include "rdb/sink.h"

typedef struct RdbWriter {
    Buffer *pending;   /* not yet given to the sink */
    size_t chunk;      /* `pending` never grows past this */
    RdbSink sink;      /* absent when writing to a buffer */
    uint64_t checksum; /* of what the sink was given */
    int error;         /* the sink's errno, or 0 */
    Buffer compressed;
} RdbWriter;

/* Appends everything to `output`. */
RdbWriter rdbWriterForBuffer(Buffer *output);
/* Gathers chunks in `scratch`, which the caller frees. */
RdbWriter rdbWriterForSink(RdbSink sink, Buffer *scratch);
void rdbWriterFree(RdbWriter *writer);

void rdbWriterFlush(RdbWriter *writer);
void rdbWriteAcrossChunks(RdbWriter *writer, const void *bytes, size_t size);

static inline void rdbWriteBytes(RdbWriter *writer, const void *bytes, size_t size) {
    if (size <= writer->chunk - writer->pending->length) {
        bufferAppend(writer->pending, bytes, size);
    } else {
        rdbWriteAcrossChunks(writer, bytes, size);
    }
}

static inline void rdbWriteByte(RdbWriter *writer, uint8_t byte) {
    rdbWriteBytes(writer, &byte, 1);
}

/* A little-endian integer of `size` bytes. */
void rdbWriteFixed(RdbWriter *writer, uint64_t value, size_t size);
void rdbWriteLength(RdbWriter *writer, uint64_t length);

/* Picks the shortest form: an integer, compressed (with `rdbcompression yes`) or as it is. */
void rdbWriteString(RdbWriter *writer, Slice text);
