/* The versions of the RDB format, and which types of value each has.
 *
 * Redis and Valkey share versions up to 11. After that Redis counts on from 12 and Valkey from 80, each
 * refuses the other's, and they give the same type numbers different meanings. So a version also names a
 * dialect. */
#pragma once

#include <stdbool.h>

#include "base/slice.h"
#include "rdb/format.h"

enum {
    RDB_VERSION_FIRST_CHECKSUM = 5,
    RDB_VERSION_CLASSIC = 10,          /* Redis 7.0. Nothing older is written. */
    RDB_VERSION_FIELD_DEADLINES = 12,  /* Redis 7.4 */
    RDB_VERSION_IDEMPOTENCE = 13,      /* Redis 8.6 */
    RDB_VERSION_RELEASED_ENTRIES = 14, /* Redis 8.8 */
    RDB_VERSION_NEWEST_OF_REDIS = RDB_VERSION_RELEASED_ENTRIES,
    RDB_VERSION_VALKEY = 80, /* Valkey 9.0 */
};

bool rdbVersionIsKnown(int version);

/* The oldest version that we would write and that has the type. */
int rdbVersionOfType(RdbType type);

/* False if the number means nothing, or something else, in that version. */
bool rdbVersionHasType(int version, unsigned type);

/* Which servers read a version that we write, as in "Redis 7.4 or later". */
const char *rdbVersionReaders(int version);

/* Whether a file that starts with these bytes (6 suffice) claims to be a snapshot. */
bool rdbHasSignature(Slice start);

void rdbFormatHeader(char header[static RDB_HEADER_SIZE + 1], int version);

typedef struct RdbHeader {
    bool is_of_valkey;
    int version;
} RdbHeader;

/* Fails unless the RDB_HEADER_SIZE bytes are a signature and a number. */
bool rdbParseHeader(Slice bytes, RdbHeader *header);
