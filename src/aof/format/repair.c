#include "aof/format/repair.h"

#include "config/settings/server.h"

#include <ctype.h>
#include <errno.h>
#include <stdio.h>
#include <unistd.h>

enum {
    DEFAULT_DATABASES = 16
};

static bool copyReadable(int from, uint64_t offset, uint64_t end, int to) {
    static const char zeros[FILE_SECTOR_SIZE];
    char chunk[16 * FILE_SECTOR_SIZE];
    while (offset < end) {
        const size_t wanted = end - offset < sizeof chunk ? (size_t)(end - offset) : sizeof chunk;
        const size_t count = fileReadSome(from, chunk, wanted, offset);
        if (count < wanted && errno != EIO) {
            return false;
        }
        const size_t rest_of_sector = FILE_SECTOR_SIZE - (size_t)((offset + count) % FILE_SECTOR_SIZE);
        const size_t lost = wanted - count < rest_of_sector ? wanted - count : rest_of_sector;
        if (!fileWriteAll(to, chunk, count) || !fileWriteAll(to, zeros, lost)) {
            return false;
        }
        offset += count + lost;
    }
    return true;
}

static bool copyTail(int from, uint64_t offset, const char *saved_path) {
    FileStatus status;
    const int to = fileStatus(from, &status) ? fileOpen(saved_path, FILE_CREATE_NEW) : -1;
    if (to < 0) {
        return false;
    }
    fileCopyOwnership(from, to);
    const bool ok =
        copyReadable(from, offset, status.size, to) && fileSync(to) && fileSyncFolderOf(saved_path);
    fileClose(to);
    if (!ok) {
        const int error = errno;
        (void)fileRemove(saved_path);
        errno = error;
    }
    return ok;
}

bool aofSaveTail(const char *path, uint64_t offset, const char *saved_path) {
    const int from = fileOpen(path, FILE_READ);
    const bool ok = from >= 0 && copyTail(from, offset, saved_path);
    fileClose(from);
    return ok;
}

bool aofCutFile(const char *path, uint64_t length, Slice ending) {
    const int fd = fileOpen(path, FILE_APPEND);
    const bool ok =
        fd >= 0 && fileTruncate(fd, length) && fileWriteAll(fd, ending.data, ending.length) && fileSync(fd);
    fileClose(fd);
    return ok;
}

static void appendShellWord(Buffer *out, const char *word) {
    bool is_plain = true;
    for (const char *c = word; *c != '\0'; c++) {
        is_plain = is_plain && (isalnum((unsigned char)*c) || strchr("/._-", *c) != NULL);
    }
    bufferAppendText(out, is_plain ? "" : "'");
    for (const char *c = word; *c != '\0'; c++) {
        bufferAppendSlice(out, *c == '\'' ? SLICE("'\\''") : (Slice){c, 1});
    }
    bufferAppendText(out, is_plain ? "" : "'");
}

void aofAppendCheckerOperands(Buffer *out, const char *path) {
    if (server_settings.databases != DEFAULT_DATABASES) {
        bufferPrintf(out, "--databases %d ", server_settings.databases);
    }
    char folder[FILE_PATH_SIZE];
    Buffer absolute = {0};
    if (path[0] != '/' && getcwd(folder, sizeof folder) != NULL) {
        bufferPrintf(&absolute, "%s/", folder);
    }
    bufferAppendText(&absolute, path);
    appendShellWord(out, bufferText(&absolute));
    bufferFree(&absolute);
}
