/* The record is text: a line with its state, then one from folderDescribeFile for each file. */
#include "aof/load/import.h"

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>

#include "aof/format/manifest.h"
#include "aof/rewrite/on_loop.h"
#include "config/settings/aof.h"
#include "os/folder.h"
#include "os/log.h"

#define RECORD_IMPORTING "redoubt-import 1 importing\n"
#define RECORD_SUPERSEDED "redoubt-import 1 superseded\n"

static void recordPath(char path[static FILE_PATH_SIZE]) {
    snprintf(path, FILE_PATH_SIZE, "%s.imported", aof_settings.appendfilename);
}

static bool describeFile(RedisLog *log, const char *path) {
    FileStatus status;
    if (!folderDescribeFile(path, &log->description, &status)) {
        bufferPrintf(&log->problem, "it names %s: %s", path, strerror(errno));
        return false;
    }
    log->size += status.size;
    if (status.modified_ns > log->modified_ns) {
        log->modified_ns = status.modified_ns;
    }
    return true;
}

static bool describeFiles(RedisLog *log) {
    AofManifest manifest;
    if (!aofManifestRead(log->manifest_path, &manifest, &log->problem)) {
        return false;
    }
    bool readable = true;
    for (size_t i = 0; i < manifest.count && readable; i++) {
        readable = describeFile(log, manifest.paths[i]);
    }
    aofManifestFree(&manifest);
    return readable;
}

static bool recordSays(Slice record, Slice state, Slice description) {
    return sliceEquals(slicePrefix(record, state.length), state) &&
           sliceEquals((Slice){record.data + state.length, record.length - state.length}, description);
}

static RedisLogState compareWithRecord(RedisLog *log) {
    const Slice description = bufferSlice(&log->description);
    char path[FILE_PATH_SIZE];
    recordPath(path);
    RedisLogState state = REDIS_LOG_UNSEEN;
    Buffer record = {0};
    if (!fileReadWhole(path, description.length + sizeof RECORD_SUPERSEDED, &record) && errno != ENOENT &&
        errno != EFBIG) {
        bufferPrintf(&log->problem, "its record, %s, cannot be read: %s", path, strerror(errno));
        state = REDIS_LOG_UNREADABLE;
    } else if (recordSays(bufferSlice(&record), SLICE(RECORD_IMPORTING), description)) {
        state = REDIS_LOG_IMPORTING;
    } else if (recordSays(bufferSlice(&record), SLICE(RECORD_SUPERSEDED), description)) {
        state = REDIS_LOG_SUPERSEDED;
    }
    bufferFree(&record);
    return state;
}

static void noticeOrphan(const char *path, const char *name, void *context) {
    RedisLog *log = context;
    size_t length = strlen(aof_settings.appendfilename);
    bool is_part = strncmp(name, aof_settings.appendfilename, length) == 0 &&
                   (strstr(name + length, ".base.") != NULL || strstr(name + length, ".incr.") != NULL);
    if (is_part && log->state == REDIS_LOG_ABSENT) {
        log->state = REDIS_LOG_UNREADABLE;
        bufferPrintf(&log->problem, "it is missing, though %s is there", path);
    }
}

void redisLogInspect(RedisLog *log) {
    *log = (RedisLog){.state = REDIS_LOG_ABSENT};
    snprintf(log->manifest_path, sizeof log->manifest_path, "%s/%s.manifest", aof_settings.appenddirname,
             aof_settings.appendfilename);
    FileStatus status;
    if (!fileStatusOfPath(log->manifest_path, &status) && (errno == ENOENT || errno == ENOTDIR)) {
        folderVisitSiblings(log->manifest_path, noticeOrphan, log);
    } else {
        log->state = describeFiles(log) ? compareWithRecord(log) : REDIS_LOG_UNREADABLE;
    }
}

