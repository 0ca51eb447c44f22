/* The frame of DUMP and FUNCTION DUMP payloads: a body, the RDB version and a checksum. */
#pragma once

#include "base/buffer.h"

typedef struct RdbPayload {
    Slice body;
    int version;
} RdbPayload;

/* Ends the payload whose body is the bytes of `buffer` from `start` on. */
void rdbPayloadSeal(Buffer *buffer, size_t start, int version);

/* Fails if the version is unknown or the checksum is wrong. */
bool rdbPayloadOpen(Slice bytes, RdbPayload *payload);
