#include "os/folder.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "crc64/crc64.h"
#include "os/clock.h"

/* A lock is one byte of the folder itself, at offset (hash of the name, pid). Folders take only shared locks,
 * so each claimant first takes its own byte and then looks for another in the name's range: of two that race,
 * at least one sees the other. The offset found gives the holder's pid. */
enum {
    PID_BITS = 22,
    NAME_BITS = 40,
    /* The child of a killed server may hold the inherited lock for an instant longer than its parent. */
    LOCK_ATTEMPTS = 20,
    LOCK_RETRY_US = 10000,
    SAMPLE_SIZE = 16 * 1024,
};

static const char TEMPORARY_PREFIX[] = "temp-";

static off_t rangeOfName(const char *name) {
    uint64_t hash = 0xcbf29ce484222325U; /* FNV-1a */
    for (const char *c = name; *c; c++) {
        hash = (hash ^ (unsigned char)*c) * 0x100000001b3U;
    }
    hash ^= hash >> NAME_BITS;
    return (off_t)((hash & (((uint64_t)1 << NAME_BITS) - 1)) << PID_BITS);
}

static FolderLockResult tryLock(int fd, off_t range, pid_t *holder) {
    struct flock ours = {.l_type = F_RDLCK, .l_whence = SEEK_SET, .l_start = range + getpid(), .l_len = 1};
    struct flock other = {.l_type = F_WRLCK, .l_whence = SEEK_SET, .l_start = range, .l_len = 1 << PID_BITS};
    if (fcntl(fd, F_OFD_SETLK, &ours) != 0 || fcntl(fd, F_OFD_GETLK, &other) != 0) {
        return FOLDER_LOCK_FAILED;
    }
    if (other.l_type == F_UNLCK) {
        return FOLDER_LOCK_TAKEN;
    }
    *holder = (pid_t)(other.l_start - range);
    ours.l_type = F_UNLCK;
    (void)fcntl(fd, F_OFD_SETLK, &ours);
    return FOLDER_LOCK_HELD_BY_OTHER;
}

