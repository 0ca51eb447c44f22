#include "aof/folder/install.h"

#include "aof/folder/kept.h"
#include "aof/folder/outranked.h"
#include "aof/folder/suspect.h"
#include "aof/state.h"
#include "config/settings/aof.h"
#include "os/bio.h"
#include "os/folder.h"
#include "os/log.h"

#include <errno.h>

static FileStatus ended_log; /* all zeroes if there is none */

/* A closed file's inode can go to another, so the size must agree too. */
static bool isUnchanged(const FileStatus *before, const FileStatus *now) {
    return fileIsSame(before, now) && before->size == now->size;
}

static bool hasName(int fd, FileStatus *status) {
    FileStatus named;
    return fileStatus(fd, status) && fileStatusOfPath(aof_settings.appendfilename, &named) &&
           fileIsSame(status, &named);
}

void aofNoteEndedLog(int fd) {
    FileStatus status;
    if (hasName(fd, &status)) {
        ended_log = status;
    }
}

void aofForgetEndedLog(void) {
    ended_log = (FileStatus){0};
}

bool aofEndedLogHasName(void) {
    FileStatus named;
    return fileStatusOfPath(aof_settings.appendfilename, &named) && isUnchanged(&ended_log, &named);
}

int aofInstallPrepare(AofInstall *install, int live_fd) {
    install->generations = aof_settings.aof_keep_generations;
    install->renamed = false;
    install->own = ended_log;
    install->replaces = aofState() == AOF_OFF ? AOF_REPLACES_ANY : AOF_REPLACES_ENDED;
    if (aofState() == AOF_ON && fileStatus(live_fd, &install->own)) {
        install->replaces = AOF_REPLACES_LIVE;
    }
    folderTemporaryPath(install->temporary, "rewrite", aof_settings.appendfilename);
    return fileOpen(install->temporary, FILE_CREATE);
}

/* A file that must be kept, and cannot be linked, waits as NAME.displaced while the draft takes its name. A
 * crash in that moment gives it the name back, so there is never a start without a log. */

typedef enum Displaced {
    DISPLACED_NOTHING,
    DISPLACED_STRANGER,
    DISPLACED_GENERATION,
} Displaced;

bool aofInstallSettle(void) {
    const char *path = aof_settings.appendfilename;
    char displaced[FILE_PATH_SIZE];
    if (!fileExists(aofSiblingPath(displaced, "displaced"))) {
        return true;
    }
    return fileExists(path) ? fileSyncFolderOf(path) && aofKeepAsFound(displaced)
                            : fileRename(displaced, path) && fileSyncFolderOf(path);
}

static bool isOwn(const AofInstall *install, const FileStatus *named) {
    switch (install->replaces) {
    case AOF_REPLACES_LIVE:
        return fileIsSame(&install->own, named);
    case AOF_REPLACES_ENDED:
        return isUnchanged(&install->own, named);
    case AOF_REPLACES_ANY:
        break;
    }
    return true;
}

static Displaced chooseDisplaced(const AofInstall *install) {
    const char *path = aof_settings.appendfilename;
    FileStatus named;
    if (!fileStatusOfPath(path, &named)) {
        return errno == ENOENT ? DISPLACED_NOTHING : DISPLACED_STRANGER;
    }
    if (!isOwn(install, &named)) {
        return named.size > 0 ? DISPLACED_STRANGER : DISPLACED_NOTHING;
    }
    return install->generations > 0 && !aofLinkAsGeneration(path) ? DISPLACED_GENERATION : DISPLACED_NOTHING;
}

static bool takeName(AofInstall *install, int folder_fd) {
    const char *path = aof_settings.appendfilename;
    char aside[FILE_PATH_SIZE];
    aofSiblingPath(aside, "displaced");
    const Displaced displaced = chooseDisplaced(install);
    const bool is_free =
        displaced == DISPLACED_NOTHING || (fileRename(path, aside) && fileSyncFolder(folder_fd));
    install->renamed = is_free && fileRename(install->temporary, path);
    if (!install->renamed) {
        const int error = errno;
        (void)aofInstallSettle();
        errno = error;
        return false;
    }
    if (!fileSyncFolder(folder_fd)) {
        return false;
    }
    if (displaced != DISPLACED_NOTHING) {
        /* If this fails, the next rewrite or start does it. */
        (void)(displaced == DISPLACED_STRANGER ? aofKeepAsFound(aside) : aofKeepAsGeneration(aside));
    }
    return true;
}

static bool installSynced(AofInstall *install) {
    const int folder_fd = fileOpenFolderOf(aof_settings.appendfilename);
    const bool ok = folder_fd >= 0 && aofInstallSettle() && takeName(install, folder_fd);
    fileClose(folder_fd);
    if (ok) {
        aofClearSuspect();
        aofClearOutranked(install->generations > 0);
        aofPruneGenerations((uint64_t)install->generations);
    }
    return ok;
}

bool aofInstall(AofInstall *install, int fd) {
    return fileSync(fd) && installSynced(install);
}

/* A live file that cannot be opened again fails its next write, and is restored as a lost one. */
bool aofInstallClosed(AofInstall *install, int fd, int live_fd) {
    const char *path = aof_settings.appendfilename;
    FileStatus live;
    const bool closes_live = hasName(live_fd, &live);
    bioDrain(BIO_CLOSE);
    if (!fileSync(fd) || !fileSuspend(fd)) {
        return false;
    }
    /* A failure to write it out would be told to nobody once it is closed. */
    const bool is_live_sound = closes_live && aofSyncOrMarkSuspect(live_fd);
    bool ok = (!closes_live || fileSuspend(live_fd)) && installSynced(install);
    if (install->renamed) {
        const int error = errno;
        const bool is_open = fileResume(fd, path);
        errno = ok ? errno : error;
        ok = ok && is_open;
    } else if (is_live_sound) {
        const int error = errno;
        (void)fileResume(live_fd, path);
        errno = error;
    }
    return ok;
}

void aofInstallAbandon(const AofInstall *install, int fd) {
    const int error = errno;
    if (fd >= 0 && !install->renamed) {
        (void)fileRemove(install->temporary);
    }
    bioClose(fd);
    errno = error;
}
