/* Where the memory goes, for INFO and MEMORY. */
#pragma once

#include "dispatch/command.h"

typedef struct MemoryReport {
    size_t used;
    size_t held; /* by the allocator, used or not */
    size_t resident;
    size_t peak;
    size_t startup;
    size_t normal_clients;
    size_t replica_clients;
    size_t aof_buffer;
    size_t replication_buffers;
    size_t uncounted; /* for eviction */
    size_t overhead;  /* all that is not the data itself */
    size_t dataset;
    size_t keys;
} MemoryReport;

MemoryReport memoryReport(void);
void memoryNoteStartup(void);
void memoryNotePeak(void);
void memoryResetPeak(void);

static inline double memoryRatio(size_t part, size_t whole) {
    return whole > 0 ? (double)part / (double)whole : 0;
}

extern const CommandFamily memory_commands;
