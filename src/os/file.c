#include "os/file.h"

#include "os/file_calls.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/statfs.h>
#include <unistd.h>

enum {
    COPY_CHUNK_SIZE = 1 << 20,
    EXT4_MAGIC = 0xef53,
    XFS_MAGIC = 0x58465342,
    OVERLAY_MAGIC = 0x794c7630,
    NEW_FILE_PERMISSIONS = 0644,
};

static int openWithMode(const char *path, int flags, mode_t mode) {
    return open(path, flags, mode);
}

const FileCalls posix_file_calls = {
    .open = openWithMode,
    .write = write,
    .write_at = pwritev,
    .truncate = ftruncate,
    .sync_data = fdatasync,
    .sync_all = fsync,
    .rename = rename,
    .link = link,
    .unlink = unlink,
    .close = close,
};

static const FileCalls *calls = &posix_file_calls;

void fileReplaceCalls(const FileCalls *replacement) {
    calls = replacement;
}

static int openWithFlags(const char *path, int flags) {
    int fd = -1;
    do {
        fd = calls->open(path, flags | O_CLOEXEC, NEW_FILE_PERMISSIONS);
    } while (fd < 0 && errno == EINTR);
    return fd;
}

int fileOpen(const char *path, FileMode mode) {
    static const int flags[] = {
        [FILE_READ] = O_RDONLY,
        [FILE_APPEND] = O_RDWR | O_APPEND,
        [FILE_CREATE] = O_RDWR | O_APPEND | O_CREAT | O_TRUNC,
        [FILE_CREATE_NEW] = O_RDWR | O_APPEND | O_CREAT | O_EXCL,
    };
    return openWithFlags(path, flags[mode]);
}

void fileClose(int fd) {
    if (fd < 0) {
        return;
    }
    const int saved = errno;
    calls->close(fd);
    errno = saved;
}

/* Takes the result of a write. */
static bool goesOn(ssize_t count, size_t *done) {
    *done += count > 0 ? (size_t)count : 0;
    errno = count == 0 ? ENOSPC : errno;
    return count > 0 || errno == EINTR;
}

size_t fileWrite(int fd, const void *bytes, size_t length) {
    size_t done = 0;
    while (done < length && goesOn(calls->write(fd, (const char *)bytes + done, length - done), &done)) {
    }
    return done;
}

bool fileWriteAll(int fd, const void *bytes, size_t length) {
    return fileWrite(fd, bytes, length) == length;
}

bool fileSetAppending(int fd, bool appends) {
    return fcntl(fd, F_SETFL, appends ? O_APPEND : 0) == 0;
}

size_t fileWriteAt(int fd, uint64_t offset, Slice first, Slice second) {
    size_t done = 0;
    while (done < first.length + second.length) {
        const size_t of_first = done < first.length ? done : first.length;
        const size_t of_second = done - of_first;
        const struct iovec parts[] = {{(char *)first.data + of_first, first.length - of_first},
                                      {(char *)second.data + of_second, second.length - of_second}};
        if (!goesOn(calls->write_at(fd, parts, 2, (off_t)(offset + done)), &done)) {
            break;
        }
    }
    return done;
}

size_t fileReadSome(int fd, void *bytes, size_t length, uint64_t offset) {
    size_t done = 0;
    bool is_careful = false; /* some file systems fail a whole read for one sector in it */
    while (done < length) {
        const size_t rest_of_sector = FILE_SECTOR_SIZE - (size_t)((offset + done) % FILE_SECTOR_SIZE);
        const size_t wanted = is_careful && rest_of_sector < length - done ? rest_of_sector : length - done;
        const ssize_t count = pread(fd, (char *)bytes + done, wanted, (off_t)(offset + done));
        if (count > 0) {
            done += (size_t)count;
        } else if (count == 0) {
            errno = ENODATA;
            break;
        } else if (errno == EIO && wanted > rest_of_sector) {
            is_careful = true;
        } else if (errno != EINTR) {
            break;
        }
    }
    return done;
}

int64_t fileReadAt(int fd, void *bytes, size_t length, uint64_t offset) {
    const size_t count = fileReadSome(fd, bytes, length, offset);
    return count == length || errno == ENODATA ? (int64_t)count : -1;
}

bool fileReadWhole(const char *path, size_t limit, Buffer *text) {
    FileStatus status;
    const int fd = fileOpen(path, FILE_READ);
    bool ok = fd >= 0 && fileStatus(fd, &status);
    if (ok && status.is_regular && status.size > limit) {
        errno = EFBIG;
        ok = false;
    }
    ok = ok && fileReadSome(fd, bufferReserve(text, status.size), status.size, 0) == status.size;
    text->length += ok ? status.size : 0;
    fileClose(fd);
    return ok;
}

bool fileCopyRange(int from, uint64_t offset, uint64_t length, int to) {
    if (length == 0) {
        return true;
    }
    const size_t chunk_size = length < COPY_CHUNK_SIZE ? (size_t)length : COPY_CHUNK_SIZE;
    char *chunk = malloc(chunk_size);
    bool ok = chunk != NULL;
    for (uint64_t done = 0; ok && done < length; done += chunk_size) {
        const size_t step = length - done < chunk_size ? (size_t)(length - done) : chunk_size;
        ok = fileReadSome(from, chunk, step, offset + done) == step && fileWriteAll(to, chunk, step);
    }
    const int saved = errno;
    free(chunk);
    errno = saved;
    return ok;
}

