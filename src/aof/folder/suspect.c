#include "aof/folder/suspect.h"

#include "aof/folder/kept.h"
#include "os/file.h"

#include <errno.h>

bool aofSyncOrMarkSuspect(int fd) {
    if (fileSync(fd)) {
        return true;
    }
    const int error = errno;
    char path[FILE_PATH_SIZE];
    fileClose(fileOpen(aofSiblingPath(path, "suspect"), FILE_CREATE));
    errno = error;
    return false;
}

bool aofIsSuspect(void) {
    char path[FILE_PATH_SIZE];
    return fileExists(aofSiblingPath(path, "suspect"));
}

void aofClearSuspect(void) {
    char path[FILE_PATH_SIZE];
    if (aofIsSuspect()) {
        (void)fileRemove(aofSiblingPath(path, "suspect"));
    }
}
