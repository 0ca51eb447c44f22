/* The payloads of DUMP, RESTORE and MIGRATE. */
#pragma once

#include "base/buffer.h"
#include "types/object.h"

void rdbDumpValue(const Object *object, Buffer *payload);

/* Returns NULL unless `body`, from rdbPayloadOpen, is exactly one sound value that is not empty. */
Object *rdbRestoreValue(Slice body);

/* The bytes that the value takes in a snapshot. */
size_t rdbValueSize(const Object *object);
