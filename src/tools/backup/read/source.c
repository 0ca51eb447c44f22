#include "tools/backup/read/source.h"

#include <errno.h>
#include <stdio.h>

#include "base/array.h"
#include "os/folder.h"
#include "tools/backup/store/folder.h"
#include "tools/common/fatal.h"

static char *copyOf(const char *text) {
    return text != NULL ? sliceToText(sliceOf(text)) : NULL;
}

static Chain *addChain(Source *source, const char *name, const char *snapshot, const char *log) {
    source->chains = arrayWithRoom(source->chains, source->count, sizeof(Chain));
    Chain *chain = &source->chains[source->count++];
    *chain =
        (Chain){.name = copyOf(name), .snapshot = copyOf(snapshot), .log = copyOf(log), .pinned_log = -1};
    return chain;
}

static Chain *addBackupChain(Source *source, const char *folder) {
    return addChain(source, folder, pathIn(folder, CHAIN_SNAPSHOT).text, pathIn(folder, CHAIN_LOG).text);
}

static void openBackupFolder(Source *source) {
    const Numbers numbers = folderNumbers(source->path, CHAIN_PREFIX);
    for (size_t i = 0; i < numbers.count; i++) {
        const uint64_t number = numbers.items[i];
        addBackupChain(source, pathNumbered(source->path, CHAIN_PREFIX, number).text)->number = number;
    }
    memFree(numbers.items);
}

static int openOrExit(const char *path) {
    const int fd = fileOpen(path, FILE_READ);
    if (fd < 0) {
        fatal("Cannot read %s: %s", path, strerror(errno));
    }
    return fd;
}

/* The log is opened first: a rewrite that ends meanwhile then gives it a second name, and hides nothing. */
static void addLogWithGenerations(Source *source, const char *log) {
    const int fd = openOrExit(log);
    char prefix[FILE_PATH_SIZE];
    (void)snprintf(prefix, sizeof prefix, "%.4000s.old-", fileBaseName(log));
    const Numbers numbers = folderNumbers(source->path, prefix);
    for (size_t i = 0; i < numbers.count; i++) {
        const Path path = pathNumbered(source->path, prefix, numbers.items[i]);
        FileStatus live;
        FileStatus old;
        if (fileStatus(fd, &live) && fileStatusOfPath(path.text, &old) && fileIsSame(&live, &old)) {
            break;
        }
        addChain(source, path.text, NULL, path.text);
    }
    memFree(numbers.items);
    addChain(source, log, NULL, log)->pinned_log = fd;
}

typedef struct FileSearch {
    const char *extension;
    Path path;
    size_t count;
} FileSearch;

static bool hasExtension(const char *name, const char *extension) {
    const char *last = strrchr(name, '.');
    return last != NULL && strcmp(last, extension) == 0;
}

static void noteFile(const char *path, const char *name, void *context) {
    FileSearch *search = context;
    if (hasExtension(name, search->extension) && !sliceStartsWith(sliceOf(name), SLICE("temp-"))) {
        (void)snprintf(search->path.text, sizeof search->path.text, "%s", path);
        search->count++;
    }
}

/* Finds the file of the usual name, or else all that have its extension. */
static FileSearch findFile(const Source *source, const char *usual_name) {
    const Path usual = pathIn(source->path, usual_name);
    FileSearch search = {
        .extension = strrchr(usual_name, '.'), .path = usual, .count = fileExists(usual.text)};
    if (search.count == 0 && !folderVisitSiblings(usual.text, noteFile, &search)) {
        fatal("Cannot read %s: %s", source->path, strerror(errno));
    }
    return search;
}

static void openDataFolder(Source *source) {
    const FileSearch log = findFile(source, "appendonly.aof");
    const FileSearch snapshot = findFile(source, "dump.rdb");
    const bool has_redis_log = findFile(source, "appendonly.aof.manifest").count > 0 ||
                               (log.count == 0 && fileExists(pathIn(source->path, "appendonlydir").text));
    if (has_redis_log) {
        fatal("%s holds the log of Redis 7 or later, in several files. Start redoubt-server on a copy of the "
              "data folder, which makes one log of them, or name a single file.",
              source->path);
    }
    if (log.count == 1) {
        addLogWithGenerations(source, log.path.text);
        source->unused_snapshot = snapshot.count == 1 ? copyOf(snapshot.path.text) : NULL;
    } else if (log.count == 0 && snapshot.count == 1) {
        addChain(source, snapshot.path.text, snapshot.path.text, NULL);
    } else {
        fatal(log.count + snapshot.count == 0 ? "%s holds no backup, log or snapshot"
                                              : "%s holds several logs or snapshots. Name one of them.",
              source->path);
    }
}

/* A snapshot that no log follows is a log without writes, so any single file can be read as a log. */
static void openFile(Source *source) {
    const char *path = source->path;
    if (strcmp(fileBaseName(path), CHAIN_LOG) == 0) {
        char folder[FILE_PATH_SIZE];
        fileFolderOf(path, folder);
        addBackupChain(source, folder);
    } else if (hasExtension(path, ".rdb")) {
        addChain(source, path, path, NULL);
    } else {
        addChain(source, path, NULL, path)->pinned_log = openOrExit(path);
    }
}

/* One that has lost its log must not pass for a data folder with a snapshot. */
static bool isChainFolder(const char *path) {
    return fileExists(pathIn(path, CHAIN_LOG).text) ||
           (fileExists(pathIn(path, CHAIN_SNAPSHOT).text) && isBackupFolder(pathIn(path, "..").text));
}

Source sourceOpen(const char *path) {
    Source source = {.path = path};
    FileStatus status;
    if (!fileStatusOfPath(path, &status)) {
        fatal("Cannot read %s: %s", path, strerror(errno));
    }
    if (status.is_regular) {
        openFile(&source);
    } else if (!status.is_folder) {
        fatal("Cannot read %s: it is neither a regular file nor a folder", path);
    } else if (isBackupFolder(path)) {
        openBackupFolder(&source);
    } else if (isChainFolder(path)) {
        addBackupChain(&source, path);
    } else {
        openDataFolder(&source);
    }
    return source;
}

void sourceClose(Source *source) {
    for (Chain *chain = source->chains; source->count > 0; chain++, source->count--) {
        memFree(chain->name);
        memFree(chain->snapshot);
        memFree(chain->log);
        fileClose(chain->pinned_log);
    }
    memFree(source->chains);
    memFree(source->unused_snapshot);
}
