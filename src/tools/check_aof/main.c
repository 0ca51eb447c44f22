/* redoubt-check-aof: checks, lists and repairs a log, or the files of a Redis 7 manifest. */
#include <errno.h>
#include <stdio.h>

#include "aof/format/manifest.h"
#include "config/config.h"
#include "config/settings/net.h"
#include "dispatch/transaction.h"
#include "os/folder.h"
#include "os/inheritance.h"
#include "server/commands.h"
#include "tools/check_aof/tasks.h"

static bool changesLog(Task task) {
    return task != TASK_CHECK && task != TASK_LIST;
}

static ExitStatus runTask(LogFile *file, const CheckOptions *options) {
    switch (options->task) {
    case TASK_LIST:
        return listLog(file, &options->filter);
    case TASK_FIX:
        return fixLog(file, options->assumes_yes);
    case TASK_TRUNCATE_TO_TIME:
        return truncateLogToTime(file, options->cut_time);
    case TASK_TRUNCATE_TO_OFFSET:
        return truncateLogToOffset(file, options->cut_offset);
    case TASK_RESEAL:
        return resealLog(file);
    case TASK_CHECK:
        break;
    }
    return checkLog(file);
}

/* The lock lasts until the exit, so that no server starts on a log that is half changed. */
static bool lockLog(const char *path) {
    int lock = -1;
    pid_t holder = 0;
    const FolderLockResult result = folderLockName(path, &lock, &holder);
    if (result == FOLDER_LOCK_HELD_BY_OTHER) {
        checkerGiveUp("%s is in use by another process, pid %d. Stop that one first.", path, (int)holder);
    } else if (result == FOLDER_LOCK_FAILED && fileExists(path)) {
        fprintf(stderr, "Cannot tell whether a server is using %s: %s\n", path, strerror(errno));
    }
    return result != FOLDER_LOCK_HELD_BY_OTHER;
}

static ExitStatus runOnFile(const char *path, const CheckOptions *options) {
    if (changesLog(options->task) && !lockLog(path)) {
        return STATUS_NOT_DONE;
    }
    LogFile file;
    ExitStatus status = logFileOpen(&file, path, options->save_folder);
    if (status == STATUS_SOUND) {
        status = runTask(&file, options);
        logFileClose(&file);
    }
    return status;
}

/* A change to such a file would leave a hole in the history. */
static ExitStatus runOnWholeFile(const char *path, const CheckOptions *options) {
    CheckOptions reading = *options;
    reading.task = changesLog(options->task) ? TASK_CHECK : options->task;
    ExitStatus status = runOnFile(path, &reading);
    if (status == STATUS_TORN || status == STATUS_REFUSED) {
        checkerGiveUp(
            "Later files continue %s, or it is a base, so it cannot be cut. Restore it from a backup.", path);
        status = STATUS_REFUSED;
    }
    return status;
}

static ExitStatus runOnManifest(const CheckOptions *options) {
    AofManifest manifest;
    Buffer problem = {0};
    if (!aofManifestRead(options->path, &manifest, &problem)) {
        printf("%s: refused: %s\n", options->path, bufferText(&problem));
        bufferFree(&problem);
        return STATUS_REFUSED;
    }
    ExitStatus status = STATUS_SOUND;
    for (size_t i = 0; i < manifest.count && status == STATUS_SOUND; i++) {
        const char *path = manifest.paths[i];
        if (!fileExists(path)) {
            printf("%s: refused: it names %s: %s\n", options->path, path, strerror(errno));
            status = STATUS_REFUSED;
        } else {
            status = aofManifestPartMustBeWhole(&manifest, i) ? runOnWholeFile(path, options)
                                                              : runOnFile(path, options);
        }
    }
    aofManifestFree(&manifest);
    return status;
}

static bool isManifest(const char *path) {
    const char *extension = strrchr(path, '.');
    return extension != NULL && strcmp(extension, ".manifest") == 0 && fileExists(path);
}

int main(int argc, char **argv) {
    inheritanceMendTool();
    CheckOptions options;
    configSetDefaults();
    if (checkerAnswersAtOnce(argc, argv, "redoubt-check-aof", check_aof_usage)) {
        return 0;
    }
    if (!checkOptionsParse(argc, argv, &options)) {
        return STATUS_NOT_DONE;
    }
    checkerStart();
    commandsRegisterAll();
    transactionInit();
    net_settings.proto_max_bulk_len = INT64_MAX; /* the server's own limit is not known here */
    const ExitStatus status =
        isManifest(options.path) ? runOnManifest(&options) : runOnFile(options.path, &options);
    if (fflush(stdout) != 0 || ferror(stdout)) {
        return checkerGiveUp("Cannot write the output: %s", strerror(errno));
    }
    return status;
}
