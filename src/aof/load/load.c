#include "aof/load/load.h"

#include "aof/folder/suspect.h"
#include "aof/format/note.h"
#include "aof/format/repair.h"
#include "aof/limits.h"
#include "config/settings/aof.h"
#include "os/bio.h"
#include "os/file.h"
#include "os/log.h"
#include "rdb/load.h"

#include <errno.h>
#include <stdio.h>

enum {
    PROGRESS_STEP = 1 << 20,
    PROBLEM_SIZE = 256,
};

static AofLoadHooks load_hooks;

void aofSetLoadHooks(AofLoadHooks hooks) {
    load_hooks = hooks;
}

static bool loadPreamble(const char *path, int fd, const AofLoadOptions *options, size_t *size) {
    const RdbLoadOptions rdb_options = {.progress = options->progress,
                                        .progress_context = options->progress_context};
    RdbLoadResult result;
    if (!rdbLoadFromFile(fd, &rdb_options, &result)) {
        serverLog(LEVEL_WARNING,
                  "Cannot load %s: the snapshot at its start is refused at offset %llu: %s. The file is "
                  "untouched. %s",
                  path, (unsigned long long)result.error.offset, result.error.message,
                  rdbPreambleAdvice(&result));
        return false;
    }
    *size = result.size;
    return true;
}

/* Logs a refusal that ends on the commands which mend it. Either may be NULL. */
static bool refuse(const char *path, const char *problem, const char *to_fix, const char *to_reseal) {
    Buffer operands = {0};
    Buffer advice = {0};
    aofAppendCheckerOperands(&operands, path);
    if (to_fix) {
        bufferPrintf(&advice, " %s `redoubt-check-aof --fix %s`.", to_fix, bufferText(&operands));
    }
    if (to_reseal) {
        bufferPrintf(&advice, " %s `redoubt-check-aof --reseal %s`.", to_reseal, bufferText(&operands));
    }
    serverLog(LEVEL_WARNING, "Cannot load %s: %s. The file is untouched.%s", path, problem,
              bufferText(&advice));
    bufferFree(&operands);
    bufferFree(&advice);
    return false;
}

static bool executeItem(const char *path, AofReader *reader, const AofItem *item) {
    size_t bad_offset = 0;
    const char *cause = "";
    const AofOutcome outcome =
        item->commands.length > 0
            ? load_hooks.execute(item->commands, item->commands_offset, &bad_offset, &cause)
            : AOF_EXECUTED;
    if (outcome == AOF_EXECUTED || (outcome == AOF_MISUNDERSTOOD && !aofItemIsForeign(reader, item))) {
        return true;
    }
    char problem[PROBLEM_SIZE];
    (void)snprintf(problem, sizeof problem, "the command at offset %zu is refused: %s", bad_offset, cause);
    return refuse(path, problem, NULL,
                  "Load it with the server and the settings that wrote it, or remove the command and run");
}

static bool executeItems(const char *path, AofReader *reader, const AofLoadOptions *options,
                         AofLoadResult *result) {
    AofNoteReader notes = {0};
    size_t reported = reader->offset;
    bool ok = true;
    load_hooks.begin();
    for (AofItem item; ok && aofReadItem(reader, &item);) {
        ok = executeItem(path, reader, &item);
        const Slice note = aofFollowNotes(&notes, reader, &item);
        if (item.kind == AOF_ITEM_BATCH && options->follow_batch) {
            options->follow_batch(note, item.commands, reader->file->size - reader->offset);
        }
        if (reader->offset - reported >= PROGRESS_STEP) {
            reported = reader->offset;
            if (options->progress) {
                options->progress(options->progress_context, reported);
            }
        }
    }
    result->is_unchecked = !load_hooks.end(path, ok) || notes.is_unchecked;
    result->was_tampered_with = aofEndWasTamperedWith(&notes, reader);
    bufferFree(&notes.text);
    return ok;
}

static bool refuseUnreadable(const char *path, const FileWindow *file) {
    char problem[PROBLEM_SIZE];
    (void)snprintf(problem, sizeof problem, "it cannot be read at offset %llu: %s",
                   (unsigned long long)file->error_offset, strerror(file->error));
    const char *to_fix =
        "Check the disk. Then restore it from a backup, or give up what follows that offset with";
    return refuse(path, problem, file->error == EIO ? to_fix : NULL, NULL);
}

