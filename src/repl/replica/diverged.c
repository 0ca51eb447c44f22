#include "repl/replica/diverged.h"

#include <errno.h>

#include "aof/append/flush.h"
#include "aof/folder/series.h"
#include "aof/state.h"
#include "config/settings/aof.h"
#include "os/bio.h"
#include "os/folder.h"
#include "os/log.h"
#include "repl/stream.h"
#include "store/db.h"

static AofSeries keptLogs(void) {
    return (AofSeries){.path = aof_settings.appendfilename, .label = "diverged"};
}

static bool copyLog(uint64_t size, const char *path) {
    char temporary[FILE_PATH_SIZE];
    folderTemporaryPath(temporary, "keep", aof_settings.appendfilename);
    int from = fileOpen(aof_settings.appendfilename, FILE_READ);
    int to = from >= 0 ? fileOpen(temporary, FILE_CREATE) : -1;
    if (to >= 0) {
        fileCopyOwnership(from, to);
    }
    bool is_copied = to >= 0 && fileCopyRange(from, 0, size, to) && fileCommit(to, temporary, path);
    int error = errno;
    (void)fileRemove(temporary);
    fileClose(from);
    fileClose(to);
    errno = error;
    return is_copied;
}

static bool keepLog(char path[static FILE_PATH_SIZE]) {
    /* What it cannot take now was never acknowledged. */
    (void)aofFlushNow();
    FileStatus log;
    if (!fileStatusOfPath(aof_settings.appendfilename, &log)) {
        return errno == ENOENT;
    }
    if (!aofSeriesNameFor(keptLogs(), &log, path) || fileLink(aof_settings.appendfilename, path)) {
        return fileSyncFolderOf(path);
    }
    return copyLog(log.size, path);
}

bool divergedKeepIfNeeded(DivergedLog *kept, const Place *theirs) {
    Place ours = replStreamPlace();
    bool is_new = !ours.is_known && dbKeyCount() == 0;
    bool has_log = aofState() == AOF_ON || aofState() == AOF_RESTORING;
    return !has_log || aof_settings.aof_keep_diverged == 0 || is_new || placeLeadsTo(&ours, theirs) ||
           keepLog(kept->path);
}

void divergedSettle(DivergedLog *kept, bool is_replaced) {
    if (kept->path[0] == '\0') {
        return;
    }
    if (is_replaced) {
        serverLog(
            LEVEL_WARNING,
            "The full sync has replaced data with writes that the primary may lack. The old log is kept as "
            "%s. A server started on a copy of it has those writes; delete it if they are not wanted.",
            kept->path);
        aofSeriesPrune(keptLogs(), (uint64_t)aof_settings.aof_keep_diverged);
    } else {
        bioRemoveFile(kept->path);
    }
    kept->path[0] = '\0';
}
