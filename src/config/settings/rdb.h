/* Settings of snapshots. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Save once `seconds` have passed and at least `changes` were made. */
typedef struct {
    int64_t seconds;
    int64_t changes;
} SavePoint;

typedef struct {
    SavePoint *points;
    size_t count;
} SavePoints;

typedef struct {
    SavePoints save;
    char *dbfilename;
    bool stop_writes_on_bgsave_error;
    bool rdbcompression;
    bool rdbchecksum;
    bool rdb_save_incremental_fsync;
    bool rdb_del_sync_files;
} RdbSettings;

extern RdbSettings rdb_settings;
