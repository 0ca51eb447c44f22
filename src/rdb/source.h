/* Where the bytes of a snapshot come from, and how a refusal is reported. */
#pragma once

#include <stdbool.h>
#include <stdint.h>
#include <sys/types.h>

#include "base/slice.h"

typedef struct RdbSource {
    /* Returns how many bytes it stored, 0 at the end, or -1 with errno set. It may be asked for bytes past
     * the end of the snapshot. When NULL, the whole input is `memory`. */
    ssize_t (*read)(void *context, void *data, size_t capacity);
    void *context;
    Slice memory;
    /* How many bytes `read` can deliver at most, or 0 if that is unknown. It bounds what a length or a resize
     * hint in the input may allocate. */
    uint64_t size;
} RdbSource;

typedef struct RdbError {
    uint64_t offset;     /* from the start of the input */
    char message[512];   /* one printable line: the cause, and the key if one was being read */
    bool is_unsupported; /* no sign of damage: a later version, a type that we lack, too many databases */
} RdbError;
