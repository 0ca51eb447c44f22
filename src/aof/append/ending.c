#include "aof/append/ending.h"

#include "aof/folder/suspect.h"
#include "aof/format/repair.h"
#include "config/settings/aof.h"
#include "os/folder.h"
#include "os/log.h"

bool aofSaveTornTail(AofEndingDebt *debt, uint64_t size) {
    const char *path = aof_settings.appendfilename;
    if (debt->torn_cause == NULL) {
        return true;
    }
    char saved_path[FILE_PATH_SIZE];
    folderUnusedPath(saved_path, path, "torn");
    if (!aofSaveTail(path, size, saved_path)) {
        return false;
    }
    serverLog(
        LEVEL_WARNING,
        "%s had a torn tail, as a crash leaves: %s. Truncated it at offset %llu and saved the %llu bytes "
        "after that in %s, which can be deleted.",
        path, debt->torn_cause, (unsigned long long)size, (unsigned long long)debt->excess_bytes, saved_path);
    debt->torn_cause = NULL;
    return true;
}

/* A format line is put only after synced bytes, and is synced before any batch: the reader relies on both. */
AofMending aofMendEnding(AofEndingDebt *debt, int fd, uint64_t *size) {
    /* The cut also takes away what an earlier attempt wrote of the line. */
    if (!aofSaveTornTail(debt, *size) || !fileTruncate(fd, *size)) {
        return AOF_MEND_REFUSED;
    }
    if (debt->excess_bytes > 0 && !aofSyncOrMarkSuspect(fd)) {
        return AOF_MEND_SYNC_FAILED;
    }
    if (debt->needs_format_line) {
        char line[AOF_LINE_SIZE];
        const size_t length = aofWriteFormatLine(line, debt->format);
        if (!fileWriteAll(fd, line, length)) {
            return AOF_MEND_REFUSED;
        }
        if (!aofSyncOrMarkSuspect(fd)) {
            return AOF_MEND_SYNC_FAILED;
        }
        *size += length;
    }
    *debt = (AofEndingDebt){0};
    return AOF_MENDED;
}
