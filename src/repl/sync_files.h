/* Whether the snapshot of a full sync stays on the disk, at either end. */
#pragma once

#include "config/settings/aof.h"
#include "config/settings/rdb.h"

static inline bool syncFilesAreKept(void) {
    return !rdb_settings.rdb_del_sync_files || rdb_settings.save.count > 0 || aof_settings.appendonly;
}
