/* Sharing a data folder: who holds which file name, and whose temporary files are whose. */
#pragma once

#include "os/file.h"

#include <stdbool.h>
#include <sys/types.h>

typedef enum FolderLockResult {
    FOLDER_LOCK_TAKEN,
    FOLDER_LOCK_HELD_BY_OTHER,
    FOLDER_LOCK_FAILED, /* errno says why */
} FolderLockResult;

/* Claims the name `path` among the processes of this machine, whether or not such a file exists, and across
 * renames onto it. Gives the descriptor to pass to folderUnlockName, or else the holder's pid. The claim ends
 * with the process and leaves nothing on disk. */
FolderLockResult folderLockName(const char *path, int *lock, pid_t *holder);
void folderUnlockName(int lock);

/* Names a temporary file beside `target`: "temp-PURPOSE-PID-NAME". The purpose is lower-case letters. A
 * parent computes the name before it forks, so that the pid is the server's. */
void folderTemporaryPath(char path[static FILE_PATH_SIZE], const char *purpose, const char *target);

/* Gives "PATH.LABEL-SECONDS", with a further number if that name is taken. */
void folderUnusedPath(char unused[static FILE_PATH_SIZE], const char *path, const char *label);

/* Removes the temporary files of `target` that a dead process left, and returns how many. A caller that holds
 * the name's lock knows that all of them are leftovers, even if their pid is in use again. */
size_t folderRemoveLeftovers(const char *target, bool name_is_locked);

/* Durably gives `path` these contents, through a temporary file. Returns false with errno set. */
bool folderWriteFile(const char *path, Slice contents);

/* Appends a line by which to know the file again: its size, a checksum of its two ends and its name. Times
 * are left out, so that it still holds after the folder is copied. Returns false with errno set. */
bool folderDescribeFile(const char *path, Buffer *description, FileStatus *status);

/* Calls `visit` with the path and the name of each entry in the folder that holds `path`. */
bool folderVisitSiblings(const char *path, void (*visit)(const char *path, const char *name, void *context),
                         void *context);
