#include "aof/aof.h"

#include "aof/base.h"
#include "aof/fault.h"
#include "aof/feed.h"
#include "aof/flush.h"
#include "aof/install.h"
#include "aof/output.h"
#include "aof/rewrite.h"
#include "aof/suspect.h"
#include "aof/sync.h"
#include "aof/watch.h"
#include "config/settings/aof.h"
#include "net/gate.h"
#include "os/ae.h"
#include "os/bio.h"
#include "os/folder.h"
#include "os/log.h"

#include <errno.h>

static struct {
    AofState state;
    int lock;
} aof = {.lock = -1};

/* What a log that is built on the loop begins with. */
typedef struct Contents {
    enum {
        CONTENTS_EMPTY,
        CONTENTS_MEMORY,
        CONTENTS_SNAPSHOT
    } kind;
    int snapshot_fd;
    uint64_t snapshot_size;
} Contents;

AofState aofState(void) {
    return aof.state;
}

/* --- The lock --- */

static void removeLeftovers(bool is_locked) {
    const size_t count = folderRemoveLeftovers(aof_settings.appendfilename, is_locked);
    if (count > 0) {
        serverLog(LEVEL_NOTICE, "Removed %zu temporary file(s) left by an interrupted rewrite", count);
    }
}

/* Replaces the lock that we hold, if any, by one in the present folder. */
static bool takeLock(void) {
    const char *path = aof_settings.appendfilename;
    int lock = -1;
    pid_t holder = 0;
    const FolderLockResult result = folderLockName(path, &lock, &holder);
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
    folderUnlockName(aof.lock);
    aof.lock = lock;
    removeLeftovers(result == FOLDER_LOCK_TAKEN);
    return true;
}

bool aofLock(void) {
    return aof.lock >= 0 || aof.state != AOF_OFF || takeLock();
}

void aofUnlockIfOff(void) {
    if (aof.state == AOF_OFF) {
        folderUnlockName(aof.lock);
        aof.lock = -1;
    }
}

bool aofPrepare(const char *snapshot_path) {
    if (!aof_settings.appendonly) {
        removeLeftovers(false);
        return true;
    }
    if (!aofLock()) {
        return false;
    }
    if (!aofSettleSuperseded(aof_settings.appendfilename, snapshot_path)) {
        serverLog(LEVEL_WARNING, "Cannot rename or remove %s.superseded: %s", aof_settings.appendfilename,
                  strerror(errno));
        return false;
    }
    return true;
}

/* --- Becoming the live log --- */

void aofNoteInstalled(void) {
    aof.state = AOF_ON;
    aofFaultClear();
    aofRewriteNoteBaseSize(aofOutputLive()->size);
    gateSetEnabled(true);
}

/* `fd` is synced under the log's name, and holds everything that was fed. */
static void appendTo(int fd, uint64_t size, AofFormat format) {
    aofFlushRestart(fd, size, format, true);
    aofNoteInstalled();
    aofReleaseReplies();
}

static bool writeContents(AofDraft *draft, const Contents *contents, AofFormat format) {
    const AofBaseOptions options = {.checksummed = aof_settings.aof_checksum, .format = format};
    switch (contents->kind) {
    case CONTENTS_MEMORY:
        return aofWriteBase(draft, &options);
    case CONTENTS_SNAPSHOT:
        return aofDraftCopy(draft, contents->snapshot_fd, 0, contents->snapshot_size) &&
               aofWriteLeadIn(draft, &options);
    case CONTENTS_EMPTY:
        break;
    }
    return aofWriteLeadIn(draft, &options);
}

static bool buildOnLoop(const Contents *contents) {
    aofRewriteCancel();
    if (!aofLock()) {
        return false;
    }
    const AofFormat format = aofNewFormat();
    AofInstall install;
    AofDraft draft = {
        .fd = aofInstallPrepare(&install, aof_settings.appendfilename, aof_settings.aof_keep_generations),
        .syncs_as_it_grows = aof_settings.aof_rewrite_incremental_fsync,
    };
    if (draft.fd >= 0 && writeContents(&draft, contents, format) && aofInstall(&install, draft.fd)) {
        appendTo(draft.fd, draft.size, format);
        return true;
    }
    const int error = errno;
    serverLog(LEVEL_WARNING, "Cannot write a new %s: %s", install.path, strerror(error));
    aofInstallAbandon(&install, draft.fd);
    if (aof.state == AOF_ON) {
        aofFaultSet(AOF_FAULT_STALE, error);
        aofRestore();
    } else if (aof.state != AOF_OFF) {
        aofRewriteSchedule();
    }
    return false;
}

bool aofBuildFromMemory(void) {
    return buildOnLoop(&(Contents){.kind = CONTENTS_MEMORY});
}

