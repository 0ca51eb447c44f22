/* Writes the live databases and function libraries as a snapshot, of the oldest version that holds them. */
#pragma once

#include <stdbool.h>

#include "config/settings/rdb.h"
#include "rdb/replication_info.h"
#include "rdb/sink.h"

typedef struct RdbSaveOptions {
    bool aof_preamble;   /* marks the snapshot as the start of a log */
    bool libraries_only; /* leaves out the keys */
    RdbDialect dialect;
    RdbReplicationInfo replication;
} RdbSaveOptions;

/* Changes no data, so it is safe in a forked child. Returns false, with errno set, if the sink failed. */
bool rdbSave(RdbSink sink, const RdbSaveOptions *options);
