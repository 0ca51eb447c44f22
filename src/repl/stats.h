#pragma once

#include <stdint.h>

typedef struct ReplStats {
    uint64_t full_syncs;
    uint64_t partial_syncs;
    uint64_t refused_partial_syncs;
    uint64_t input_bytes;
    uint64_t output_bytes;
    uint64_t failed_commands;
} ReplStats;

extern ReplStats repl_stats;
