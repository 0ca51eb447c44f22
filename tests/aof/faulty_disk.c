/* An LD_PRELOAD library that makes the disk, and fork, misbehave on request. FAULTY_DISK names a folder, and
 * a fault is on while the file of its name exists there:
 *
 *   slow                 every sync takes as many milliseconds longer as the file says
 *   full                 a write to a file stores 5 bytes, and the next one fails with ENOSPC; if the
 *                        file says a word, only in files whose path holds it
 *   unreadable           a read of a log fails with EIO if it touches the offset that the file says
 *   dead                 writes and syncs fail with EIO in the folder that the file names
 *   no-links             link fails with EPERM
 *   share                rename fails with EACCES while this process has either file open, as on SMB
 *   STEP-fails           the step fails with EIO
 *   STEP-waits           the step creates STEP-reached, and waits until the fault is off
 *   child-stops          a child stops itself with SIGSTOP as it starts
 *   child-dies           a child kills itself as it starts
 *
 * The steps are read and write (of the log), sync, folder-sync, rename, truncate and fork. The library also
 * notes in `durable` what each sync has saved, and keeps a link to each synced file, from which a test can
 * build what a power cut leaves.
 */
#include <dirent.h>
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/uio.h>
#include <unistd.h>

enum {
    SHORT_WRITE = 5,
    POLL_US = 1000
};

static const char *controlPath(char path[static PATH_MAX], const char *name, const char *suffix) {
    (void)snprintf(path, PATH_MAX, "%s/%s%s", getenv("FAULTY_DISK"), name, suffix);
    return path;
}

static bool isOn(const char *name, const char *suffix) {
    char path[PATH_MAX];
    return access(controlPath(path, name, suffix), F_OK) == 0;
}

static void appendTo(const char *name, const char *suffix, const char *text) {
    char path[PATH_MAX];
    const int fd = open(controlPath(path, name, suffix), O_WRONLY | O_APPEND | O_CREAT, 0644);
    syscall(SYS_write, fd, text, strlen(text));
    close(fd);
}

static bool mayProceed(const char *step) {
    if (isOn(step, "-waits")) {
        appendTo(step, "-reached", "");
    }
    while (isOn(step, "-waits")) {
        usleep(POLL_US);
    }
    const bool fails = isOn(step, "-fails");
    errno = EIO;
    return !fails;
}

/* False if the fault is off, or its file is still empty. */
static bool readValue(const char *name, char text[static PATH_MAX]) {
    const int fd = open(controlPath(text, name, ""), O_RDONLY);
    if (fd < 0) {
        return false;
    }
    const ssize_t length = read(fd, text, PATH_MAX - 1);
    close(fd);
    text[length > 0 ? length : 0] = '\0';
    return length > 0;
}

static void beSlow(void) {
    char text[PATH_MAX];
    if (readValue("slow", text)) {
        usleep((useconds_t)strtol(text, NULL, 10) * 1000);
    }
}

static bool pathHolds(int fd, const char *part) {
    char source[64];
    char path[PATH_MAX];
    (void)snprintf(source, sizeof source, "/proc/self/fd/%d", fd);
    const ssize_t length = readlink(source, path, sizeof path - 1);
    path[length > 0 ? length : 0] = '\0';
    return strstr(path, part) != NULL;
}

static bool isDead(int fd) {
    char folder[PATH_MAX];
    const bool is_dead = readValue("dead", folder) && pathHolds(fd, folder);
    errno = EIO;
    return is_dead;
}

static bool isOpen(const char *path) {
    struct stat named;
    struct stat held;
    bool is_open = false;
    DIR *listing = stat(path, &named) == 0 ? opendir("/proc/self/fd") : NULL;
    for (const struct dirent *entry; listing != NULL && (entry = readdir(listing)) != NULL;) {
        is_open |= fstatat(dirfd(listing), entry->d_name, &held, 0) == 0 && held.st_dev == named.st_dev &&
                   held.st_ino == named.st_ino;
    }
    if (listing != NULL) {
        closedir(listing);
    }
    return is_open;
}

static void keepLink(int fd, ino_t inode) {
    char source[64];
    char number[32];
    char path[PATH_MAX];
    (void)snprintf(source, sizeof source, "/proc/self/fd/%d", fd);
    (void)snprintf(number, sizeof number, "%llu", (unsigned long long)inode);
    (void)linkat(AT_FDCWD, source, AT_FDCWD, controlPath(path, "inode-", number), AT_SYMLINK_FOLLOW);
}

/* Where the batches end in the file that has a reserve. What follows them does not count as saved. */
static _Atomic ino_t reserved_inode;
static _Atomic off_t reserved_from;

