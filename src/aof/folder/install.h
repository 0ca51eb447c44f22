/* Gives a finished draft the log's name. What had the name is dropped or becomes a generation only if it is
 * our own log, whose data the draft holds. Anything else may be somebody's only copy, and is kept. */
#pragma once

#include "os/file.h"

typedef struct AofInstall {
    char temporary[FILE_PATH_SIZE];
    int generations; /* how many replaced logs to keep */
    enum {
        AOF_REPLACES_ANY, /* the start has chosen its file, or the log is off and a rewrite was asked for */
        AOF_REPLACES_LIVE,
        AOF_REPLACES_ENDED,
    } replaces;
    FileStatus own;
    bool renamed; /* set by aofInstall: the old log is gone, even if the folder's sync then failed */
} AofInstall;

/* Creates a draft, and returns its descriptor or -1. `live_fd` is our log, if one is being appended to. */
int aofInstallPrepare(AofInstall *install, int live_fd);

/* Syncs the draft, renames it and syncs the folder. Returns false with errno set. Safe in any thread. */
bool aofInstall(AofInstall *install, int fd);

/* For after fileRenameWantsClosed: the same with both files closed meanwhile, so only on the loop and while
 * no thread uses them. `live_fd` may be -1. */
bool aofInstallClosed(AofInstall *install, int fd, int live_fd);

/* Removes and closes a draft that was not renamed. Keeps errno. */
void aofInstallAbandon(const AofInstall *install, int fd);

/* At the start: finishes or undoes what a crash interrupted. Returns false with errno set. */
bool aofInstallSettle(void);

/* If `fd` is the file under the log's name, remembers it as ours, now that nothing is appended to it. */
void aofNoteEndedLog(int fd);
void aofForgetEndedLog(void);
bool aofEndedLogHasName(void);
