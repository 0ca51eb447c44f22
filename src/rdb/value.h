/* Values in snapshots and in DUMP payloads. */
#pragma once

#include "config/settings/rdb.h"
#include "rdb/format.h"
#include "rdb/reader.h"
#include "rdb/writer.h"
#include "types/object.h"

/* The oldest type that holds the value, or as much of it as the dialect can. It decides the version of the
 * payload or snapshot (rdbVersionOfType), and is asked of every value before a snapshot, so it must be quick.
 */
RdbType rdbTypeOf(const Object *object, RdbDialect dialect);
/* `type` is what rdbTypeOf gave. */
void rdbWriteValue(RdbWriter *writer, const Object *object, RdbType type);

/* Returns a fully validated value, or NULL with the reader failed. `type` may be any byte. */
Object *rdbReadValue(RdbReader *reader, unsigned type);

/* Reads the ID that a module's data begins with, and fails with a sentence that begins with `subject`. */
void rdbRefuseModuleData(RdbReader *reader, const char *subject);

/* Whether it is a list, set, hash or sorted set without elements, which no database may hold. */
bool rdbValueIsEmpty(const Object *object);
