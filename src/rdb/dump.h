/* The payloads of DUMP, RESTORE and MIGRATE. */
#pragma once

#include "base/buffer.h"
#include "config/settings/rdb.h"
#include "rdb/payload.h"
#include "rdb/source.h"
#include "types/object.h"

/* Appends a payload of the oldest version that holds the value, and returns that version. */
int rdbDumpValue(const Object *object, RdbDialect dialect, Buffer *payload);

/* Returns NULL unless the body is exactly one sound value that is not empty. `error` has a message at least
 * where it says that the value is unsupported. */
Object *rdbRestoreValue(RdbPayload payload, RdbError *error);

/* The bytes that the value takes in a snapshot. */
size_t rdbValueSize(const Object *object);
