#include "types/object.h"

#include "alloc/alloc.h"
#include "listpack/bare.h"
#include "types/string.h"

_Static_assert((int)BARE_MAX_BYTES <= OBJECT_INLINE_LIMIT, "a bare listpack fits an object");

static const TypeOperations *const operations[OBJECT_TYPE_COUNT] = {
    [OBJECT_STRING] = &string_operations, [OBJECT_LIST] = &list_operations,
    [OBJECT_SET] = &set_operations,       [OBJECT_ZSET] = &zset_operations,
    [OBJECT_HASH] = &hash_operations,     [OBJECT_STREAM] = &stream_operations,
};

static char *put(char *at, const void *bytes, size_t length) {
    if (length > 0) {
        memcpy(at, bytes, length);
    }
    return at + length;
}

Object *objectAssemble(ObjectType type, ObjectEncoding encoding, Slice key, Slice value, int64_t deadline) {
    bool is_long = key.length >= OBJECT_LONG_KEY;
    bool has_deadline = deadline != NO_DEADLINE;
    size_t length_size = is_long ? sizeof key.length : 0;
    size_t deadline_size = has_deadline ? sizeof deadline : 0;
    Object *object = memAlloc(sizeof(Object) + length_size + key.length + value.length + deadline_size);
    *object = (Object){
        .type = type,
        .encoding = encoding,
        .has_deadline = has_deadline,
        .key_length = is_long ? OBJECT_LONG_KEY : (uint8_t)key.length,
        .value_length = (uint8_t)value.length,
    };
    char *at = put(object->bytes, &key.length, length_size);
    at = put(at, key.data, key.length);
    at = put(at, value.data, value.length);
    put(at, &deadline, deadline_size);
    return object;
}

Object *objectCreate(ObjectType type, ObjectEncoding encoding, void *payload) {
    return objectAssemble(type, encoding, SLICE(""), (Slice){(const char *)&payload, sizeof payload},
                          NO_DEADLINE);
}

Object *objectRebind(Object *object, Slice key, int64_t deadline) {
    ObjectEncoding encoding = objectEncoding(object);
    Slice value = objectValue(object);
    BareDraft draft;
    if (objectType(object) == OBJECT_HASH && encoding == ENCODING_LISTPACK &&
        bareFromListpack(&draft, objectPayload(object))) {
        listpackFree(objectPayload(object));
        encoding = ENCODING_INLINE;
        value = bareOfDraft(&draft);
    }
    Object *bound = objectAssemble(objectType(object), encoding, key, value, deadline);
    objectSetAccess(bound, objectAccess(object));
    memFree(object);
    return bound;
}

Object *objectSetValue(Object *object, ObjectEncoding encoding, Slice value) {
    if (value.length != object->value_length) {
        int64_t deadline = objectDeadline(object);
        size_t head = (size_t)(objectValueBytes(object) - (char *)object);
        object = memRealloc(object, head + value.length + (object->has_deadline ? sizeof deadline : 0));
        object->value_length = (uint8_t)value.length;
        object = objectSetDeadline(object, deadline);
    }
    object->encoding = encoding;
    memcpy(objectValueBytes(object), value.data, value.length);
    return object;
}

Object *objectSetDeadline(Object *object, int64_t deadline) {
    if (object->has_deadline != (deadline != NO_DEADLINE)) {
        return objectRebind(object, objectKey(object), deadline);
    }
    if (object->has_deadline) {
        memcpy(objectValueBytes(object) + object->value_length, &deadline, sizeof deadline);
    }
    return object;
}

static bool hasPayload(const Object *object) {
    return objectEncoding(object) != ENCODING_INLINE;
}

void objectFree(Object *object) {
    if (object != NULL && hasPayload(object)) {
        operations[object->type]->free_payload(object);
    }
    memFree(object);
}

Object *objectCopy(const Object *object) {
    if (!hasPayload(object)) {
        return objectAssemble(objectType(object), ENCODING_INLINE, SLICE(""), objectValue(object),
                              NO_DEADLINE);
    }
    return objectCreate(objectType(object), objectEncoding(object),
                        operations[object->type]->copy_payload(object));
}

size_t objectMemory(const Object *object, size_t samples) {
    size_t payload = hasPayload(object) ? operations[object->type]->payload_memory(object, samples) : 0;
    return memUsableSize(object) + payload;
}

size_t objectFreeEffort(const Object *object) {
    return hasPayload(object) ? operations[object->type]->free_effort(object) : 1;
}

bool objectHasFlatPayload(const Object *object) {
    ObjectEncoding encoding = objectEncoding(object);
    return encoding == ENCODING_RAW || encoding == ENCODING_LISTPACK || encoding == ENCODING_INTSET ||
           encoding == ENCODING_TIMED_LISTPACK;
}

const char *objectTypeName(ObjectType type) {
    static const char *const names[OBJECT_TYPE_COUNT] = {
        [OBJECT_STRING] = "string", [OBJECT_LIST] = "list", [OBJECT_SET] = "set",
        [OBJECT_ZSET] = "zset",     [OBJECT_HASH] = "hash", [OBJECT_STREAM] = "stream",
    };
    return names[type];
}

const char *objectEncodingName(const Object *object) {
    static const char *const names[] = {
        [ENCODING_INLINE] = "listpack",
        [ENCODING_RAW] = "raw",
        [ENCODING_LISTPACK] = "listpack",
        [ENCODING_INTSET] = "intset",
        [ENCODING_HASHTABLE] = "hashtable",
        [ENCODING_QUICKLIST] = "quicklist",
        [ENCODING_BTREE] = "skiplist",
        [ENCODING_STREAM] = "stream",
        [ENCODING_TIMED_LISTPACK] = "listpackex",
        [ENCODING_TIMED_TABLE] = "hashtable",
    };
    bool is_short_string = objectType(object) == OBJECT_STRING && !hasPayload(object);
    return is_short_string ? stringEncodingName(stringValue(object)) : names[objectEncoding(object)];
}
