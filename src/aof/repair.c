#include "aof/repair.h"

#include "os/clock.h"

#include <errno.h>
#include <stdio.h>

void aofUnusedPath(char unused[static FILE_PATH_SIZE], const char *path, const char *label) {
    const long long seconds = clockUnixMilliseconds() / 1000;
    (void)snprintf(unused, FILE_PATH_SIZE, "%s.%s-%lld", path, label, seconds);
    for (int attempt = 2; fileExists(unused); attempt++) {
        (void)snprintf(unused, FILE_PATH_SIZE, "%s.%s-%lld-%d", path, label, seconds, attempt);
    }
}

static bool copyTail(int from, uint64_t offset, const char *saved_path) {
    FileStatus status;
    const int to = fileStatus(from, &status) ? fileOpen(saved_path, FILE_CREATE_NEW) : -1;
    if (to < 0) {
        return false;
    }
    const uint64_t length = status.size > offset ? status.size - offset : 0;
    const bool ok = fileCopyRange(from, offset, length, to) && fileSync(to) && fileSyncFolderOf(saved_path);
    fileClose(to);
    if (!ok) {
        const int error = errno;
        (void)fileRemove(saved_path);
        errno = error;
    }
    return ok;
}

bool aofSaveTail(const char *path, uint64_t offset, const char *label,
                 char saved_path[static FILE_PATH_SIZE]) {
    aofUnusedPath(saved_path, path, label);
    const int from = fileOpen(path, FILE_READ);
    const bool ok = from >= 0 && copyTail(from, offset, saved_path);
    fileClose(from);
    return ok;
}

bool aofCutFile(const char *path, uint64_t length) {
    const int fd = fileOpen(path, FILE_APPEND);
    const bool ok = fd >= 0 && fileTruncate(fd, length) && fileSync(fd);
    fileClose(fd);
    return ok;
}