bool fileTruncate(int fd, uint64_t length) {
    int result = 0;
    do {
        result = calls->truncate(fd, (off_t)length);
    } while (result < 0 && errno == EINTR);
    return result == 0;
}

static bool syncWith(int (*call)(int fd), int fd) {
    int result = 0;
    do {
        result = call(fd);
    } while (result < 0 && errno == EINTR);
    return result == 0;
}

bool fileSync(int fd) {
    return syncWith(calls->sync_data, fd);
}

void fileStartWriteBack(int fd, uint64_t offset, uint64_t length) {
    (void)sync_file_range(fd, (off_t)offset, (off_t)length, SYNC_FILE_RANGE_WRITE);
}

void fileDropCached(int fd, uint64_t length) {
    (void)posix_fadvise(fd, 0, (off_t)length, POSIX_FADV_DONTNEED);
}

int fileOpenFolderOf(const char *path) {
    char folder[FILE_PATH_SIZE];
    fileFolderOf(path, folder);
    return openWithFlags(folder, O_RDONLY | O_DIRECTORY);
}

bool fileSyncFolder(int folder_fd) {
    /* EINVAL: this file system has no folder sync, so there is nothing more that we could ask of it. */
    return syncWith(calls->sync_all, folder_fd) || errno == EINVAL;
}

bool fileSyncFolderOf(const char *path) {
    const int fd = fileOpenFolderOf(path);
    const bool ok = fd >= 0 && fileSyncFolder(fd);
    fileClose(fd);
    return ok;
}

bool fileRename(const char *from, const char *to) {
    return calls->rename(from, to) == 0;
}

bool fileLink(const char *from, const char *to) {
    return calls->link(from, to) == 0;
}

bool fileRemove(const char *path) {
    return calls->unlink(path) == 0;
}

void fileCopyOwnership(int from, int to) {
    struct stat raw;
    if (fstat(from, &raw) == 0) {
        const int ignored = fchown(to, raw.st_uid, raw.st_gid);
        (void)ignored;
        (void)fchmod(to, raw.st_mode & (S_IRWXU | S_IRWXG | S_IRWXO));
    }
}

bool fileRenameWantsClosed(int error) {
    return error == EACCES || error == EBUSY || error == ETXTBSY;
}

static bool takePlace(int fd, int replacement) {
    const bool ok = replacement >= 0 && dup3(replacement, fd, O_CLOEXEC) >= 0;
    fileClose(replacement);
    return ok;
}

bool fileSuspend(int fd) {
    return takePlace(fd, open("/", O_PATH | O_CLOEXEC));
}

bool fileResume(int fd, const char *path) {
    return takePlace(fd, fileOpen(path, FILE_APPEND));
}

bool fileCommit(int fd, const char *temporary, const char *target) {
    if (!fileSync(fd)) {
        return false;
    }
    const bool is_renamed =
        fileRename(temporary, target) || (fileRenameWantsClosed(errno) && fileSuspend(fd) &&
                                          fileRename(temporary, target) && fileResume(fd, target));
    return is_renamed && fileSyncFolderOf(target);
}

static FileStatus statusFromStat(const struct stat *raw) {
    return (FileStatus){
        .size = (uint64_t)raw->st_size,
        .device = raw->st_dev,
        .inode = raw->st_ino,
        .modified_ns = (int64_t)raw->st_mtim.tv_sec * 1000000000 + raw->st_mtim.tv_nsec,
        .is_regular = S_ISREG(raw->st_mode),
        .is_folder = S_ISDIR(raw->st_mode),
    };
}

bool fileStatus(int fd, FileStatus *status) {
    struct stat raw;
    if (fstat(fd, &raw) != 0) {
        return false;
    }
    *status = statusFromStat(&raw);
    return true;
}

bool fileStatusOfPath(const char *path, FileStatus *status) {
    struct stat raw;
    if (stat(path, &raw) != 0) {
        return false;
    }
    *status = statusFromStat(&raw);
    return true;
}

bool fileExists(const char *path) {
    FileStatus status;
    return fileStatusOfPath(path, &status);
}

bool fileSystemOf(int fd, FileSystem *system) {
    struct statfs raw;
    if (fstatfs(fd, &raw) != 0) {
        return false;
    }
    /* A container's overlay nearly always lies on one of the other two. */
    *system = (FileSystem){
        .free_bytes = (uint64_t)raw.f_bavail * (uint64_t)raw.f_bsize,
        .overwrites_in_place =
            raw.f_type == EXT4_MAGIC || raw.f_type == XFS_MAGIC || raw.f_type == OVERLAY_MAGIC,
    };
    return true;
}

bool fileIsSame(const FileStatus *a, const FileStatus *b) {
    return a->device == b->device && a->inode == b->inode;
}

const char *fileBaseName(const char *path) {
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

void fileFolderOf(const char *path, char folder[static FILE_PATH_SIZE]) {
    const char *slash = strrchr(path, '/');
    if (!slash) {
        (void)snprintf(folder, FILE_PATH_SIZE, ".");
        return;
    }
    const int length = slash == path ? 1 : (int)(slash - path);
    (void)snprintf(folder, FILE_PATH_SIZE, "%.*s", length, path);
}
