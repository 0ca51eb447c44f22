/* The jobs of redoubt-backup. One that cannot be done exits with a message and STATUS_NOT_DONE. */
#pragma once

#include "tools/backup/options.h"
#include "tools/common/checker.h"

/* The data was restored, and the log had holes. */
#define STATUS_SALVAGED STATUS_TORN

ExitStatus runTake(const BackupOptions *options);
ExitStatus runFollow(const BackupOptions *options);
ExitStatus runList(const BackupOptions *options);
ExitStatus runVerify(const BackupOptions *options);
ExitStatus runRestore(const BackupOptions *options);
