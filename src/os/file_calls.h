/* The seam under os/file.h: every call that changes what is on disk goes through this table.
 *
 * The server uses posix_file_calls. The crash simulator installs a table that records each call, or fails
 * it, and then passes it on. Each entry has the contract of the POSIX function that it stands for, and may
 * be called from any thread and from forked children. */
#pragma once

#include <sys/types.h>
#include <sys/uio.h>

typedef struct FileCalls {
    int (*open)(const char *path, int flags, mode_t mode);
    ssize_t (*write)(int fd, const void *bytes, size_t length);
    ssize_t (*write_at)(int fd, const struct iovec *parts, int count, off_t offset); /* pwritev */
    int (*truncate)(int fd, off_t length);
    int (*sync_data)(int fd); /* fdatasync, on files */
    int (*sync_all)(int fd);  /* fsync, on folders */
    int (*rename)(const char *from, const char *to);
    int (*link)(const char *from, const char *to);
    int (*unlink)(const char *path);
    int (*close)(int fd);
} FileCalls;

extern const FileCalls posix_file_calls;

/* Call before any thread or child exists. The table must outlive the process's file calls. */
void fileReplaceCalls(const FileCalls *replacement);
