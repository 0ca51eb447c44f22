/* Finds the snapshot in what the primary sends. It follows either "$LENGTH", or "$EOF:MARK" and then ends at
 * that mark. What comes after it is the stream, and stays in the channel. */
#pragma once

#include "repl/replica/channel.h"

enum {
    PAYLOAD_MARK_LENGTH = 40
};

/* Zeroed awaits the header. */
typedef struct Payload {
    bool has_begun;
    bool has_mark;
    bool has_ended;
    char mark[PAYLOAD_MARK_LENGTH];
    uint64_t size; /* 0 with a mark */
    uint64_t taken;
} Payload;

/* Returns whether the header has arrived. */
bool payloadBegin(Payload *payload, Channel *channel);

/* The bytes at the start of the channel's input that surely belong to the snapshot. */
Slice payloadPeek(const Payload *payload, const Channel *channel);

/* Drops some of those, and notices the end. */
void payloadTake(Payload *payload, Channel *channel, size_t length);
