/* The ID of a stream entry: a time in milliseconds and a sequence number within it. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "base/buffer.h"
#include "base/slice.h"

typedef struct {
    uint64_t ms;
    uint64_t seq;
} StreamId;

#define STREAM_ID_MIN ((StreamId){0, 0})
#define STREAM_ID_MAX ((StreamId){UINT64_MAX, UINT64_MAX})

/* Both halves, big-endian, as snapshots store them. */
enum {
    STREAM_ID_RAW_SIZE = 16
};

typedef struct {
    char text[48];
} StreamIdText;

static inline bool streamIdLess(StreamId a, StreamId b) {
    return a.ms < b.ms || (a.ms == b.ms && a.seq < b.seq);
}

static inline bool streamIdEqual(StreamId a, StreamId b) {
    return a.ms == b.ms && a.seq == b.seq;
}

static inline bool streamIdIsZero(StreamId id) {
    return id.ms == 0 && id.seq == 0;
}

/* Step to the neighbouring ID. Both return false, and change nothing, at the end of the range. */
bool streamIdIncrement(StreamId *id);
bool streamIdDecrement(StreamId *id);

/* A Buffer as a list of IDs. */
static inline void streamIdsAdd(Buffer *ids, StreamId id) {
    bufferAppend(ids, &id, sizeof id);
}

static inline size_t streamIdsCount(const Buffer *ids) {
    return ids->length / sizeof(StreamId);
}

static inline StreamId streamIdsAt(const Buffer *ids, size_t index) {
    StreamId id;
    memcpy(&id, ids->data + (index * sizeof id), sizeof id);
    return id;
}

/* Spells the ID as "ms-seq" in `room`. */
Slice streamIdText(StreamId id, StreamIdText *room);

void streamIdToRaw(StreamId id, unsigned char raw[STREAM_ID_RAW_SIZE]);
StreamId streamIdFromRaw(const unsigned char raw[STREAM_ID_RAW_SIZE]);
