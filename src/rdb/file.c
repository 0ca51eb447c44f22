#include "rdb/file.h"

#include <errno.h>
#include <inttypes.h>

#include "config/settings/rdb.h"
#include "os/clock.h"
#include "os/file.h"
#include "os/log.h"
#include "rdb/provenance.h"

/* With rdb-save-incremental-fsync, no burst larger than this can hold up the log's syncs. */
enum {
    SYNC_INTERVAL = 4 * 1024 * 1024
};

typedef struct FileSink {
    int fd;
    uint64_t size;
    uint64_t synced;
} FileSink;

static bool writeToFile(void *context, const void *data, size_t size) {
    FileSink *file = context;
    if (!fileWriteAll(file->fd, data, size)) {
        return false;
    }
    file->size += size;
    if (!rdb_settings.rdb_save_incremental_fsync) {
        return true;
    }
    if (file->size - file->synced < SYNC_INTERVAL) {
        fileStartWriteBack(file->fd, file->size - size, size);
        return true;
    }
    file->synced = file->size;
    return fileSync(file->fd);
}

bool rdbSaveFile(const char *temporary, const char *path, const RdbSaveOptions *options) {
    FileSink file = {.fd = fileOpen(temporary, FILE_CREATE)};
    bool saved = file.fd >= 0 && rdbSave((RdbSink){writeToFile, &file}, options) &&
                 provenanceMakeWayFor(temporary) && fileCommit(file.fd, temporary, path);
    int error = errno;
    fileClose(file.fd);
    if (saved) {
        provenanceRecord();
        serverLog(LEVEL_NOTICE, "DB saved on disk: %s, %" PRIu64 " bytes", path, file.size);
    } else {
        serverLog(LEVEL_WARNING, "Cannot save the snapshot %s: %s", path, strerror(error));
        fileRemove(temporary);
    }
    errno = error;
    return saved;
}

static void logLoaded(const char *path, uint64_t file_size, int64_t milliseconds,
                      const RdbLoadResult *result) {
    serverLog(LEVEL_NOTICE,
              "DB loaded from disk: %s, RDB version %d, %" PRIu64 " keys (and %" PRIu64
              " that had expired) in %.3f seconds",
              path, result->version, result->keys_loaded, result->keys_expired, (double)milliseconds / 1000);
    if (!result->checksum_verified) {
        serverLog(LEVEL_NOTICE, "No checksum vouches for %s.", path);
    }
    if (result->keys_empty > 0) {
        serverLog(LEVEL_WARNING, "Passed over %" PRIu64 " keys without elements in %s.", result->keys_empty,
                  path);
    }
    if (result->size < file_size) {
        serverLog(LEVEL_WARNING,
                  "The last %" PRIu64
                  " bytes of %s follow the end of the snapshot and were not loaded. If it is "
                  "a log, name it in appendfilename instead.",
                  file_size - result->size, path);
    }
}

bool rdbLoadFile(const char *path, const RdbLoadOptions *options, RdbLoadResult *result) {
    int64_t started = clockMonotonicMilliseconds();
    FileStatus status;
    int fd = fileOpen(path, FILE_READ);
    if (fd < 0 || !fileStatus(fd, &status)) {
        serverLog(LEVEL_WARNING, "Cannot read %s: %s", path, strerror(errno));
        fileClose(fd);
        return false;
    }
    RdbLoadOptions whole_file = *options;
    whole_file.fills_input = true;
    bool loaded = rdbLoadFromFile(fd, &whole_file, result);
    fileClose(fd);
    if (loaded) {
        logLoaded(path, status.size, clockMonotonicMilliseconds() - started, result);
    } else {
        serverLog(LEVEL_WARNING, "Cannot load %s: refused at offset %" PRIu64 ": %s. The file is untouched.",
                  path, result->error.offset, result->error.message);
    }
    return loaded;
}

bool rdbFileIsOurs(const char *path, bool *is_ours) {
    /* The second field, after the header and redis-ver. */
    static const char field[] = "\xfa\x0b"
                                "redoubt-ver";
    char start[64];
    const int fd = fileOpen(path, FILE_READ);
    const int64_t length = fd >= 0 ? fileReadAt(fd, start, sizeof start, 0) : -1;
    if (length < 0) {
        serverLog(LEVEL_WARNING, "Cannot read %s: %s", path, strerror(errno));
    }
    fileClose(fd);
    *is_ours = length > 0 && memmem(start, (size_t)length, field, sizeof field - 1) != NULL;
    return length >= 0;
}
