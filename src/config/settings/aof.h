/* Settings of the append-only file. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

typedef enum {
    AOF_FSYNC_NO,
    AOF_FSYNC_EVERYSEC,
    AOF_FSYNC_ALWAYS
} AofFsyncPolicy;

typedef enum {
    AOF_RESERVE_AUTO,
    AOF_RESERVE_YES,
    AOF_RESERVE_NO
} AofReserveMode;

typedef struct {
    bool appendonly;
    char *appendfilename;
    char *appenddirname; /* where a Redis 7 log is imported from */
    AofFsyncPolicy appendfsync;
    bool no_appendfsync_on_rewrite;
    int auto_aof_rewrite_percentage; /* 0: never */
    size_t auto_aof_rewrite_min_size;
    bool aof_load_truncated;
    bool aof_use_rdb_preamble;
    bool aof_rewrite_incremental_fsync;
    bool aof_timestamp_enabled;
    bool aof_checksum;
    AofReserveMode aof_reserve;
    int aof_max_unsynced_seconds; /* 0: writers never wait for a slow sync */
    int aof_keep_generations;
    int aof_keep_diverged;
} AofSettings;

extern AofSettings aof_settings;
