/* A value, and in a database also its key, in one allocation:
 *
 *   header | key | a short string or hash, or the payload's address | deadline, if it has one
 *
 * An object that is in no database has an empty key and no deadline. */
#pragma once

#include <stdint.h>

#include "base/slice.h"

typedef enum ObjectType {
    OBJECT_STRING,
    OBJECT_LIST,
    OBJECT_SET,
    OBJECT_ZSET,
    OBJECT_HASH,
    OBJECT_STREAM,
    OBJECT_TYPE_COUNT,
} ObjectType;

typedef enum ObjectEncoding {
    ENCODING_INLINE, /* a string or hash inside the object, which has no payload */
    ENCODING_RAW,    /* a string in an allocation of its own */
    ENCODING_LISTPACK,
    ENCODING_INTSET,
    ENCODING_HASHTABLE,
    ENCODING_QUICKLIST,
    ENCODING_BTREE,
    ENCODING_STREAM,
    /* Hashes with deadlines on fields (types/timed_hash.h). These come last. */
    ENCODING_TIMED_LISTPACK,
    ENCODING_TIMED_TABLE,
} ObjectEncoding;

enum {
    OBJECT_INLINE_LIMIT = UINT8_MAX,
    OBJECT_LONG_KEY = UINT8_MAX, /* as key_length: the real length precedes the key */
    OBJECT_ACCESS_BITS = 24,
    OBJECT_USUAL_SAMPLES = 5, /* for objectMemory */
};

#define NO_DEADLINE INT64_C(-1)

/* Use the functions below, not the fields. */
typedef struct Object {
    uint8_t type : 3;
    uint8_t encoding : 4;
    uint8_t has_deadline : 1;
    uint8_t access[OBJECT_ACCESS_BITS / 8];
    uint8_t key_length;
    uint8_t value_length;
    char bytes[];
} Object;

/* What each type defines, so that objects can be handled without knowing their type. */
typedef struct TypeOperations {
    /* May run on the lazy-free thread. */
    void (*free_payload)(Object *object);
    /* A deep copy in the same encoding. */
    void *(*copy_payload)(const Object *object);
    /* The payload's bytes, estimated from `samples` elements, or from all if that is 0. */
    size_t (*payload_memory)(const Object *object, size_t samples);
    /* About how many allocations freeing it takes. */
    size_t (*free_effort)(const Object *object);
} TypeOperations;

extern const TypeOperations string_operations;
extern const TypeOperations list_operations;
extern const TypeOperations set_operations;
extern const TypeOperations zset_operations;
extern const TypeOperations hash_operations;
extern const TypeOperations stream_operations;

/* The object owns the payload. */
Object *objectCreate(ObjectType type, ObjectEncoding encoding, void *payload);
void objectFree(Object *object);

/* A deep copy of the value, without key or deadline. */
Object *objectCopy(const Object *object);
size_t objectMemory(const Object *object, size_t samples);
size_t objectFreeEffort(const Object *object);

/* Whether the payload is one allocation that only the object points to, so that it can be moved. */
bool objectHasFlatPayload(const Object *object);

/* The names that TYPE and OBJECT ENCODING give. */
const char *objectTypeName(ObjectType type);
const char *objectEncodingName(const Object *object);

static inline ObjectType objectType(const Object *object) {
    return (ObjectType)object->type;
}

static inline ObjectEncoding objectEncoding(const Object *object) {
    return (ObjectEncoding)object->encoding;
}

static inline bool objectIsTimedHash(const Object *object) {
    return objectEncoding(object) >= ENCODING_TIMED_LISTPACK;
}

static inline Slice objectKey(const Object *object) {
    if (object->key_length != OBJECT_LONG_KEY) {
        return (Slice){object->bytes, object->key_length};
    }
    size_t length;
    memcpy(&length, object->bytes, sizeof length);
    return (Slice){object->bytes + sizeof length, length};
}

/* The bytes after the key. */
static inline char *objectValueBytes(const Object *object) {
    Slice key = objectKey(object);
    return (char *)key.data + key.length;
}

static inline Slice objectValue(const Object *object) {
    return (Slice){objectValueBytes(object), object->value_length};
}

static inline void *objectPayload(const Object *object) {
    void *payload;
    memcpy(&payload, objectValueBytes(object), sizeof payload);
    return payload;
}

/* Records that the payload has moved or was converted. The old one is not freed. */
static inline void objectSetPayload(Object *object, ObjectEncoding encoding, void *payload) {
    object->encoding = encoding;
    memcpy(objectValueBytes(object), &payload, sizeof payload);
}

/* In Unix milliseconds, or NO_DEADLINE. */
static inline int64_t objectDeadline(const Object *object) {
    int64_t deadline = NO_DEADLINE;
    if (object->has_deadline) {
        memcpy(&deadline, objectValueBytes(object) + object->value_length, sizeof deadline);
    }
    return deadline;
}

/* The bits in which the store keeps the time or frequency of use. */
static inline uint32_t objectAccess(const Object *object) {
    return object->access[0] | (uint32_t)object->access[1] << 8 | (uint32_t)object->access[2] << 16;
}

static inline void objectSetAccess(Object *object, uint32_t access) {
    object->access[0] = (uint8_t)access;
    object->access[1] = (uint8_t)(access >> 8);
    object->access[2] = (uint8_t)(access >> 16);
}

/* For the store and the string type, which lay objects out. */

/* `value` is what goes after the key: an inline value, or the bytes of the payload's address. */
Object *objectAssemble(ObjectType type, ObjectEncoding encoding, Slice key, Slice value, int64_t deadline);

/* The same value under another key and deadline. `object` is used up, and `key` may point into it.
 * A hash that is short enough becomes inline. */
Object *objectRebind(Object *object, Slice key, int64_t deadline);

/* Each may move the object. `value` is as for objectAssemble, and the old payload is not freed. */
Object *objectSetValue(Object *object, ObjectEncoding encoding, Slice value);
Object *objectSetDeadline(Object *object, int64_t deadline);
