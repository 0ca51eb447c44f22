#pragma once

#include <stdint.h>

#include "base/slice.h"

/* FNV-1a. A CRC would not do: a snapshot ends in its own, so all those of one length would look the same. */
static inline uint64_t fingerprintAdd(uint64_t hash, Slice bytes) {
    for (size_t i = 0; i < bytes.length; i++) {
        hash = (hash ^ (unsigned char)bytes.data[i]) * 0x100000001b3U;
    }
    return hash;
}
