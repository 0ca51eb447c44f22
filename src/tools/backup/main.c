/* redoubt-backup: takes backups over the replication protocol, and restores any moment of them or of a log.
 *
 *     store/    the backup folder: its chains, their notes, and writing them
 *     read/     reading the chains of any source
 *     record/   what comes from a server, and pruning
 *     restore/  choosing what to replay, and where the data then goes */
#include <stdio.h>
#include <sys/stat.h>

#include "alloc/alloc.h"
#include "config/config.h"
#include "config/settings/server.h"
#include "os/inheritance.h"
#include "os/log.h"
#include "server/commands.h"
#include "tools/backup/tasks.h"
#include "tools/common/fatal.h"

static void reportExhaustion(size_t size) {
    fatal("Out of memory allocating %zu bytes. Reading a backup takes as much as the server needs.", size);
}

int main(int argc, char **argv) {
    static ExitStatus (*const run[])(const BackupOptions *) = {
        [BACKUP_TAKE] = runTake,     [BACKUP_FOLLOW] = runFollow,   [BACKUP_LIST] = runList,
        [BACKUP_VERIFY] = runVerify, [BACKUP_RESTORE] = runRestore,
    };
    static BackupOptions options;
    inheritanceMendTool();
    umask(S_IRWXG | S_IRWXO);
    fatal_status = STATUS_NOT_DONE;
    const BackupTask task = backupOptionsParse(&options, argc, argv);
    configSetDefaults();
    server_settings.databases = (int)options.databases;
    logSetLevel(LEVEL_NOTHING);
    memOnExhaustion(reportExhaustion);
    checkerStart();
    commandsRegisterAll();
    const ExitStatus status = run[task](&options);
    if (fflush(stdout) != 0 || ferror(stdout)) {
        fatal("Cannot write to standard output");
    }
    return status;
}
