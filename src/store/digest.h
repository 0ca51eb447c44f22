/* Fingerprints of data that do not depend on encodings or on the order of tables, to compare two states. */
#pragma once

#include "sha/sha.h"
#include "types/object.h"

/* All zero for nothing. */
typedef struct Digest {
    uint8_t bytes[SHA1_SIZE];
} Digest;

/* The value and its deadline, without the key. A stream's groups count, but not when consumers were seen. */
Digest digestOfValue(const Object *object);
Digest digestOfAllData(void);
