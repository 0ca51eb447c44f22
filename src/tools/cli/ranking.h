/* The keys with the highest scores so far, highest first. Of equal ones the earlier stays ahead. */
#pragma once

#include <stdint.h>

#include "base/buffer.h"

typedef struct RankedKey {
    Slice name; /* quoted, and zero-terminated */
    uint64_t score;
    const char *type;
} RankedKey;

/* Set `places`, and zero the rest. */
typedef struct Ranking {
    size_t places;
    size_t count;
    RankedKey *keys;
} Ranking;

/* Returns the key's entry, which lasts until the next call, or NULL if it does not get a new place. */
const RankedKey *rankingOffer(Ranking *ranking, Slice name, uint64_t score, const char *type);

void rankingFree(Ranking *ranking);
