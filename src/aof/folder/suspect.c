#include "aof/folder/suspect.h"

#include "config/settings/aof.h"
#include "os/file.h"

#include <errno.h>
#include <stdio.h>

static const char *markPath(char path[static FILE_PATH_SIZE]) {
    (void)snprintf(path, FILE_PATH_SIZE, "%.4000s.suspect", aof_settings.appendfilename);
    return path;
}

bool aofSyncOrMarkSuspect(int fd) {
    if (fileSync(fd)) {
        return true;
    }
    const int error = errno;
    char path[FILE_PATH_SIZE];
    fileClose(fileOpen(markPath(path), FILE_CREATE));
    errno = error;
    return false;
}

bool aofIsSuspect(void) {
    char path[FILE_PATH_SIZE];
    return fileExists(markPath(path));
}

void aofClearSuspect(void) {
    char path[FILE_PATH_SIZE];
    if (aofIsSuspect()) {
        (void)fileRemove(markPath(path));
    }
}
