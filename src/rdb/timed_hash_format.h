/* Large hashes with deadlines on their fields, as Redis writes them, and all such hashes as Valkey does.
 * Each is a count and the fields. They differ in how a field gives its deadline:
 *
 *   Redis    Eight bytes before the count give a time that no deadline precedes. A number before each name is
 *            0 for no deadline, or else the milliseconds since that time, plus 1.
 *   Valkey   Eight bytes after each value give the deadline, or -1.
 *
 * Redis writes a small one as eight bytes that repeat the earliest deadline, and the listpack of
 * types/timed_pack.h. */
#pragma once

#include "rdb/format.h"
#include "rdb/reader.h"
#include "rdb/writer.h"
#include "types/object.h"

/* Adds the fields to an empty hash. */
void rdbReadTimedFields(RdbReader *reader, RdbType type, Object *hash);
void rdbWriteTimedFields(RdbWriter *writer, RdbType type, const Object *hash);
