/* The functions here return what they have built even when the reader has failed; rdbReadValue frees it. */
#include <math.h>

#include "rdb/old_encodings.h"
#include "rdb/stream_format.h"
#include "rdb/timed_hash_format.h"
#include "rdb/value.h"
#include "rdb/version.h"
#include "types/list.h"
#include "types/set.h"
#include "types/string.h"
#include "types/timed_hash.h"
#include "types/zset.h"

/* The least that an element takes in the input, but for the one empty string that a collection may hold. */
enum {
    SMALLEST_ELEMENT = 2
};

/* In place of the length of a score that is written as text. */
enum {
    TEXT_SCORE_NAN = 253,
    TEXT_SCORE_INFINITY = 254,
    TEXT_SCORE_MINUS_INFINITY = 255,
};

typedef enum PackFormat {
    PACK_LISTPACK,
    PACK_ZIPLIST,
    PACK_ZIPMAP,
} PackFormat;

static Listpack *readPack(RdbReader *reader, PackFormat format) {
    static const char *const names[] = {"listpack", "ziplist", "zipmap"};
    Slice bytes = rdbReadString(reader);
    Listpack *pack = format == PACK_LISTPACK  ? listpackFromBytes(bytes.data, bytes.length)
                     : format == PACK_ZIPLIST ? listpackFromZiplist(bytes)
                                              : listpackFromZipmap(bytes);
    if (pack == NULL) {
        rdbFail(reader, "a %s is malformed", names[format]);
    }
    return pack;
}

static Object *readPacked(RdbReader *reader, PackFormat format, Object *(*adopt)(Listpack *pack)) {
    Listpack *pack = readPack(reader, format);
    Object *object = pack != NULL ? adopt(pack) : NULL;
    if (object == NULL) {
        rdbFail(
            reader,
            "the elements of a compact value repeat, are out of order, or lack a value, score or deadline");
    }
    return object;
}

static void readListElement(RdbReader *reader, Object *list) {
    Slice element = rdbReadString(reader);
    if (element.length > LIST_MAX_ELEMENT_BYTES) {
        rdbFail(reader, "a list element of %zu bytes is above the limit of 2 GB", element.length);
    } else {
        listPush(list, LIST_TAIL, element);
    }
}

static void readListPack(RdbReader *reader, PackFormat format, Object *list) {
    Listpack *pack = readPack(reader, format);
    if (pack != NULL) {
        listAdoptListpack(list, pack);
    }
}

static void readListNode(RdbReader *reader, Object *list) {
    uint64_t kind = rdbReadLength(reader);
    if (kind == RDB_NODE_PLAIN) {
        readListElement(reader, list);
    } else if (kind == RDB_NODE_PACKED) {
        readListPack(reader, PACK_LISTPACK, list);
    } else {
        rdbFail(reader, "a list node is of an unknown kind");
    }
}

static Object *readList(RdbReader *reader, RdbType type) {
    Object *list = listCreate();
    uint64_t parts = type == RDB_TYPE_LIST_ZIPLIST ? 1 : rdbReadLength(reader);
    for (; parts > 0 && !reader->failed; parts--) {
        if (type == RDB_TYPE_LIST) {
            readListElement(reader, list);
        } else if (type == RDB_TYPE_LIST_LISTPACK_NODES) {
            readListNode(reader, list);
        } else {
            readListPack(reader, PACK_ZIPLIST, list);
        }
    }
    return list;
}

static Object *readSet(RdbReader *reader) {
    uint64_t left = rdbReadLength(reader);
    if (left == 0) {
        return setCreate();
    }
    size_t expected = rdbPlausibleCount(reader, left, SMALLEST_ELEMENT);
    Object *set = NULL;
    for (; left > 0 && !reader->failed; left--) {
        Slice member = rdbReadString(reader);
        if (set == NULL) {
            set = setCreateFor(member, expected);
        }
        if (!setAdd(set, member)) {
            rdbFail(reader, "a member of a set repeats");
        }
    }
    return set;
}

static Object *readIntset(RdbReader *reader) {
    Slice bytes = rdbReadString(reader);
    Intset *integers = intsetFromBytes(bytes.data, bytes.length);
    if (integers == NULL) {
        rdbFail(reader, "an integer set is malformed");
        return NULL;
    }
    return setAdoptIntset(integers);
}

static Object *readHash(RdbReader *reader) {
    uint64_t left = rdbReadLength(reader);
    Object *hash = hashCreate();
    hashReserve(hash, rdbPlausibleCount(reader, left, SMALLEST_ELEMENT));
    for (; left > 0 && !reader->failed; left--) {
        Slice field = rdbReadHeldString(reader);
        if (!hashSet(hash, field, rdbReadString(reader))) {
            rdbFail(reader, "a field of a hash repeats");
        }
    }
    return hash;
}

static Object *readTimedHash(RdbReader *reader, RdbType type) {
    if (type == RDB_TYPE_HASH_LISTPACK_WITH_DEADLINES) {
        rdbReadFixed(reader, sizeof(int64_t)); /* the earliest deadline, which Redis lets go stale */
        return readPacked(reader, PACK_LISTPACK, timedHashAdoptListpack);
    }
    Object *hash = hashCreate();
    rdbReadTimedFields(reader, type, hash);
    return hash;
}

/* Both forms give NaN for a score that is not a number. */
static double readTextScore(RdbReader *reader) {
    uint8_t size = rdbReadByte(reader);
    if (size >= TEXT_SCORE_NAN) {
        return size == TEXT_SCORE_INFINITY ? INFINITY : size == TEXT_SCORE_MINUS_INFINITY ? -INFINITY : NAN;
    }
    const uint8_t *text = rdbReadBytes(reader, size);
    double score;
    return text != NULL && parseDouble((Slice){(const char *)text, size}, &score) ? score : NAN;
}

