/* A member of a large set or hash, in one allocation: its name and, in a hash, its value.
 * Each is one byte of length and the bytes. A length of 255 says that the real one follows as a size_t. */
#pragma once

#include <stdint.h>

#include "alloc/alloc.h"
#include "base/slice.h"

enum {
    ENTRY_LONG_TEXT = UINT8_MAX
};

static inline size_t entryTextBytes(Slice text) {
    return 1 + (text.length < ENTRY_LONG_TEXT ? 0 : sizeof text.length) + text.length;
}

/* Returns the end of what it wrote. */
static inline char *entryWriteText(char *out, Slice text) {
    *out++ = (char)(text.length < ENTRY_LONG_TEXT ? text.length : ENTRY_LONG_TEXT);
    if (text.length >= ENTRY_LONG_TEXT) {
        memcpy(out, &text.length, sizeof text.length);
        out += sizeof text.length;
    }
    if (text.length > 0) {
        memcpy(out, text.data, text.length);
    }
    return out + text.length;
}

static inline Slice entryReadText(const char *bytes) {
    size_t length = (uint8_t)bytes[0];
    if (length != ENTRY_LONG_TEXT) {
        return (Slice){bytes + 1, length};
    }
    memcpy(&length, bytes + 1, sizeof length);
    return (Slice){bytes + 1 + sizeof length, length};
}

static inline Slice entryName(const void *entry) {
    return entryReadText(entry);
}

static inline Slice entryValue(const void *entry) {
    Slice name = entryName(entry);
    return entryReadText(name.data + name.length);
}

static inline void *entryOfName(Slice name) {
    char *entry = memAlloc(entryTextBytes(name));
    entryWriteText(entry, name);
    return entry;
}

static inline void *entryOfPair(Slice name, Slice value) {
    char *entry = memAlloc(entryTextBytes(name) + entryTextBytes(value));
    entryWriteText(entryWriteText(entry, name), value);
    return entry;
}
