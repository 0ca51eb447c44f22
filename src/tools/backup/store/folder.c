#include "tools/backup/store/folder.h"

#include <errno.h>
#include <inttypes.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/array.h"
#include "number/number.h"
#include "os/folder.h"
#include "tools/common/fatal.h"
#include "tools/common/partial.h"

#define FORMAT_NAME "FORMAT"
#define FORMAT_PREFIX "redoubt-backup "
#define FORMAT_TEXT FORMAT_PREFIX "1\n"
#define DRAFT_PREFIX "temp-chain-"

enum {
    FORMAT_SIZE_LIMIT = 4096
};

Path pathIn(const char *folder, const char *name) {
    Path path;
    const char *slash = folder[strlen(folder) - 1] == '/' ? "" : "/";
    if (snprintf(path.text, sizeof path.text, "%s%s%s", folder, slash, name) >= (int)sizeof path.text) {
        fatal("Cannot use %s: %s", folder, strerror(ENAMETOOLONG));
    }
    return path;
}

Path pathNumbered(const char *folder, const char *prefix, uint64_t number) {
    char name[FILE_PATH_SIZE];
    (void)snprintf(name, sizeof name, "%s%" PRIu64, prefix, number);
    return pathIn(folder, name);
}

typedef struct NumberSearch {
    Slice prefix;
    Numbers found;
} NumberSearch;

static void noteNumber(const char *path, const char *name, void *context) {
    (void)path;
    NumberSearch *search = context;
    Numbers *found = &search->found;
    int64_t number = 0;
    if (sliceStartsWith(sliceOf(name), search->prefix) &&
        parseInt64(sliceOf(name + search->prefix.length), &number) && number > 0) {
        found->items = arrayWithRoom(found->items, found->count, sizeof *found->items);
        found->items[found->count++] = (uint64_t)number;
    }
}

static int compareNumbers(const void *first, const void *second) {
    const uint64_t a = *(const uint64_t *)first;
    const uint64_t b = *(const uint64_t *)second;
    return (a > b) - (a < b);
}

Numbers folderNumbers(const char *folder, const char *prefix) {
    NumberSearch search = {.prefix = sliceOf(prefix)};
    if (!folderVisitSiblings(pathIn(folder, FORMAT_NAME).text, noteNumber, &search)) {
        fatal("Cannot read %s: %s", folder, strerror(errno));
    }
    if (search.found.count > 1) {
        qsort(search.found.items, search.found.count, sizeof *search.found.items, compareNumbers);
    }
    return search.found;
}

static void refuseEntry(const char *path, const char *name, void *advice) {
    if (name[0] != '.' && strcmp(name, "lost+found") != 0 &&
        !sliceStartsWith(sliceOf(name), SLICE("temp-"))) {
        fatal("%s is in the way. %s", path, *(const char **)advice);
    }
}

void folderRequireEmpty(const char *folder, const char *advice) {
    if (!folderVisitSiblings(pathIn(folder, FORMAT_NAME).text, refuseEntry, (void *)&advice) &&
        errno != ENOENT) {
        fatal("Cannot use %s: %s", folder, strerror(errno));
    }
}

bool folderCreate(const char *folder) {
    const bool is_new = mkdir(folder, S_IRWXU) == 0;
    if (is_new ? !fileSyncFolderOf(pathIn(folder, "../" FORMAT_NAME).text) : errno != EEXIST) {
        fatal("Cannot create %s: %s", folder, strerror(errno));
    }
    return is_new;
}

bool isBackupFolder(const char *folder) {
    const Path path = pathIn(folder, FORMAT_NAME);
    Buffer text = {0};
    const bool exists = fileReadWhole(path.text, FORMAT_SIZE_LIMIT, &text);
    if (!exists && errno != ENOENT) {
        fatal("Cannot read %s: %s", path.text, strerror(errno));
    }
    if (exists && !sliceEquals(bufferSlice(&text), SLICE(FORMAT_TEXT))) {
        fatal("%s does not hold the line \"" FORMAT_PREFIX
              "1\". If a later release wrote it, use that release.",
              path.text);
    }
    bufferFree(&text);
    return exists;
}

static bool removeChainFolder(const char *chain) {
    (void)fileRemove(pathIn(chain, CHAIN_LOG).text);
    (void)fileRemove(pathIn(chain, CHAIN_SNAPSHOT).text);
    return rmdir(chain) == 0;
}

static void removeLeftovers(const char *folder) {
    const Numbers owners = folderNumbers(folder, DRAFT_PREFIX);
    for (size_t i = 0; i < owners.count; i++) {
        const pid_t owner = (pid_t)owners.items[i];
        if (owner == getpid() || (kill(owner, 0) != 0 && errno == ESRCH)) {
            (void)removeChainFolder(pathNumbered(folder, DRAFT_PREFIX, owners.items[i]).text);
        }
    }
    memFree(owners.items);
}

void backupFolderPrepare(const char *folder) {
    (void)folderCreate(folder);
    if (!isBackupFolder(folder)) {
        const Path path = pathIn(folder, FORMAT_NAME);
        folderRequireEmpty(folder, "Backups need a folder of their own.");
        if (!folderWriteFile(path.text, SLICE(FORMAT_TEXT))) {
            fatal("Cannot write %s: %s", path.text, strerror(errno));
        }
    }
    removeLeftovers(folder);
}

int backupFolderLock(const char *folder) {
    int lock = -1;
    pid_t holder = 0;
    const FolderLockResult result = folderLockName(pathIn(folder, FORMAT_NAME).text, &lock, &holder);
    if (result == FOLDER_LOCK_HELD_BY_OTHER) {
        fatal("Another follower, pid %d, is writing to %s", (int)holder, folder);
    }
    if (result == FOLDER_LOCK_FAILED) {
        fprintf(stderr, "Cannot tell whether another follower is writing to %s: %s\n", folder,
                strerror(errno));
    }
    return lock;
}

Path chainDraftBegin(const char *folder) {
    const Path draft = pathNumbered(folder, DRAFT_PREFIX, (uint64_t)getpid());
    if (mkdir(draft.text, S_IRWXU) != 0) {
        fatal("Cannot create %s: %s", draft.text, strerror(errno));
    }
    partialAdd(draft.text);
    partialAdd(pathIn(draft.text, CHAIN_SNAPSHOT).text);
    partialAdd(pathIn(draft.text, CHAIN_LOG).text);
    return draft;
}

/* No rename replaces a folder that holds files, so two processes cannot get one number. */
uint64_t chainDraftCommit(const char *folder, const char *draft) {
    const Numbers numbers = folderNumbers(folder, CHAIN_PREFIX);
    uint64_t number = numbers.count > 0 ? numbers.items[numbers.count - 1] + 1 : 1;
    memFree(numbers.items);
    bool ok = fileSyncFolderOf(pathIn(draft, CHAIN_LOG).text);
    while (ok && !fileRename(draft, pathNumbered(folder, CHAIN_PREFIX, number).text)) {
        ok = errno == ENOTEMPTY || errno == EEXIST;
        number++;
    }
    if (!ok || !fileSyncFolderOf(draft)) {
        fatal("Cannot add a chain to %s: %s", folder, strerror(errno));
    }
    partialRemoveAll();
    return number;
}

bool chainRemove(const char *folder, uint64_t number) {
    const Path doomed = pathNumbered(folder, DRAFT_PREFIX, (uint64_t)getpid());
    return fileRename(pathNumbered(folder, CHAIN_PREFIX, number).text, doomed.text) &&
           fileSyncFolderOf(doomed.text) && removeChainFolder(doomed.text);
}
