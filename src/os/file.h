/* Every file call of the server and its tools. Nothing else opens, writes, syncs, renames or removes a data
 * file, so that tests can record and fail each step (os/file_calls.h).
 *
 * Functions return false, or -1 for a descriptor, with errno set. They retry on EINTR, open close-on-exec,
 * and may be called from any thread and from forked children. */
#pragma once

#include "base/buffer.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    FILE_PATH_SIZE = 4096,
    FILE_SECTOR_SIZE = 4096, /* what the kernel reads, or fails to read, as one */
};

typedef enum FileMode {
    FILE_READ,       /* must exist */
    FILE_APPEND,     /* must exist; can also be read and truncated */
    FILE_CREATE,     /* like FILE_APPEND, but created or emptied */
    FILE_CREATE_NEW, /* like FILE_APPEND, but must not exist */
} FileMode;

int fileOpen(const char *path, FileMode mode);

/* Leaves errno alone, and ignores a negative descriptor. */
void fileClose(int fd);

/* Returns how many bytes were written. If that is less than `length`, errno says why. */
size_t fileWrite(int fd, const void *bytes, size_t length);
bool fileWriteAll(int fd, const void *bytes, size_t length);

/* Files are written at their end, unless this has turned that off for fileWriteAt. */
bool fileSetAppending(int fd, bool appends);
/* Writes the two parts, one after the other, in one call if the system takes them. Returns as fileWrite does.
 */
size_t fileWriteAt(int fd, uint64_t offset, Slice first, Slice second);

/* Returns how many bytes were read, which is less than `length` only at the file's end, or -1. */
int64_t fileReadAt(int fd, void *bytes, size_t length, uint64_t offset);

/* Reads up to the first sector that cannot be read, and returns how many bytes that was. If they are less
 * than `length`, errno says why: ENODATA at the file's end. */
size_t fileReadSome(int fd, void *bytes, size_t length, uint64_t offset);

/* Appends the whole file to `text`. One of more than `limit` bytes gives EFBIG. */
bool fileReadWhole(const char *path, size_t limit, Buffer *text);

/* Appends `length` bytes of `from`, starting at `offset`, to `to`. */
bool fileCopyRange(int from, uint64_t offset, uint64_t length, int to);

bool fileTruncate(int fd, uint64_t length);

/* Makes the file's bytes and length durable, but not its name: that takes fileSyncFolderOf. */
bool fileSync(int fd);

/* Asks the kernel to begin writing a range out, so that a later sync has less to do. Promises nothing. */
void fileStartWriteBack(int fd, uint64_t offset, uint64_t length);

/* Asks it to drop those of the first `length` bytes from its cache that it has written out. */
void fileDropCached(int fd, uint64_t length);

/* Makes every create, rename and removal so far durable in the folder that holds `path`. */
bool fileSyncFolderOf(const char *path);

/* The same in two steps, for a caller that must not find itself without a descriptor after its rename. */
int fileOpenFolderOf(const char *path);
bool fileSyncFolder(int folder_fd);

bool fileRename(const char *from, const char *to);
bool fileLink(const char *from, const char *to);
bool fileRemove(const char *path);

/* Some file systems, such as SMB shares, refuse to rename a file that is open or to rename onto one. Whether
 * an errno can mean that. */
bool fileRenameWantsClosed(int error);
/* Closes the file but keeps its descriptor, on which all calls fail until it is resumed as by FILE_APPEND. */
bool fileSuspend(int fd);
bool fileResume(int fd, const char *path);

/* Gives `to` the permissions of `from` and, if this process may, its owner. */
void fileCopyOwnership(int from, int to);

/* Syncs `fd`, renames `temporary` (its name) to `target`, and syncs the folder. Leaves `fd` open. */
bool fileCommit(int fd, const char *temporary, const char *target);

typedef struct FileStatus {
    uint64_t size;
    uint64_t device;
    uint64_t inode;
    int64_t modified_ns; /* since the Unix epoch */
    bool is_regular;
    bool is_folder;
} FileStatus;

bool fileStatus(int fd, FileStatus *status);
bool fileStatusOfPath(const char *path, FileStatus *status);
bool fileExists(const char *path);
bool fileIsSame(const FileStatus *a, const FileStatus *b);

typedef struct FileSystem {
    uint64_t free_bytes;
    bool overwrites_in_place; /* and so without changing its metadata */
} FileSystem;

bool fileSystemOf(int fd, FileSystem *system);

/* The last part of `path`, and what comes before it ("." if nothing does). */
const char *fileBaseName(const char *path);
void fileFolderOf(const char *path, char folder[static FILE_PATH_SIZE]);
