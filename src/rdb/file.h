/* Snapshots as files of their own. */
#pragma once

#include "rdb/load.h"
#include "rdb/save.h"

/* Writes `temporary` (from folderTemporaryPath), syncs it, renames it to `path` and syncs the folder, so that
 * a crash leaves the old snapshot or the new. On failure it logs why, removes `temporary` and sets errno. */
bool rdbSaveFile(const char *temporary, const char *path, const RdbSaveOptions *options);

/* Logs what it loaded, or why it refused. The file is never changed. */
bool rdbLoadFile(const char *path, const RdbLoadOptions *options, RdbLoadResult *result);

/* Finds out whether the snapshot says that Redoubt wrote it. Logs why it could not be read. */
bool rdbFileIsOurs(const char *path, bool *is_ours);
