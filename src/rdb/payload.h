/* The frame of DUMP and FUNCTION DUMP payloads: a body, the RDB version and a checksum. */
#pragma once

#include "base/buffer.h"

/* Ends the payload whose body is the bytes of `buffer` from `start` on. */
void rdbPayloadSeal(Buffer *buffer, size_t start);

/* Fails if the payload is from a newer version or its checksum is wrong. */
bool rdbPayloadOpen(Slice payload, Slice *body);

/* Whether a payload that opens is of a later version than the one we write. */
bool rdbPayloadIsNewerThanOurs(Slice payload);
