#pragma once

#include <stdint.h>

typedef struct NetStats {
    uint64_t connections_received;
    uint64_t connections_rejected;
    uint64_t input_bytes;
    uint64_t output_bytes;
    uint64_t reads;
    uint64_t writes;
    uint64_t query_limit_disconnections;
    uint64_t output_limit_disconnections;
    uint64_t evicted_clients;
} NetStats;

extern NetStats net_stats;
