#include "rdb/version.h"

#include <stdio.h>

#include "number/number.h"

bool rdbVersionIsKnown(int version) {
    return version <= RDB_VERSION_NEWEST_OF_REDIS || version == RDB_VERSION_VALKEY;
}

int rdbVersionOfType(RdbType type) {
    switch (type) {
    case RDB_TYPE_VALKEY_HASH_WITH_DEADLINES:
        return RDB_VERSION_VALKEY;
    case RDB_TYPE_HASH_WITH_DEADLINES:
    case RDB_TYPE_HASH_LISTPACK_WITH_DEADLINES:
        return RDB_VERSION_FIELD_DEADLINES;
    case RDB_TYPE_STREAM_WITH_IDEMPOTENCE:
        return RDB_VERSION_IDEMPOTENCE;
    case RDB_TYPE_STREAM_WITH_RELEASED_ENTRIES:
    case RDB_TYPE_ARRAY:
        return RDB_VERSION_RELEASED_ENTRIES;
    default:
        return RDB_VERSION_CLASSIC;
    }
}

/* The shared types never changed their meaning, so any version may hold them. */
bool rdbVersionHasType(int version, unsigned type) {
    int first = rdbVersionOfType((RdbType)type);
    if (first == RDB_VERSION_CLASSIC) {
        return type <= RDB_TYPE_LAST_SHARED;
    }
    return version == RDB_VERSION_VALKEY ? first == RDB_VERSION_VALKEY : first <= version;
}

const char *rdbVersionReaders(int version) {
    switch (version) {
    case RDB_VERSION_FIELD_DEADLINES:
        return "Redis 7.4 or later";
    case RDB_VERSION_IDEMPOTENCE:
        return "Redis 8.6 or later";
    case RDB_VERSION_RELEASED_ENTRIES:
        return "Redis 8.8 or later";
    case RDB_VERSION_VALKEY:
        return "Valkey 9.0 or later";
    default:
        return "Redis 7.0 or later, or Valkey";
    }
}

static bool beginsWith(Slice start, Slice signature) {
    return sliceEquals(slicePrefix(start, signature.length), signature);
}

bool rdbHasSignature(Slice start) {
    return beginsWith(start, SLICE(RDB_SIGNATURE)) || beginsWith(start, SLICE(RDB_VALKEY_SIGNATURE));
}

void rdbFormatHeader(char header[static RDB_HEADER_SIZE + 1], int version) {
    const char *signature = version == RDB_VERSION_VALKEY ? RDB_VALKEY_SIGNATURE : RDB_SIGNATURE;
    snprintf(header, RDB_HEADER_SIZE + 1, "%s%0*d", signature, RDB_HEADER_SIZE - (int)strlen(signature),
             version);
}

bool rdbParseHeader(Slice bytes, RdbHeader *header) {
    header->is_of_valkey = beginsWith(bytes, SLICE(RDB_VALKEY_SIGNATURE));
    size_t start = strlen(header->is_of_valkey ? RDB_VALKEY_SIGNATURE : RDB_SIGNATURE);
    uint64_t version;
    if (!rdbHasSignature(bytes) ||
        !parseUint64((Slice){bytes.data + start, bytes.length - start}, &version)) {
        return false;
    }
    header->version = (int)version;
    return true;
}