static double readBinaryScore(RdbReader *reader) {
    int64_t bits = rdbReadFixed(reader, sizeof bits);
    double score;
    memcpy(&score, &bits, sizeof score);
    return score;
}

static Object *readZset(RdbReader *reader, double (*read_score)(RdbReader *reader)) {
    uint64_t left = rdbReadLength(reader);
    Object *zset = zsetCreate(rdbPlausibleCount(reader, left, 2 * SMALLEST_ELEMENT));
    for (; left > 0 && !reader->failed; left--) {
        Slice member = rdbReadHeldString(reader);
        double score = read_score(reader);
        if (isnan(score)) {
            rdbFail(reader, "a score is not a number");
        } else if (!zsetAdd(zset, member, score)) {
            rdbFail(reader, "a member of a sorted set repeats");
        }
    }
    return zset;
}

static Object *readStream(RdbReader *reader, RdbType type) {
    Stream *stream = streamCreate();
    rdbReadStream(reader, type, stream);
    return objectCreate(OBJECT_STREAM, ENCODING_STREAM, stream);
}

/* A module's ID is its name, as nine characters of six bits, and ten bits of version. */
void rdbRefuseModuleData(RdbReader *reader, const char *subject) {
    static const char alphabet[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_";
    uint64_t id = rdbReadLength(reader);
    char name[10] = "";
    for (unsigned i = 0; i < 9; i++) {
        name[i] = alphabet[(id >> (58 - 6 * i)) & 63];
    }
    if (strcmp(name, "vectorset") == 0) {
        RDB_REFUSE(reader, "the value is a vector set, which Redoubt lacks");
    } else {
        RDB_REFUSE(reader, "%s of the module type %s, and Redoubt has no modules", subject, name);
    }
}

static void refuseType(RdbReader *reader, unsigned type) {
    if (type == RDB_TYPE_MODULE || type == RDB_TYPE_MODULE_DRAFT) {
        rdbRefuseModuleData(reader, "the value is");
    } else if (type == RDB_TYPE_ARRAY && rdbVersionHasType(reader->version, type)) {
        RDB_REFUSE(reader, "the value is an array, which Redoubt lacks");
    } else {
        rdbFail(reader, "%u is not a known value type in RDB version %d", type, reader->version);
    }
}

static Object *readAnyType(RdbReader *reader, unsigned type) {
    switch (type) {
    case RDB_TYPE_STRING:
        return stringCreate(rdbReadString(reader));
    case RDB_TYPE_LIST:
    case RDB_TYPE_LIST_ZIPLIST:
    case RDB_TYPE_LIST_ZIPLIST_NODES:
    case RDB_TYPE_LIST_LISTPACK_NODES:
        return readList(reader, type);
    case RDB_TYPE_SET:
        return readSet(reader);
    case RDB_TYPE_SET_INTSET:
        return readIntset(reader);
    case RDB_TYPE_SET_LISTPACK:
        return readPacked(reader, PACK_LISTPACK, setAdoptListpack);
    case RDB_TYPE_HASH:
        return readHash(reader);
    case RDB_TYPE_HASH_ZIPMAP:
        return readPacked(reader, PACK_ZIPMAP, hashAdoptListpack);
    case RDB_TYPE_HASH_ZIPLIST:
        return readPacked(reader, PACK_ZIPLIST, hashAdoptListpack);
    case RDB_TYPE_HASH_LISTPACK:
        return readPacked(reader, PACK_LISTPACK, hashAdoptListpack);
    case RDB_TYPE_HASH_WITH_DEADLINES:
    case RDB_TYPE_HASH_LISTPACK_WITH_DEADLINES:
    case RDB_TYPE_VALKEY_HASH_WITH_DEADLINES:
        return readTimedHash(reader, type);
    case RDB_TYPE_ZSET_TEXT_SCORES:
        return readZset(reader, readTextScore);
    case RDB_TYPE_ZSET:
        return readZset(reader, readBinaryScore);
    case RDB_TYPE_ZSET_ZIPLIST:
        return readPacked(reader, PACK_ZIPLIST, zsetFromListpack);
    case RDB_TYPE_ZSET_LISTPACK:
        return readPacked(reader, PACK_LISTPACK, zsetFromListpack);
    case RDB_TYPE_STREAM:
    case RDB_TYPE_STREAM_WITH_COUNTERS:
    case RDB_TYPE_STREAM_WITH_ACTIVE_TIMES:
    case RDB_TYPE_STREAM_WITH_IDEMPOTENCE:
    case RDB_TYPE_STREAM_WITH_RELEASED_ENTRIES:
        return readStream(reader, type);
    default:
        refuseType(reader, type);
        return NULL;
    }
}

Object *rdbReadValue(RdbReader *reader, unsigned type) {
    if (!rdbVersionHasType(reader->version, type)) {
        refuseType(reader, type);
        return NULL;
    }
    Object *object = readAnyType(reader, type);
    if (reader->failed && object != NULL) {
        objectFree(object);
        return NULL;
    }
    return object;
}

bool rdbValueIsEmpty(const Object *object) {
    switch (objectType(object)) {
    case OBJECT_LIST:
        return listLength(object) == 0;
    case OBJECT_SET:
    case OBJECT_HASH:
        return membersCount(object) == 0;
    case OBJECT_ZSET:
        return zsetLength(object) == 0;
    default:
        return false;
    }
}
