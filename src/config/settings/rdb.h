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

/* Whose format is written where Redis's and Valkey's differ. Classic data is written alike for both. */
typedef enum {
    RDB_DIALECT_REDIS,   /* holds everything */
    RDB_DIALECT_VALKEY,  /* has no place for a stream's idempotence records, nor for entries without an owner
                          */
    RDB_DIALECT_CLASSIC, /* nor for the deadlines of fields, which the caller must pass on in another way */
} RdbDialect;

typedef struct {
    SavePoints save;
    char *dbfilename;
    RdbDialect rdb_dialect;
    bool stop_writes_on_bgsave_error;
    bool rdbcompression;
    bool rdbchecksum;
    bool rdb_save_incremental_fsync;
    bool rdb_del_sync_files;
    int key_save_delay; /* both for clockDelay */
    int key_load_delay;
} RdbSettings;

extern RdbSettings rdb_settings;
