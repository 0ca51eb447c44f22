#include "aof/folder/install.h"

#include "aof/folder/suspect.h"
#include "number/number.h"
#include "os/bio.h"
#include "os/folder.h"
#include "os/log.h"

#include <errno.h>
#include <stdio.h>

static const char GENERATION_LABEL[] = ".old-";

typedef struct GenerationSearch {
    const char *log_name;
    uint64_t newest;
    uint64_t remove_through;
} GenerationSearch;

static void visitGeneration(const char *path, const char *name, void *context) {
    GenerationSearch *search = context;
    const size_t name_length = strlen(search->log_name);
    const size_t label_length = sizeof GENERATION_LABEL - 1;
    int64_t number = 0;
    if (strncmp(name, search->log_name, name_length) != 0 ||
        strncmp(name + name_length, GENERATION_LABEL, label_length) != 0 ||
        !parseInt64(sliceOf(name + name_length + label_length), &number) || number <= 0) {
        return;
    }
    if ((uint64_t)number > search->newest) {
        search->newest = (uint64_t)number;
    }
    if ((uint64_t)number <= search->remove_through) {
        bioRemoveFile(path);
    }
}

/* Returns the newest generation's number, or 0. */
static uint64_t scanGenerations(const char *path, uint64_t remove_through) {
    GenerationSearch search = {.log_name = fileBaseName(path), .remove_through = remove_through};
    (void)folderVisitSiblings(path, visitGeneration, &search);
    return search.newest;
}

static void generationPath(char out[static FILE_PATH_SIZE], const char *path, uint64_t number) {
    (void)snprintf(out, FILE_PATH_SIZE, "%.4000s%s%llu", path, GENERATION_LABEL, (unsigned long long)number);
}

static void supersededPath(char out[static FILE_PATH_SIZE], const char *path) {
    (void)snprintf(out, FILE_PATH_SIZE, "%.4000s.superseded", path);
}

/* Links `file`, if it exists, as the newest generation of the log at `path`. */
static void keepGeneration(const char *file, const char *path) {
    FileStatus status;
    FileStatus newest_status;
    char generation[FILE_PATH_SIZE];
    const uint64_t newest = scanGenerations(path, 0);
    generationPath(generation, path, newest);
    if (!fileStatusOfPath(file, &status)) {
        return;
    }
    if (fileStatusOfPath(generation, &newest_status) && fileIsSame(&status, &newest_status)) {
        return; /* linked by an attempt that did not reach its rename */
    }
    generationPath(generation, path, newest + 1);
    if (!fileLink(file, generation)) {
        serverLog(LEVEL_WARNING,
                  "Cannot keep the replaced log as %s: %s. aof-keep-generations needs hard links and room.",
                  generation, strerror(errno));
    }
}

static void pruneGenerations(const char *path, uint64_t kept) {
    const uint64_t newest = scanGenerations(path, 0);
    if (newest > kept) {
        (void)scanGenerations(path, newest - kept);
    }
}

int aofInstallPrepare(AofInstall *install, const char *path, int generations) {
    install->generations = generations;
    install->renamed = false;
    (void)snprintf(install->path, sizeof install->path, "%s", path);
    folderTemporaryPath(install->temporary, "rewrite", path);
    return fileOpen(install->temporary, FILE_CREATE);
}

static bool renameDurably(AofInstall *install) {
    const int folder_fd = fileOpenFolderOf(install->path);
    install->renamed = folder_fd >= 0 && fileRename(install->temporary, install->path);
    const bool ok = install->renamed && fileSyncFolder(folder_fd);
    fileClose(folder_fd);
    return ok;
}

bool aofInstall(AofInstall *install, int fd) {
    if (!fileSync(fd)) {
        return false;
    }
    char superseded[FILE_PATH_SIZE];
    supersededPath(superseded, install->path);
    if (install->generations > 0) {
        keepGeneration(superseded, install->path);
        keepGeneration(install->path, install->path);
    }
    if (!renameDurably(install)) {
        return false;
    }
    aofClearSuspect();
    if (fileExists(superseded)) {
        bioRemoveFile(superseded);
    }
    if (install->generations > 0) {
        pruneGenerations(install->path, (uint64_t)install->generations);
    }
    return true;
}

void aofInstallAbandon(const AofInstall *install, int fd) {
    const int error = errno;
    if (fd >= 0 && !install->renamed) {
        (void)fileRemove(install->temporary);
    }
    bioClose(fd);
    errno = error;
}

bool aofSupersede(const char *path) {
    char superseded[FILE_PATH_SIZE];
    supersededPath(superseded, path);
    FileStatus status;
    if (!fileStatusOfPath(path, &status)) {
        /* An earlier attempt may have failed between the rename and the sync. */
        return errno == ENOENT && (!fileExists(superseded) || fileSyncFolderOf(path));
    }
    if (!status.is_regular) {
        errno = status.is_folder ? EISDIR : EINVAL;
        return false;
    }
    return fileRename(path, superseded) && fileSyncFolderOf(path);
}

bool aofSettleSuperseded(const char *path, const char *snapshot_path) {
    char superseded[FILE_PATH_SIZE];
    supersededPath(superseded, path);
    FileStatus log;
    FileStatus snapshot;
    if (!fileStatusOfPath(superseded, &log)) {
        return true;
    }
    if (fileExists(path)) {
        return fileSyncFolderOf(path) && fileRemove(superseded);
    }
    if (fileStatusOfPath(snapshot_path, &snapshot) && snapshot.modified_ns >= log.modified_ns) {
        serverLog(LEVEL_NOTICE,
                  "The log was being turned on when the server stopped, and %s is newer than %s",
                  snapshot_path, superseded);
        return true;
    }
    serverLog(
        LEVEL_WARNING,
        "The log was being turned on when the server stopped. Going back to the previous log, %s, which "
        "is the newest complete file.",
        superseded);
    return fileRename(superseded, path) && fileSyncFolderOf(path);
}