bool aofReplaceWithSnapshot(int fd, uint64_t size) {
    if (!aof_settings.aof_use_rdb_preamble) {
        return aofBuildFromMemory();
    }
    return buildOnLoop(&(Contents){.kind = CONTENTS_SNAPSHOT, .snapshot_fd = fd, .snapshot_size = size});
}

/* The last server may have been killed with writes, or even its rename, still unsynced, and from now on we
 * serve them. A format line is put only after synced bytes, and synced before any batch: the reader relies on
 * both. */
static bool resume(AofDraft *file, AofEnding *ending) {
    if (!aofSyncOrMarkSuspect(file->fd) || !fileSyncFolderOf(aof_settings.appendfilename)) {
        return false;
    }
    if (ending->is_batched) {
        return true;
    }
    ending->format = aofNewFormat();
    const AofBaseOptions options = {.checksummed = true, .format = ending->format};
    return !aof_settings.aof_checksum || (aofWriteLeadIn(file, &options) && aofSyncOrMarkSuspect(file->fd));
}

bool aofOpen(const AofLoadResult *loaded) {
    if (!loaded) {
        return buildOnLoop(&(Contents){.kind = CONTENTS_EMPTY});
    }
    aofFaultNoteTornTail(loaded->torn_bytes);
    if (loaded->is_suspect || aofIsSuspect()) {
        serverLog(LEVEL_WARNING,
                  "A sync of %s failed before this start, so it is rewritten now. Check the disk.",
                  aof_settings.appendfilename);
        return aofBuildFromMemory();
    }
    AofEnding ending = loaded->ending;
    AofDraft file = {.fd = fileOpen(aof_settings.appendfilename, FILE_APPEND), .size = loaded->size};
    if (file.fd < 0 || !resume(&file, &ending)) {
        serverLog(LEVEL_WARNING, "Cannot open %s for appending: %s", aof_settings.appendfilename,
                  strerror(errno));
        fileClose(file.fd);
        return false;
    }
    appendTo(file.fd, file.size, ending.format);
    return true;
}

/* --- Leaving it --- */

static void awaitRewrite(AofState state) {
    aof.state = state;
    aofFlushRestart(-1, 0, aofNewFormat(), false);
    aofRewriteSchedule();
}

void aofRestore(void) {
    const AofFault fault = aofFault();
    const int error = aofFaultError();
    aofRewriteCancel(); /* which may yet install a log, and clear the fault */
    aofFaultKeep(fault, error);
    gateSetEnabled(true);
    awaitRewrite(AOF_RESTORING);
}

bool aofTurnOn(void) {
    if (aof.state != AOF_OFF) {
        return true;
    }
    aofRewriteCancel();
    if (!aofLock()) {
        return false;
    }
    if (!aofSupersede(aof_settings.appendfilename)) {
        serverLog(LEVEL_WARNING, "Cannot set the old %s aside: %s", aof_settings.appendfilename,
                  strerror(errno));
        aofUnlockIfOff();
        return false;
    }
    serverLog(LEVEL_NOTICE, "Turning the log on. It protects the data once its first rewrite has ended.");
    awaitRewrite(AOF_WAIT_REWRITE);
    return true;
}

void aofTurnOff(void) {
    if (aof.state == AOF_OFF) {
        return;
    }
    aofRewriteCancel();
    (void)aofFlushAndClose();
    aof.state = AOF_OFF;
    aofRewriteCancel(); /* a failure just now has scheduled another */
    aofFlushStop();
    aofFaultClear();
    aofUnlockIfOff();
    gateSetEnabled(false);
    serverLog(LEVEL_NOTICE, "The log is off");
}

bool aofFollowFolder(void) {
    if (aof.state == AOF_OFF || aofWatchSeesLiveFile()) {
        return true;
    }
    if (!takeLock()) {
        return false;
    }
    (void)aofFlushAndClose();
    aofWatchLiveFile();
    return true;
}

bool aofShutdown(void) {
    aofRewriteCancel();
    aofWatchLiveFile();
    if (aof.state == AOF_ON) {
        (void)aofFlushAndClose();
    }
    if (aof.state == AOF_OFF) {
        /* A replay may have begun a sync. The kernel reports its failure only once, so it must be marked. */
        bioDrain(BIO_SYNC);
    }
    if (aof.state == AOF_OFF || aof.state == AOF_ON) {
        return true;
    }
    if (aeIsNested()) {
        serverLog(LEVEL_WARNING, "The log is not complete, and cannot be written in the middle of a script");
        aofRewriteSchedule();
        return false;
    }
    serverLog(LEVEL_NOTICE, "The log is not complete, so it is written now, before the exit");
    return aofBuildFromMemory();
}
