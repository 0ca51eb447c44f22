/* Gives a finished draft the log's name, and looks after the logs that it replaces. Safe in any thread. */
#pragma once

#include "os/file.h"

typedef struct AofInstall {
    char temporary[FILE_PATH_SIZE];
    char path[FILE_PATH_SIZE];
    int generations; /* how many replaced logs to keep, as PATH.old-N */
    bool renamed;    /* set by aofInstall: the old log is gone, even if the folder's sync then failed */
} AofInstall;

/* Names a draft for the log at `path`, and creates it. Returns its descriptor, or -1. */
int aofInstallPrepare(AofInstall *install, const char *path, int generations);

/* Syncs the draft, renames it and syncs the folder. Returns false with errno set. */
bool aofInstall(AofInstall *install, int fd);

/* Removes and closes a draft that was not renamed. Keeps errno. */
void aofInstallAbandon(const AofInstall *install, int fd);

/* A log that stopped being appended to must not outrank a newer snapshot, yet it is the best copy if there is
 * none. So it waits as PATH.superseded while its replacement is written, and aofInstall disposes of it. */
bool aofSupersede(const char *path);

/* After a crash in that time: gives it its name back, unless a new log or a newer snapshot exists. */
bool aofSettleSuperseded(const char *path, const char *snapshot_path);