static bool acceptEnding(const char *path, const AofReader *reader, const AofLoadOptions *options) {
    if (reader->verdict == AOF_SOUND) {
        return true;
    }
    if (reader->verdict == AOF_UNREADABLE) {
        return refuseUnreadable(path, reader->file);
    }
    const bool is_torn = reader->verdict == AOF_TORN;
    const size_t offset = is_torn ? reader->offset : reader->problem_offset;
    if (reader->verdict == AOF_TOO_NEW) {
        serverLog(LEVEL_WARNING,
                  "Cannot load %s: from offset %zu %s. The file is untouched. Load it with the release that "
                  "wrote it.",
                  path, offset, reader->problem);
        return false;
    }
    if (options->must_be_whole) {
        serverLog(LEVEL_WARNING,
                  "Cannot load %s: it is %s at offset %zu, yet it is a base or later files continue it. The "
                  "files are "
                  "untouched. Restore it from a backup.",
                  path, is_torn ? "cut short" : "damaged", offset);
        return false;
    }
    if (is_torn && aof_settings.aof_load_truncated) {
        return true;
    }
    char problem[PROBLEM_SIZE];
    (void)snprintf(problem, sizeof problem, "%s offset %zu: %s",
                   is_torn ? "it has a torn tail from" : "it is damaged at", offset, reader->problem);
    return refuse(path, problem,
                  is_torn ? "Set aof-load-truncated yes, or run"
                          : "Restore it from a backup, keep the good batches with `redoubt-backup restore "
                            "--salvage`, or give up what follows that offset with",
                  "If you edited it by hand, run");
}

static bool loadFile(const char *path, FileWindow *file, const AofLoadOptions *options,
                     AofLoadResult *result) {
    size_t start = 0;
    result->had_preamble = rdbHasSignature(fileWindowAt(file, 0, AOF_LINE_SIZE));
    if (result->had_preamble && !loadPreamble(path, file->fd, options, &start)) {
        return false;
    }
    AofReader reader = aofReaderAt(file, start);
    if (!executeItems(path, &reader, options, result)) {
        return false;
    }
    result->size = reader.offset;
    result->base_size = reader.base_end;
    *(reader.verdict == AOF_SOUND ? &result->reserve_bytes : &result->torn_bytes) =
        file->size - reader.offset;
    result->torn_cause = reader.problem;
    result->ending = (AofEnding){.is_batched = !reader.follows_plain, .format = reader.format};
    return acceptEnding(path, &reader, options);
}

typedef struct EarlySync {
    int fd;
    bool has_failed;
} EarlySync;

static void syncEarly(void *argument) {
    EarlySync *sync = argument;
    sync->has_failed = !aofSyncOrMarkSuspect(sync->fd);
}

/* The log is synced before it is served. After a kill or a copy much of it may be in memory only, and the
 * disk can take that while the replay runs. */
static bool loadWhileSyncing(const char *path, FileWindow *file, const AofLoadOptions *options,
                             AofLoadResult *result) {
    EarlySync sync = {.fd = file->fd};
    bioSubmit(BIO_SYNC, syncEarly, NULL, &sync);
    const bool ok = loadFile(path, file, options, result);
    bioDrain(BIO_SYNC);
    result->is_suspect = sync.has_failed;
    return ok;
}

bool loadAppendOnlyFile(const char *path, const AofLoadOptions *options, AofLoadResult *result) {
    *result = (AofLoadResult){0};
    FileWindow file;
    const int fd = fileOpen(path, FILE_READ);
    if (fd < 0 || !fileWindowOpen(&file, fd)) {
        serverLog(LEVEL_WARNING, "Cannot read %s: %s", path, strerror(errno));
        fileClose(fd);
        return false;
    }
    const bool ok = !options->read_only && file.size >= aof_limits.early_sync_bytes
                        ? loadWhileSyncing(path, &file, options, result)
                        : loadFile(path, &file, options, result);
    fileWindowClose(&file);
    fileClose(fd);
    return ok;
}
