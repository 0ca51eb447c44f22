/* Holds the server to maxmemory: when to evict, and when to refuse. store/evict.h picks the keys. */
#pragma once

#include <stddef.h>
#include <stdint.h>

void maxmemoryApplySettings(void);

/* The bytes that must not cause evictions. Evicting fills the log's and the replicas' buffers, so counting
 * those would cause more. */
size_t maxmemoryUncounted(void);

typedef struct MaxmemoryStats {
    uint64_t current_exceeded_ms;
    uint64_t total_exceeded_ms;
} MaxmemoryStats;

MaxmemoryStats maxmemoryStats(void);
void maxmemoryResetStats(void);