/* A sync saves only what was there when it began, and only once it has ended. */
static int syncFile(int fd) {
    struct stat file;
    struct stat log;
    char note[80] = "";
    if (fstat(fd, &file) != 0) {
        return -1;
    }
    if (!S_ISDIR(file.st_mode)) {
        keepLink(fd, file.st_ino);
        (void)snprintf(note, sizeof note, "%llu %lld\n", (unsigned long long)file.st_ino,
                       (long long)(file.st_ino == reserved_inode ? reserved_from : file.st_size));
    } else if (fstatat(fd, "appendonly.aof", &log, 0) == 0) {
        (void)snprintf(note, sizeof note, "name %llu\n", (unsigned long long)log.st_ino);
    }
    beSlow();
    if (!mayProceed(S_ISDIR(file.st_mode) ? "folder-sync" : "sync") || isDead(fd)) {
        return -1;
    }
    appendTo("durable", "", note);
    return 0;
}

int fsync(int fd) {
    return syncFile(fd);
}

int fdatasync(int fildes) {
    return syncFile(fildes);
}

/* Returns how many of the bytes may be written, or -1. */
static ssize_t admitWrite(int fd, size_t length) {
    static atomic_bool was_short;
    struct stat file;
    if (fd <= STDERR_FILENO || fstat(fd, &file) != 0 || !S_ISREG(file.st_mode)) {
        return (ssize_t)length;
    }
    if (isDead(fd) || (pathHolds(fd, "/appendonly.aof") && !mayProceed("write"))) {
        return -1;
    }
    char word[PATH_MAX];
    if (!isOn("full", "") || (readValue("full", word) && !pathHolds(fd, word))) {
        return (ssize_t)length;
    }
    if (atomic_exchange(&was_short, false) || length <= SHORT_WRITE) {
        errno = ENOSPC;
        return -1;
    }
    was_short = true;
    return SHORT_WRITE;
}

ssize_t write(int fd, const void *buf, size_t n) {
    const ssize_t admitted = admitWrite(fd, n);
    return admitted < 0 ? -1 : syscall(SYS_write, fd, buf, admitted);
}

/* The first part is a batch, or else the # that begins a reserve, or empty. */
ssize_t pwritev(int fd, const struct iovec *iovec, int count, off_t offset) {
    struct stat file;
    const size_t first = iovec[0].iov_len;
    const ssize_t admitted = admitWrite(fd, first + iovec[1].iov_len);
    if (admitted < 0 || fstat(fd, &file) != 0) {
        return -1;
    }
    if ((size_t)admitted < first + iovec[1].iov_len) {
        return pwrite(fd, iovec[first > SHORT_WRITE ? 0 : 1].iov_base, (size_t)admitted, offset);
    }
    const ssize_t written = syscall(SYS_pwritev, fd, iovec, count, offset, 0);
    if (first > 0) {
        reserved_from = offset + (first > 1 ? (off_t)first : 0);
        reserved_inode = file.st_ino;
    }
    return written;
}

ssize_t pread(int fd, void *buf, size_t nbytes, off_t offset) {
    char text[PATH_MAX];
    const off_t bad = readValue("unreadable", text) && pathHolds(fd, ".aof") ? strtol(text, NULL, 10) : -1;
    if (bad >= offset && bad - offset < (off_t)nbytes) {
        errno = EIO;
        return -1;
    }
    if (pathHolds(fd, "/appendonly.aof") && !mayProceed("read")) {
        return -1;
    }
    return syscall(SYS_pread64, fd, buf, nbytes, offset);
}

int link(const char *from, const char *to) {
    const bool is_refused = isOn("no-links", "");
    errno = EPERM;
    return is_refused ? -1 : linkat(AT_FDCWD, from, AT_FDCWD, to, 0);
}

int ftruncate(int fd, off_t length) {
    reserved_inode = 0;
    return mayProceed("truncate") ? (int)syscall(SYS_ftruncate, fd, length) : -1;
}

int rename(const char *old, const char *new) {
    if (isOn("share", "") && (isOpen(old) || isOpen(new))) {
        errno = EACCES;
        return -1;
    }
    return mayProceed("rename") ? renameat(AT_FDCWD, old, AT_FDCWD, new) : -1;
}

pid_t fork(void) {
    pid_t (*real_fork)(void) = NULL;
    *(void **)&real_fork = dlsym(RTLD_NEXT, "fork");
    const int signal = isOn("child-dies", "") ? SIGKILL : isOn("child-stops", "") ? SIGSTOP : 0;
    const pid_t pid = mayProceed("fork") ? real_fork() : -1;
    if (pid == 0 && signal != 0) {
        kill(getpid(), signal);
    }
    return pid;
}
