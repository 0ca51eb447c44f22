#include "tools/common/log_file.h"

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>

#include "aof/format/lines.h"
#include "aof/format/repair.h"
#include "os/folder.h"

ExitStatus logFileAdopt(LogFile *file, const char *path, int fd) {
    *file = (LogFile){.path = path, .fd = fd};
    if (!fileWindowOpen(&file->window, fd)) {
        fileClose(fd);
        return checkerGiveUp("Cannot read %s: %s", path, strerror(errno));
    }
    file->size = file->window.size;
    return STATUS_SOUND;
}

ExitStatus logFileOpen(LogFile *file, const char *path, const char *save_folder) {
    FileStatus status;
    const int fd = checkerOpen(path, &status);
    if (fd < 0 || logFileAdopt(file, path, fd) != STATUS_SOUND) {
        return STATUS_NOT_DONE;
    }
    file->save_folder = save_folder;
    return logFileLoadPreamble(file);
}

ExitStatus logFileLoadPreamble(LogFile *file) {
    if (rdbHasSignature(fileWindowAt(&file->window, 0, AOF_LINE_SIZE)) &&
        !checkerLoadSnapshot(file->fd, file->size, false, &file->preamble)) {
        printf("%s: the snapshot at its start is refused at offset %" PRIu64 ": %s\n"
               "No cut can mend that. %s\n",
               file->path, file->preamble.error.offset, file->preamble.error.message,
               rdbPreambleAdvice(&file->preamble));
        logFileClose(file);
        return STATUS_REFUSED;
    }
    return STATUS_SOUND;
}

void logFileClose(LogFile *file) {
    fileWindowClose(&file->window);
    fileClose(file->fd);
}

bool logFileSave(const LogFile *file, size_t offset, const char *label) {
    char stem[FILE_PATH_SIZE];
    char saved_path[FILE_PATH_SIZE];
    if (file->save_folder != NULL) {
        (void)snprintf(stem, sizeof stem, "%s/%s", file->save_folder, fileBaseName(file->path));
    }
    folderUnusedPath(saved_path, file->save_folder != NULL ? stem : file->path, label);
    if (!aofSaveTail(file->path, offset, saved_path)) {
        checkerGiveUp("Cannot write %s: %s. The log is untouched. With --save-in FOLDER it goes elsewhere.",
                      saved_path, strerror(errno));
        return false;
    }
    printf("Saved %s as %s\n", offset == 0 ? "the whole file" : "the bytes to be cut", saved_path);
    return true;
}
