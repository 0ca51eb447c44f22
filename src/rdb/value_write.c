#include "intset/intset.h"
#include "rdb/stream_format.h"
#include "rdb/timed_hash_format.h"
#include "rdb/value.h"
#include "types/list.h"
#include "types/string.h"
#include "types/timed_hash.h"
#include "types/zset.h"

static RdbType typeOfHash(const Object *hash, RdbDialect dialect) {
    if (!objectIsTimedHash(hash) || dialect == RDB_DIALECT_CLASSIC) {
        return membersAreInTable(hash) || objectIsTimedHash(hash) ? RDB_TYPE_HASH : RDB_TYPE_HASH_LISTPACK;
    }
    if (dialect == RDB_DIALECT_VALKEY) {
        return RDB_TYPE_VALKEY_HASH_WITH_DEADLINES;
    }
    return membersAreInTable(hash) ? RDB_TYPE_HASH_WITH_DEADLINES : RDB_TYPE_HASH_LISTPACK_WITH_DEADLINES;
}

RdbType rdbTypeOf(const Object *object, RdbDialect dialect) {
    ObjectEncoding encoding = objectEncoding(object);
    switch (objectType(object)) {
    case OBJECT_LIST:
        return RDB_TYPE_LIST_LISTPACK_NODES;
    case OBJECT_SET: /* sets in a listpack came only with RDB 11 */
        return encoding == ENCODING_INTSET ? RDB_TYPE_SET_INTSET : RDB_TYPE_SET;
    case OBJECT_ZSET:
        return encoding == ENCODING_LISTPACK ? RDB_TYPE_ZSET_LISTPACK : RDB_TYPE_ZSET;
    case OBJECT_HASH:
        return typeOfHash(object, dialect);
    case OBJECT_STREAM:
        return dialect == RDB_DIALECT_REDIS ? rdbTypeOfStream(objectPayload(object))
                                            : RDB_TYPE_STREAM_WITH_COUNTERS;
    default:
        return RDB_TYPE_STRING;
    }
}

static void writeListpack(RdbWriter *writer, const Listpack *pack) {
    rdbWriteString(writer, (Slice){(const char *)pack, listpackBytes(pack)});
}

static void writePacked(RdbWriter *writer, const Object *object) {
    Listpack *framed = objectEncoding(object) == ENCODING_INLINE ? bareToListpack(objectValue(object)) : NULL;
    writeListpack(writer, framed != NULL ? framed : objectPayload(object));
    listpackFree(framed);
}

static void writeListNode(const Listpack *pack, void *context) {
    rdbWriteLength(context, RDB_NODE_PACKED);
    writeListpack(context, pack);
}

static void writeMembers(RdbWriter *writer, const Object *object) {
    rdbWriteLength(writer, membersCount(object));
    MemberIterator iterator = membersIterate(object);
    for (Member member; membersNext(&iterator, &member);) {
        rdbWriteString(writer, member.name);
        if (objectType(object) == OBJECT_HASH) {
            rdbWriteString(writer, member.value);
        }
    }
}

/* Highest score first, as Redis writes them: it loads that order fastest. */
static void writeScoredMembers(RdbWriter *writer, const Object *zset) {
    size_t length = zsetLength(zset);
    rdbWriteLength(writer, length);
    ZsetIterator iterator = zsetIterateSpan(zset, (ZsetSpan){0, length}, true);
    for (ZsetEntry entry; zsetNext(&iterator, &entry);) {
        uint64_t bits;
        memcpy(&bits, &entry.score, sizeof bits);
        rdbWriteString(writer, entry.member);
        rdbWriteFixed(writer, bits, sizeof bits);
    }
}

void rdbWriteValue(RdbWriter *writer, const Object *object, RdbType type) {
    switch (type) {
    case RDB_TYPE_LIST_LISTPACK_NODES:
        rdbWriteLength(writer, listPackCount(object));
        listVisitPacks(object, writeListNode, writer);
        break;
    case RDB_TYPE_SET_INTSET:
        rdbWriteString(writer, (Slice){objectPayload(object), intsetBytes(objectPayload(object))});
        break;
    case RDB_TYPE_SET:
    case RDB_TYPE_HASH:
        writeMembers(writer, object);
        break;
    case RDB_TYPE_ZSET_LISTPACK:
    case RDB_TYPE_HASH_LISTPACK:
        writePacked(writer, object);
        break;
    case RDB_TYPE_HASH_LISTPACK_WITH_DEADLINES:
        rdbWriteFixed(writer, (uint64_t)timedHashEarliest(object), sizeof(int64_t));
        writeListpack(writer, objectPayload(object));
        break;
    case RDB_TYPE_HASH_WITH_DEADLINES:
    case RDB_TYPE_VALKEY_HASH_WITH_DEADLINES:
        rdbWriteTimedFields(writer, type, object);
        break;
    case RDB_TYPE_ZSET:
        writeScoredMembers(writer, object);
        break;
    case RDB_TYPE_STREAM_WITH_COUNTERS:
    case RDB_TYPE_STREAM_WITH_IDEMPOTENCE:
    case RDB_TYPE_STREAM_WITH_RELEASED_ENTRIES:
        rdbWriteStream(writer, type, objectPayload(object));
        break;
    default:
        rdbWriteString(writer, stringValue(object));
        break;
    }
}
