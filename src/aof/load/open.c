#include "aof/load/open.h"

#include "aof/append/flush.h"
#include "aof/folder/suspect.h"
#include "aof/rewrite/base.h"
#include "aof/rewrite/on_loop.h"
#include "aof/rewrite/schedule.h"
#include "config/settings/aof.h"
#include "os/file.h"
#include "os/log.h"

#include <errno.h>

static uint64_t torn_tail_bytes;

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
    torn_tail_bytes = loaded->torn_bytes;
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
    aofAppendTo(file.fd, file.size, ending.format);
    aofRewriteNoteBaseSize(file.size);
    return true;
}

uint64_t aofTornTailBytes(void) {
    return torn_tail_bytes;
}
