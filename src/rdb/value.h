/* Values in snapshots and in DUMP payloads. */
#pragma once

#include "rdb/format.h"
#include "rdb/reader.h"
#include "rdb/writer.h"
#include "types/object.h"

/* The type byte that announces what rdbWriteValue writes. */
RdbType rdbTypeOf(const Object *object);
void rdbWriteValue(RdbWriter *writer, const Object *object);

/* Returns a fully validated value, or NULL with the reader failed. `type` may be any byte. */
Object *rdbReadValue(RdbReader *reader, unsigned type);

/* Whether it is a list, set, hash or sorted set without elements, which no database may hold. */
bool rdbValueIsEmpty(const Object *object);
