#include "os/data_folder.h"

#include "os/file.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

static char folder_path[PATH_MAX];
static bool is_pinned;

const char *dataFolderPath(void) {
    if (folder_path[0] == '\0' && getcwd(folder_path, sizeof folder_path) == NULL) {
        (void)snprintf(folder_path, sizeof folder_path, ".");
    }
    return folder_path;
}

bool dataFolderSetPath(const char *path) {
    char resolved[PATH_MAX];
    const bool exists = realpath(path, resolved) != NULL;
    /* A refused CONFIG SET puts the old name back, whose folder may be gone. */
    const bool is_valid =
        is_pinned ? exists || (path[0] == '/' && errno != ENAMETOOLONG) : exists && chdir(resolved) == 0;
    if (is_valid) {
        (void)snprintf(folder_path, sizeof folder_path, "%s", exists ? resolved : path);
    }
    return is_valid;
}

void dataFolderPin(void) {
    (void)dataFolderPath();
    is_pinned = true;
}

DataFolderState dataFolderState(void) {
    FileStatus named;
    FileStatus present;
    if (!fileStatusOfPath(dataFolderPath(), &named)) {
        /* A plain user may be inside a folder whose parents it cannot search. */
        return errno == EACCES ? DATA_FOLDER_ENTERED : DATA_FOLDER_MISSING;
    }
    if (!named.is_folder) {
        return DATA_FOLDER_MISSING;
    }
    const bool is_entered = fileStatusOfPath(".", &present) && fileIsSame(&named, &present);
    return is_entered ? DATA_FOLDER_ENTERED : DATA_FOLDER_ELSEWHERE;
}

int dataFolderOpenNamed(void) {
    return open(dataFolderPath(), O_PATH | O_DIRECTORY | O_CLOEXEC);
}

int dataFolderOpenPresent(void) {
    /* Unlike ".", this needs no answer from a disk that has died. */
    const int fd = open("/proc/self/cwd", O_PATH | O_CLOEXEC);
    return fd >= 0 ? fd : open(".", O_PATH | O_CLOEXEC);
}

bool dataFolderEnter(int folder_fd) {
    return fchdir(folder_fd) == 0;
}
