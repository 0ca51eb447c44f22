/* String values. A short one lies inside its object; a long or growing one has its own allocation.
 * Numbers are kept as their text. */
#pragma once

#include <stdatomic.h>

#include "types/object.h"

typedef struct RawString {
    size_t length;
    atomic_size_t holders; /* its object, which a thread may free, and the replies that have borrowed it */
    char bytes[];
} RawString;

Object *stringCreate(Slice value);

/* As stringCreate, but already bound to a key, which saves the store a copy. */
Object *stringCreateBound(Slice key, Slice value, int64_t deadline);

/* A raw string of `length` bytes that the caller fills through stringBytes. */
Object *stringCreateUnfilled(size_t length);

/* Valid until the object is changed or freed. */
static inline Slice stringValue(const Object *object) {
    if (objectEncoding(object) == ENCODING_INLINE) {
        return (Slice){objectValueBytes(object), object->value_length};
    }
    const RawString *raw = objectPayload(object);
    return (Slice){raw->bytes, raw->length};
}

/* The same bytes, to be changed in place. If they are borrowed, the object first takes a copy. */
char *stringBytes(Object *object);

/* Keeps the bytes of a raw string as they are until stringRelease, whatever becomes of its object. */
RawString *stringBorrow(const Object *object);
void stringRelease(RawString *raw);

/* Replaces the value where it lies, if that wastes no room. Returns whether it did. */
bool stringOverwrite(Object *object, Slice value);

/* Makes the string raw and `length` bytes long; new bytes are zero. Repeated growth takes amortised
 * constant time. May move the object, so use dbResizeString for one in a database. */
Object *stringResize(Object *object, size_t length);

/* What Redis would call the encoding of a freshly set value. */
const char *stringEncodingName(Slice value);
