/* Settings of eviction, expiry and lazy freeing. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

typedef enum {
    MAXMEMORY_NOEVICTION,
    MAXMEMORY_VOLATILE_LRU,
    MAXMEMORY_VOLATILE_LFU,
    MAXMEMORY_VOLATILE_RANDOM,
    MAXMEMORY_VOLATILE_TTL,
    MAXMEMORY_ALLKEYS_LRU,
    MAXMEMORY_ALLKEYS_LFU,
    MAXMEMORY_ALLKEYS_RANDOM,
    MAXMEMORY_VOLATILE_LRM,
    MAXMEMORY_ALLKEYS_LRM,
} MaxmemoryPolicy;

/* A number of bytes, or a percentage of maxmemory. Zero means no limit. */
typedef struct {
    size_t amount;
    bool is_percentage;
} BytesOrPercentage;

typedef struct {
    size_t maxmemory; /* 0: no limit */
    MaxmemoryPolicy maxmemory_policy;
    int maxmemory_samples;
    int maxmemory_eviction_tenacity; /* 0 to 100 */
    BytesOrPercentage maxmemory_clients;
    int lfu_log_factor;
    int lfu_decay_time;       /* minutes */
    int active_expire_effort; /* 1 to 10 */
    bool lazyfree_lazy_eviction;
    bool lazyfree_lazy_expire;
    bool lazyfree_lazy_server_del;
    bool lazyfree_lazy_user_del;
    bool lazyfree_lazy_user_flush;
    bool disable_thp;
} MemorySettings;

extern MemorySettings memory_settings;

static inline bool maxmemoryPolicyIsLfu(MaxmemoryPolicy policy) {
    return policy == MAXMEMORY_VOLATILE_LFU || policy == MAXMEMORY_ALLKEYS_LFU;
}

static inline bool maxmemoryPolicyIsLru(MaxmemoryPolicy policy) {
    return policy == MAXMEMORY_VOLATILE_LRU || policy == MAXMEMORY_ALLKEYS_LRU;
}

/* Least recently modified: reads do not keep a key. */
static inline bool maxmemoryPolicyIsLrm(MaxmemoryPolicy policy) {
    return policy >= MAXMEMORY_VOLATILE_LRM;
}