FolderLockResult folderLockName(const char *path, int *lock, pid_t *holder) {
    char folder[FILE_PATH_SIZE];
    fileFolderOf(path, folder);
    *lock = -1;
    const int fd = open(folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (fd < 0) {
        return FOLDER_LOCK_FAILED;
    }
    const off_t range = rangeOfName(fileBaseName(path));
    FolderLockResult result = tryLock(fd, range, holder);
    for (int attempt = 1; result == FOLDER_LOCK_HELD_BY_OTHER && attempt < LOCK_ATTEMPTS; attempt++) {
        usleep(LOCK_RETRY_US);
        result = tryLock(fd, range, holder);
    }
    if (result == FOLDER_LOCK_TAKEN) {
        *lock = fd;
    } else {
        folderUnlockName(fd);
    }
    return result;
}

void folderUnlockName(int lock) {
    const int saved = errno;
    if (lock >= 0) {
        close(lock);
    }
    errno = saved;
}

void folderTemporaryPath(char path[static FILE_PATH_SIZE], const char *purpose, const char *target) {
    const char *name = fileBaseName(target);
    (void)snprintf(path, FILE_PATH_SIZE, "%.*s%s%s-%d-%s", (int)(name - target), target, TEMPORARY_PREFIX,
                   purpose, (int)getpid(), name);
}

void folderUnusedPath(char unused[static FILE_PATH_SIZE], const char *path, const char *label) {
    const long long seconds = clockUnixMilliseconds() / 1000;
    (void)snprintf(unused, FILE_PATH_SIZE, "%s.%s-%lld", path, label, seconds);
    for (int attempt = 2; fileExists(unused); attempt++) {
        (void)snprintf(unused, FILE_PATH_SIZE, "%s.%s-%lld-%d", path, label, seconds, attempt);
    }
}

/* Returns the pid in `name` if that is a temporary name for `target_name`, and otherwise 0. */
static pid_t ownerOfTemporary(const char *name, const char *target_name) {
    if (strncmp(name, TEMPORARY_PREFIX, sizeof TEMPORARY_PREFIX - 1) != 0) {
        return 0;
    }
    const char *purpose = name + sizeof TEMPORARY_PREFIX - 1;
    const size_t purpose_length = strspn(purpose, "abcdefghijklmnopqrstuvwxyz");
    if (purpose_length == 0 || purpose[purpose_length] != '-') {
        return 0;
    }
    const char *digits = purpose + purpose_length + 1;
    const size_t digit_count = strspn(digits, "0123456789");
    if (digit_count == 0 || digit_count > 9 || digits[digit_count] != '-' ||
        strcmp(digits + digit_count + 1, target_name) != 0) {
        return 0;
    }
    return (pid_t)strtol(digits, NULL, 10);
}

typedef struct LeftoverSearch {
    const char *target_name;
    bool name_is_locked;
    size_t removed;
} LeftoverSearch;

static void removeIfLeftover(const char *path, const char *name, void *context) {
    LeftoverSearch *search = context;
    const pid_t owner = ownerOfTemporary(name, search->target_name);
    if (owner == 0) {
        return;
    }
    const bool abandoned =
        search->name_is_locked || owner == getpid() || (kill(owner, 0) != 0 && errno == ESRCH);
    if (abandoned && fileRemove(path)) {
        search->removed++;
    }
}

size_t folderRemoveLeftovers(const char *target, bool name_is_locked) {
    LeftoverSearch search = {.target_name = fileBaseName(target), .name_is_locked = name_is_locked};
    (void)folderVisitSiblings(target, removeIfLeftover, &search);
    return search.removed;
}

bool folderWriteFile(const char *path, Slice contents) {
    char temporary[FILE_PATH_SIZE];
    folderTemporaryPath(temporary, "record", path);
    const int fd = fileOpen(temporary, FILE_CREATE);
    const bool ok =
        fd >= 0 && fileWriteAll(fd, contents.data, contents.length) && fileCommit(fd, temporary, path);
    fileClose(fd);
    if (!ok) {
        const int error = errno;
        (void)fileRemove(temporary);
        errno = error;
    }
    return ok;
}

static bool addSample(int fd, uint64_t offset, uint64_t *checksum) {
    char sample[SAMPLE_SIZE];
    const int64_t size = fileReadAt(fd, sample, sizeof sample, offset);
    if (size > 0) {
        *checksum = crc64(*checksum, sample, (size_t)size);
    }
    return size >= 0;
}

bool folderDescribeFile(const char *path, Buffer *description, FileStatus *status) {
    uint64_t checksum = 0;
    const int fd = fileOpen(path, FILE_READ);
    const bool ok = fd >= 0 && fileStatus(fd, status) && addSample(fd, 0, &checksum) &&
                    addSample(fd, status->size > SAMPLE_SIZE ? status->size - SAMPLE_SIZE : 0, &checksum);
    fileClose(fd);
    if (ok) {
        bufferPrintf(description, "%" PRIu64 " %016" PRIx64 " %s\n", status->size, checksum,
                     fileBaseName(path));
    }
    return ok;
}

bool folderVisitSiblings(const char *path, void (*visit)(const char *path, const char *name, void *context),
                         void *context) {
    char folder[FILE_PATH_SIZE];
    fileFolderOf(path, folder);
    DIR *listing = opendir(folder);
    if (!listing) {
        return false;
    }
    const int prefix_length = (int)(fileBaseName(path) - path);
    for (const struct dirent *entry = readdir(listing); entry; entry = readdir(listing)) {
        char sibling[FILE_PATH_SIZE];
        (void)snprintf(sibling, sizeof sibling, "%.*s%s", prefix_length, path, entry->d_name);
        visit(sibling, entry->d_name, context);
    }
    closedir(listing);
    return true;
}
