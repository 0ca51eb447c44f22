#include "tools/check_aof/log_file.h"

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>

#include "aof/format/repair.h"

ExitStatus logFileOpen(LogFile *file, const char *path) {
    FileStatus status;
    *file = (LogFile){.path = path, .fd = checkerOpen(path, &status)};
    if (file->fd < 0) {
        return STATUS_NOT_DONE;
    }
    if (!fileMap(file->fd, &file->map)) {
        fileClose(file->fd);
        return checkerGiveUp("Cannot read %s: %s", path, strerror(errno));
    }
    file->bytes = (Slice){file->map.bytes, file->map.size};
    if (rdbHasSignature(file->bytes) && !checkerLoadSnapshot(file->fd, status.size, false, &file->preamble)) {
        printf("%s: the snapshot at its start is refused at offset %" PRIu64 ": %s\n"
               "No cut can mend that. %s\n",
               path, file->preamble.error.offset, file->preamble.error.message,
               rdbPreambleAdvice(&file->preamble));
        logFileClose(file);
        return STATUS_REFUSED;
    }
    return STATUS_SOUND;
}

void logFileClose(LogFile *file) {
    fileUnmap(&file->map);
    fileClose(file->fd);
}

bool logFileSave(const LogFile *file, size_t offset, const char *label) {
    char saved_path[FILE_PATH_SIZE];
    if (!aofSaveTail(file->path, offset, label, saved_path)) {
        checkerGiveUp("Cannot write %s: %s. The log is untouched.", saved_path, strerror(errno));
        return false;
    }
    printf("Saved %s as %s\n", offset == 0 ? "the whole file" : "the bytes to be cut", saved_path);
    return true;
}
