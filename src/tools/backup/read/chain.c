#include "tools/backup/read/chain.h"

#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>

#include "aof/format/note.h"
#include "crc32c/crc32c.h"
#include "rdb/scripts.h"
#include "store/db.h"

bool chainOpenLog(const Chain *chain, LogFile *log) {
    if (chain->log == NULL) {
        *log = (LogFile){.path = chain->name, .fd = -1, .window = fileWindowOver(SLICE(""))};
        return true;
    }
    FileStatus status;
    const int fd = chain->pinned_log >= 0 ? fcntl(chain->pinned_log, F_DUPFD_CLOEXEC, 0)
                                          : checkerOpen(chain->log, &status);
    return fd >= 0 && logFileAdopt(log, chain->log, fd) == STATUS_SOUND;
}

static void forgetData(void) {
    Buffer error = {0};
    dbFlush(NULL, false);
    (void)rdbInstallCode(&(RdbTexts){0}, &(RdbTexts){0}, &error);
    bufferFree(&error);
}

static bool loadSnapshot(const char *path) {
    FileStatus status;
    RdbLoadResult result;
    const int fd = checkerOpen(path, &status);
    const bool is_loaded = fd >= 0 && checkerLoadSnapshot(fd, status.size, true, &result);
    if (fd >= 0 && !is_loaded) {
        checkerGiveUp("%s: refused at offset %" PRIu64 ": %s", path, result.error.offset,
                      result.error.message);
    }
    fileClose(fd);
    return is_loaded;
}

bool chainLoadBase(const Chain *chain, LogFile *log) {
    forgetData();
    if (chain->snapshot != NULL) {
        return loadSnapshot(chain->snapshot) && chainOpenLog(chain, log);
    }
    return chainOpenLog(chain, log) && logFileLoadPreamble(log) == STATUS_SOUND;
}

static bool stopAtData(void *context, const RdbReplicationInfo *replication) {
    (void)context;
    (void)replication;
    return false;
}

RdbLoadResult snapshotPeek(int fd) {
    RdbLoadResult result;
    (void)rdbLoadFromFile(fd, &(RdbLoadOptions){.before_data = stopAtData}, &result);
    return result;
}

static int64_t firstTimeIn(LogFile *log) {
    if (rdbHasSignature(fileWindowAt(&log->window, 0, AOF_LINE_SIZE))) {
        return snapshotPeek(log->fd).created_at;
    }
    AofReader reader = aofReaderAt(&log->window, 0);
    for (AofItem item; reader.time == 0 && aofReadItem(&reader, &item);) {
    }
    return reader.time;
}

int64_t chainStartTime(const Chain *chain) {
    Chain as_log = *chain;
    as_log.log = chain->log != NULL ? chain->log : chain->snapshot;
    LogFile log;
    if (!chainOpenLog(&as_log, &log)) {
        return 0;
    }
    const int64_t time = firstTimeIn(&log);
    logFileClose(&log);
    return time;
}

bool chainReadSeal(const Chain *chain, SnapshotSeal *seal) {
    LogFile log;
    if (!chainOpenLog(chain, &log)) {
        return false;
    }
    AofReader reader = aofReaderAt(&log.window, 0);
    AofNoteReader notes = {0};
    bool is_found = false;
    for (AofItem item; !reader.has_live_batch && aofReadItem(&reader, &item);) {
        is_found = sealRead(aofFollowNotes(&notes, &reader, &item), seal);
    }
    bufferFree(&notes.text);
    logFileClose(&log);
    return is_found;
}

bool chainSnapshotMatches(const Chain *chain, SnapshotSeal seal) {
    LogFile file;
    if (!chainOpenLog(&(Chain){.log = chain->snapshot, .pinned_log = -1}, &file)) {
        return false;
    }
    SnapshotSeal found = {0};
    for (Slice bytes; (bytes = fileWindowAt(&file.window, found.size, 1)).length > 0;) {
        found = (SnapshotSeal){found.size + bytes.length, crc32c(found.check, bytes.data, bytes.length)};
    }
    const int error = file.window.error;
    logFileClose(&file);
    if (error != 0) {
        checkerGiveUp("%s: cannot be read at offset %" PRIu64 ": %s", chain->snapshot, found.size,
                      strerror(error));
    } else if (found.size != seal.size || found.check != seal.check) {
        checkerGiveUp("%s: damaged: it is not the snapshot that the chain's log describes", chain->snapshot);
    }
    return error == 0 && found.size == seal.size && found.check == seal.check;
}
