#include "types/string.h"

#include "alloc/alloc.h"
#include "number/number.h"

enum {
    EMBSTR_LIMIT = 44,
    DOUBLING_LIMIT = 1 << 20
};

static RawString *allocateRaw(size_t length) {
    RawString *raw = memAlloc(sizeof(RawString) + length);
    raw->length = length;
    atomic_init(&raw->holders, 1);
    return raw;
}

static RawString *copyToRaw(Slice value) {
    RawString *raw = allocateRaw(value.length);
    memcpy(raw->bytes, value.data, value.length);
    return raw;
}

static Object *bindRaw(Slice key, RawString *raw, int64_t deadline) {
    Slice address = {(const char *)&raw, sizeof(RawString *)};
    return objectAssemble(OBJECT_STRING, ENCODING_RAW, key, address, deadline);
}

Object *stringCreateBound(Slice key, Slice value, int64_t deadline) {
    if (value.length <= OBJECT_INLINE_LIMIT) {
        return objectAssemble(OBJECT_STRING, ENCODING_INLINE, key, value, deadline);
    }
    return bindRaw(key, copyToRaw(value), deadline);
}

Object *stringCreate(Slice value) {
    return stringCreateBound(SLICE(""), value, NO_DEADLINE);
}

Object *stringCreateUnfilled(size_t length) {
    return bindRaw(SLICE(""), allocateRaw(length), NO_DEADLINE);
}

RawString *stringBorrow(const Object *object) {
    RawString *raw = objectPayload(object);
    raw->holders++;
    return raw;
}

void stringRelease(RawString *raw) {
    if (raw->holders == 1 || --raw->holders == 0) {
        memFree(raw);
    }
}

static bool isBorrowed(const Object *object) {
    return objectEncoding(object) == ENCODING_RAW && ((const RawString *)objectPayload(object))->holders > 1;
}

static void takeOwnCopyIfBorrowed(Object *object) {
    if (isBorrowed(object)) {
        RawString *borrowed = objectPayload(object);
        objectSetPayload(object, ENCODING_RAW, copyToRaw(stringValue(object)));
        stringRelease(borrowed);
    }
}

char *stringBytes(Object *object) {
    takeOwnCopyIfBorrowed(object);
    return (char *)stringValue(object).data;
}

bool stringOverwrite(Object *object, Slice value) {
    bool is_inline = objectEncoding(object) == ENCODING_INLINE;
    if (stringValue(object).length != value.length || is_inline != (value.length <= OBJECT_INLINE_LIMIT) ||
        isBorrowed(object)) {
        return false;
    }
    if (value.length > 0) {
        memmove(stringBytes(object), value.data, value.length);
    }
    return true;
}

static Object *makeRaw(Object *object) {
    Object *raw = bindRaw(objectKey(object), copyToRaw(stringValue(object)), objectDeadline(object));
    objectSetAccess(raw, objectAccess(object));
    objectFree(object);
    return raw;
}

Object *stringResize(Object *object, size_t length) {
    if (objectEncoding(object) == ENCODING_INLINE) {
        object = makeRaw(object);
    }
    takeOwnCopyIfBorrowed(object);
    RawString *raw = objectPayload(object);
    if (sizeof(RawString) + length > memUsableSize(raw)) {
        size_t spare = raw->length < DOUBLING_LIMIT ? raw->length / 2 : raw->length / 8;
        raw = memRealloc(raw, sizeof(RawString) + length + spare);
        objectSetPayload(object, ENCODING_RAW, raw);
    }
    if (length > raw->length) {
        memset(raw->bytes + raw->length, 0, length - raw->length);
    }
    raw->length = length;
    return object;
}

const char *stringEncodingName(Slice value) {
    int64_t number;
    if (parseInt64(value, &number)) {
        return "int";
    }
    return value.length <= EMBSTR_LIMIT ? "embstr" : "raw";
}

static void freePayload(Object *object) {
    stringRelease(objectPayload(object));
}

static void *copyPayload(const Object *object) {
    return copyToRaw(stringValue(object));
}

static size_t payloadMemory(const Object *object, size_t samples) {
    (void)samples;
    return memUsableSize(objectPayload(object));
}

static size_t freeEffort(const Object *object) {
    (void)object;
    return 1;
}

const TypeOperations string_operations = {freePayload, copyPayload, payloadMemory, freeEffort};
