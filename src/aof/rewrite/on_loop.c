#include "aof/rewrite/on_loop.h"

#include "aof/append/flush.h"
#include "aof/append/output.h"
#include "aof/folder/install.h"
#include "aof/folder/lock.h"
#include "aof/rewrite/base.h"
#include "aof/rewrite/rewrite.h"
#include "aof/rewrite/unchecked.h"
#include "config/settings/aof.h"
#include "os/log.h"

#include <errno.h>

/* What the new log begins with. */
typedef struct Contents {
    enum {
        CONTENTS_EMPTY,
        CONTENTS_MEMORY,
        CONTENTS_SNAPSHOT
    } kind;
    int snapshot_fd;
    uint64_t snapshot_size;
} Contents;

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

static bool installDraft(AofInstall *install, int fd) {
    return aofInstall(install, fd) || (!install->renamed && fileRenameWantsClosed(errno) &&
                                       aofInstallClosed(install, fd, aofOutputLive()->fd));
}

static bool buildOnLoop(const Contents *contents) {
    aofRewriteCancel();
    aofOutputAwait();
    aofOutputDropReserve();
    if (!aofLock()) {
        return false;
    }
    const AofFormat format = aofNewFormat();
    aofUncheckedBeginDraft();
    AofInstall install;
    AofDraft draft = {
        .fd = aofInstallPrepare(&install, aofOutputExpendable()),
        .syncs_as_it_grows = aof_settings.aof_rewrite_incremental_fsync,
    };
    if (draft.fd >= 0 && writeContents(&draft, contents, format) && installDraft(&install, draft.fd)) {
        aofUncheckedInstallDraft();
        aofAppendTo(draft.fd, draft.size, format);
        aofRewriteNoteBaseSize(draft.size);
        return true;
    }
    const int error = errno;
    serverLog(LEVEL_WARNING, "Cannot write a new %s: %s", aof_settings.appendfilename, strerror(error));
    aofInstallAbandon(&install, draft.fd);
    if (aofState() == AOF_ON) {
        aofRestore(AOF_FAULT_STALE, error);
    } else if (aofNeedsRewrite()) {
        aofRewriteSchedule();
    }
    return false;
}

bool aofBuildEmpty(void) {
    return buildOnLoop(&(Contents){.kind = CONTENTS_EMPTY});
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
