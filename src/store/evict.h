/* Removing keys to stay within maxmemory, by the configured policy. */
#pragma once

#include <stddef.h>
#include <stdint.h>

typedef enum EvictOutcome {
    EVICT_DONE,
    EVICT_UNFINISHED, /* its time ran out */
    EVICT_IMPOSSIBLE, /* the policy allows no more keys to go */
} EvictOutcome;

/* Evicts until `bytes` are freed, for as long as maxmemory-eviction-tenacity allows. */
EvictOutcome evictKeys(size_t bytes);

extern uint64_t evicted_key_count;