bool redisLogRequireReadable(RedisLog *log) {
    if (log->state != REDIS_LOG_UNREADABLE) {
        return true;
    }
    serverLog(LEVEL_WARNING,
              "Cannot use the manifest %s: %s. The files are untouched. Restore them, or move %s away to "
              "go on without it.",
              log->manifest_path, bufferText(&log->problem), aof_settings.appenddirname);
    return false;
}

void redisLogFree(RedisLog *log) {
    bufferFree(&log->description);
    bufferFree(&log->problem);
}

static bool writeRecord(const RedisLog *log, Slice state) {
    char path[FILE_PATH_SIZE];
    recordPath(path);
    Buffer text = {0};
    bufferAppendSlice(&text, state);
    bufferAppendSlice(&text, bufferSlice(&log->description));
    const bool is_written = folderWriteFile(path, bufferSlice(&text));
    if (!is_written) {
        serverLog(LEVEL_WARNING, "Cannot write %s: %s", path, strerror(errno));
    }
    bufferFree(&text);
    return is_written;
}

void redisLogRestoreRecord(const RedisLog *log) {
    char path[FILE_PATH_SIZE];
    recordPath(path);
    if (log->state == REDIS_LOG_IMPORTING) {
        (void)writeRecord(log, SLICE(RECORD_IMPORTING));
    } else if (log->state == REDIS_LOG_UNSEEN && fileRemove(path)) {
        (void)fileSyncFolderOf(path);
    }
}

bool redisLogSupersede(const RedisLog *log) {
    return writeRecord(log, SLICE(RECORD_SUPERSEDED));
}

void redisLogRemoveLeftovers(void) {
    char path[FILE_PATH_SIZE];
    recordPath(path);
    folderRemoveLeftovers(path, false);
}

typedef struct ImportProgress {
    const AofLoadOptions *options;
    uint64_t earlier_files_size;
} ImportProgress;

static void reportProgress(void *context, uint64_t offset) {
    const ImportProgress *progress = context;
    if (progress->options->progress != NULL) {
        progress->options->progress(progress->options->progress_context,
                                    progress->earlier_files_size + offset);
    }
}

static bool loadPart(const char *path, bool must_be_whole, ImportProgress *progress) {
    AofLoadOptions options = {.read_only = true,
                              .must_be_whole = must_be_whole,
                              .progress = reportProgress,
                              .progress_context = progress};
    AofLoadResult result;
    if (!loadAppendOnlyFile(path, &options, &result)) {
        return false;
    }
    progress->earlier_files_size += result.size;
    if (result.torn_bytes > 0) {
        serverLog(LEVEL_WARNING,
                  "%s has a torn tail, as a crash leaves. The %" PRIu64 " bytes from offset %" PRIu64
                  " are not imported.",
                  path, result.torn_bytes, result.size);
    }
    return true;
}

static bool loadParts(const char *manifest_path, const AofLoadOptions *options) {
    AofManifest manifest = {0};
    Buffer problem = {0};
    bool loaded = aofManifestRead(manifest_path, &manifest, &problem);
    if (!loaded) {
        serverLog(LEVEL_WARNING, "Cannot use %s: %s", manifest_path, bufferText(&problem));
    }
    ImportProgress progress = {.options = options};
    for (size_t i = 0; i < manifest.count && loaded; i++) {
        loaded = loadPart(manifest.paths[i], aofManifestPartMustBeWhole(&manifest, i), &progress);
    }
    aofManifestFree(&manifest);
    bufferFree(&problem);
    return loaded;
}

bool redisLogImport(const RedisLog *log, const AofLoadOptions *options) {
    if (!loadParts(log->manifest_path, options) || !writeRecord(log, SLICE(RECORD_IMPORTING)) ||
        !aofBuildFromMemory() || !redisLogSupersede(log)) {
        return false;
    }
    serverLog(LEVEL_NOTICE,
              "Imported Redis's log in %s into %s. That folder is unchanged and no longer written.",
              aof_settings.appenddirname, aof_settings.appendfilename);
    return true;
}
