#include "repl/replica/old_data.h"

#include <errno.h>
#include <poll.h>

#include "alloc/alloc.h"
#include "aof/aof.h"
#include "config/settings/rdb.h"
#include "config/settings/repl.h"
#include "dispatch/loading.h"
#include "os/ae.h"
#include "os/bio.h"
#include "os/child.h"
#include "os/folder.h"
#include "os/log.h"
#include "rdb/load.h"
#include "rdb/save.h"
#include "repl/backlog.h"
#include "store/db.h"
#include "store/lazyfree.h"

enum {
    NEGLIGIBLE_BYTES = 16 << 20,
    FREEING_POLL_MS = 1,
};

static bool writeAndServe(void *context, const void *data, size_t size) {
    const OldData *old = context;
    aeProcessReadyEvents();
    return fileWriteAll(old->fd, data, size);
}

static bool writeToNamelessFile(OldData *old) {
    char path[FILE_PATH_SIZE];
    folderTemporaryPath(path, "old", rdb_settings.dbfilename);
    old->fd = fileOpen(path, FILE_CREATE);
    if (old->fd < 0) {
        return false;
    }
    (void)fileRemove(path);
    old->is_in_file = rdbSave((RdbSink){.write = writeAndServe, .context = old}, &(RdbSaveOptions){0});
    if (!old->is_in_file) {
        fileClose(old->fd);
    }
    return old->is_in_file;
}

static void freeLiveData(void) {
    /* A child would keep the old pages. Only a log that cannot do without its rewrite is worth that. */
    if (childIsActive() && (childKind() != CHILD_REWRITE || aofState() == AOF_ON)) {
        childCancel();
    }
    dbFlush(NULL, repl_settings.replica_lazy_flush);
    while (lazyfreePendingObjects() > 0) {
        (void)poll(NULL, 0, FREEING_POLL_MS);
        aeProcessReadyEvents();
    }
}

bool oldDataMoveOut(OldData *old) {
    if (dbKeyCount() == 0 || memUsed() <= backlogMemory() + NEGLIGIBLE_BYTES) {
        return true;
    }
    if (!writeToNamelessFile(old)) {
        return false;
    }
    freeLiveData();
    return true;
}

void oldDataBringBack(OldData *old) {
    RdbLoadResult result;
    if (old->is_in_file &&
        !rdbLoadFromFile(old->fd, &(RdbLoadOptions){.progress = loadingProgress}, &result)) {
        serverPanic(
            "A full sync failed, and the old data cannot be read back: %s. The data files are untouched.",
            result.error.message);
    }
    oldDataDiscard(old);
}

void oldDataDiscard(OldData *old) {
    if (old->is_in_file) {
        bioClose(old->fd);
    }
    *old = (OldData){0};
}
