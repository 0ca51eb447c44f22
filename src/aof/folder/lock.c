#include "aof/folder/lock.h"

#include "aof/state.h"
#include "config/settings/aof.h"
#include "os/folder.h"
#include "os/log.h"

#include <errno.h>
#include <string.h>

static int held_lock = -1;

void aofRemoveLeftovers(void) {
    const size_t count = folderRemoveLeftovers(aof_settings.appendfilename, held_lock >= 0);
    if (count > 0) {
        serverLog(LEVEL_NOTICE, "Removed %zu temporary file(s) left by an interrupted rewrite", count);
    }
}

bool aofClaim(int *lock) {
    const char *path = aof_settings.appendfilename;
    pid_t holder = 0;
    const FolderLockResult result = folderLockName(path, lock, &holder);
    if (result == FOLDER_LOCK_HELD_BY_OTHER) {
        serverLog(
            LEVEL_WARNING,
            "%s is in use by another process, pid %d. Stop that one, or give this server its own dir or "
            "appendfilename.",
            path, (int)holder);
        return false;
    }
    if (result == FOLDER_LOCK_FAILED) {
        serverLog(LEVEL_WARNING, "Cannot lock %s: %s. Make sure yourself that no other server uses it.", path,
                  strerror(errno));
    }
    return true;
}

void aofAdoptLock(int lock) {
    folderUnlockName(held_lock);
    held_lock = lock;
    aofRemoveLeftovers();
}

bool aofLock(void) {
    /* A log that is on without the lock is on a file system that has none. */
    if (held_lock >= 0 || aofState() != AOF_OFF) {
        return true;
    }
    int lock = -1;
    if (!aofClaim(&lock)) {
        return false;
    }
    aofAdoptLock(lock);
    return true;
}

void aofUnlockIfOff(void) {
    if (aofState() == AOF_OFF) {
        folderUnlockName(held_lock);
        held_lock = -1;
    }
}
