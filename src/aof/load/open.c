#include "aof/load/open.h"

#include "aof/append/flush.h"
#include "aof/folder/suspect.h"
#include "aof/rewrite/on_loop.h"
#include "aof/rewrite/schedule.h"
#include "config/settings/aof.h"
#include "os/file.h"
#include "os/log.h"

#include <errno.h>

static uint64_t torn_tail_bytes;

static bool replaceSuspectLog(const AofLoadResult *loaded, AofEndingDebt *debt) {
    const char *path = aof_settings.appendfilename;
    serverLog(LEVEL_WARNING, "A sync of %s failed before this start, so it is rewritten now. Check the disk.",
              path);
    if (!aofSaveTornTail(debt, loaded->size)) {
        serverLog(LEVEL_WARNING, "Cannot save the torn tail of %s aside: %s", path, strerror(errno));
        return false;
    }
    return aofBuildFromMemory();
}

bool aofOpen(const AofLoadResult *loaded) {
    const char *path = aof_settings.appendfilename;
    AofEndingDebt debt = {
        .excess_bytes = loaded->torn_bytes + loaded->reserve_bytes,
        .torn_cause = loaded->torn_cause,
        .needs_format_line = aof_settings.aof_checksum && !loaded->ending.is_batched,
        .format = loaded->ending.is_batched ? loaded->ending.format : aofNewFormat(),
    };
    torn_tail_bytes = loaded->torn_bytes;
    if (loaded->is_suspect || aofIsSuspect()) {
        return replaceSuspectLog(loaded, &debt);
    }
    /* The last server may have been killed with writes, or even its rename, still unsynced, and from now on
     * we serve them. */
    const int fd = fileOpen(path, FILE_APPEND);
    if (fd < 0 || !aofSyncOrMarkSuspect(fd) || !fileSyncFolderOf(path)) {
        serverLog(LEVEL_WARNING, "Cannot open %s for appending: %s", path, strerror(errno));
        fileClose(fd);
        return false;
    }
    aofAppendTo(fd, loaded->size, debt.format);
    aofRewriteNoteBaseSize(loaded->base_size);
    aofFlushMendEnding(debt);
    return true;
}

uint64_t aofTornTailBytes(void) {
    return torn_tail_bytes;
}
