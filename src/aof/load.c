#include "aof/load.h"

#include "aof/reader.h"
#include "aof/repair.h"
#include "config/settings/aof.h"
#include "os/file.h"
#include "os/log.h"
#include "rdb/load.h"

#include <errno.h>

enum {
    PROGRESS_STEP = 1 << 20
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
                  "untouched. Restore it from a backup.",
                  path, (unsigned long long)result.error.offset, result.error.message);
        return false;
    }
    *size = result.size;
    return true;
}

static bool executeItem(const char *path, const AofReader *reader, const AofItem *item) {
    size_t bad_offset = 0;
    const char *cause = "";
    if (item->commands.length == 0 || load_hooks.execute(item->commands, &bad_offset, &cause)) {
        return true;
    }
    serverLog(LEVEL_WARNING,
              "Cannot load %s: the command at offset %zu is refused: %s. The file is untouched. Load it with "
              "the server that wrote it, or remove the command and run: redoubt-check-aof --reseal %s",
              path, (size_t)(item->commands.data - reader->file.data) + bad_offset, cause, path);
    return false;
}

static bool executeItems(const char *path, FileMap *map, AofReader *reader, const AofLoadOptions *options) {
    size_t reported = reader->offset;
    bool ok = true;
    load_hooks.begin();
    for (AofItem item; ok && aofReadItem(reader, &item);) {
        ok = executeItem(path, reader, &item);
        if (reader->offset - reported >= PROGRESS_STEP) {
            reported = reader->offset;
            fileMapRelease(map, reported);
            if (options->progress) {
                options->progress(options->progress_context, reported);
            }
        }
    }
    load_hooks.end();
    return ok;
}

static bool cutTornTail(const char *path, const AofReader *reader, uint64_t torn_bytes) {
    char saved_path[FILE_PATH_SIZE];
    if (!aofSaveTail(path, reader->offset, "torn", saved_path) || !aofCutFile(path, reader->offset)) {
        serverLog(LEVEL_WARNING,
                  "Cannot load %s: its torn tail, from offset %zu, could not be saved aside and cut off: %s. "
                  "Mend that and start again.",
                  path, reader->offset, strerror(errno));
        return false;
    }
    serverLog(
        LEVEL_WARNING,
        "%s had a torn tail, as a crash leaves: %s. Truncated it at offset %zu and saved the %llu bytes "
        "after that in %s, which can be deleted.",
        path, reader->problem, reader->offset, (unsigned long long)torn_bytes, saved_path);
    return true;
}

static bool acceptEnding(const char *path, const AofReader *reader, bool read_only, uint64_t torn_bytes) {
    switch (reader->verdict) {
    case AOF_SOUND:
        return true;
    case AOF_TORN:
        if (aof_settings.aof_load_truncated) {
            return read_only || cutTornTail(path, reader, torn_bytes);
        }
        serverLog(LEVEL_WARNING,
                  "Cannot load %s: it has a torn tail from offset %zu: %s. The file is untouched. Set "
                  "aof-load-truncated yes, or run: redoubt-check-aof --fix %s",
                  path, reader->offset, reader->problem, path);
        return false;
    case AOF_DAMAGED:
        serverLog(
            LEVEL_WARNING,
            "Cannot load %s: it is damaged at offset %zu: %s. The file is untouched. Restore it from a "
            "backup, or give up what follows that offset with: redoubt-check-aof --fix %s. If you edited "
            "it by hand, run: redoubt-check-aof --reseal %s",
            path, reader->problem_offset, reader->problem, path, path);
        return false;
    case AOF_TOO_NEW:
        serverLog(LEVEL_WARNING,
                  "Cannot load %s: from offset %zu %s. The file is untouched. Load it with the release that "
                  "wrote it.",
                  path, reader->problem_offset, reader->problem);
        return false;
    }
    return false;
}

static bool loadMapped(const char *path, int fd, FileMap *map, const AofLoadOptions *options,
                       AofLoadResult *result) {
    const Slice file = {map->bytes, map->size};
    size_t start = 0;
    result->had_preamble = rdbHasSignature(file);
    if (result->had_preamble && !loadPreamble(path, fd, options, &start)) {
        return false;
    }
    AofReader reader = aofReaderAt(file, start);
    if (!executeItems(path, map, &reader, options)) {
        return false;
    }
    result->size = reader.offset;
    result->torn_bytes = file.length - reader.offset;
    result->ending = (AofEnding){.is_batched = !reader.follows_plain, .format = reader.format};
    return acceptEnding(path, &reader, options->read_only, result->torn_bytes);
}

bool loadAppendOnlyFile(const char *path, const AofLoadOptions *options, AofLoadResult *result) {
    *result = (AofLoadResult){0};
    FileMap map;
    const int fd = fileOpen(path, FILE_READ);
    if (fd < 0 || !fileMap(fd, &map)) {
        serverLog(LEVEL_WARNING, "Cannot read %s: %s", path, strerror(errno));
        fileClose(fd);
        return false;
    }
    const bool ok = loadMapped(path, fd, &map, options, result);
    fileUnmap(&map);
    fileClose(fd);
    return ok;
}
