#include "recorder.h"

#include <fcntl.h>
#include <ftw.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/epoll.h>
#include <sys/socket.h>
#include <sys/stat.h>

#include "dispatch/call.h"
#include "os/child.h"
#include "os/file.h"
#include "os/file_calls.h"
#include "paths.h"
#include "places.h"
#include "require.h"
#include "versions.h"
#include "virtual_clock.h"
#include "witness.h"

ssize_t __real_send(int fd, const void *bytes, size_t length, int flags);
ssize_t __real_pread(int fd, void *bytes, size_t length, off_t offset);
pid_t __real_fork(void);
int __real_pthread_create(pthread_t *thread, const pthread_attr_t *attributes, void *(*run)(void *),
                          void *argument);
int __real_epoll_wait(int fd, struct epoll_event *events, int capacity, int timeout_ms);

enum {
    STALL_POLL_US = 1000,
    STALL_POLL_LIMIT = 5000,
};

static struct {
    Recording *recording; /* NULL in the checker */
    uint64_t longest_sync_us;
    _Atomic pid_t loop_thread; /* 0 until the server is ready */
    _Atomic bool stalls_syncs;
    int cut_short_fd;
} recorder = {.cut_short_fd = -1};

static bool isOnLoop(void) {
    return recorder.loop_thread == gettid();
}

static bool isOnThread(void) {
    return recorder.loop_thread == getpid() && !isOnLoop();
}

/* Of the threads that write, only the one that copies for a rewrite also reads. */
static _Thread_local bool has_read;

static bool isBetweenCommands(void) {
    return isOnLoop() && dispatchCurrentClient() == NULL;
}

/* Within a write the data is ahead of its place, and the log takes no note. */
static void notePlace(void) {
    const Client *client = isOnLoop() ? dispatchCurrentClient() : NULL;
    if (isOnLoop() && (client == NULL || (client->command->flags & CMD_ADMIN))) {
        placesNote(recorder.recording);
    }
}

static Event nameEvent(EventKind kind, const char *name, const char *new_name) {
    Event event = {.kind = kind, .modified_ns = realUnixNanoseconds()};
    require(strlen(name) < EVENT_NAME_SIZE && strlen(new_name) < EVENT_NAME_SIZE, "record so long a name");
    (void)snprintf(event.name, sizeof event.name, "%s", name);
    (void)snprintf(event.new_name, sizeof event.new_name, "%s", new_name);
    return event;
}

/* The event's offset is the file's size. */
static Event fileEvent(EventKind kind, int fd, const char *name) {
    FileStatus status;
    require(fileStatus(fd, &status), "examine a file");
    Event event = nameEvent(kind, name, "");
    event.inode = status.inode;
    event.offset = status.size;
    return event;
}

static void record(Event event) {
    recordingAppend(recorder.recording, event, SLICE(""));
}

/* --- Calls begin by taking the lock, and end by giving it up --- */

static FaultKind meetFault(Call call) {
    if (isBetweenCommands()) {
        (void)versionsNoteChange(); /* such as an expiry, which is about to be logged */
    }
    notePlace();
    recordingLock(recorder.recording);
    const FaultKind fault = faultPlanMeet(&recorder.recording->faults, call);
    if (fault != FAULT_NONE) {
        Event event = {.kind = EVENT_FAULT};
        (void)snprintf(event.name, sizeof event.name, "%s %s", faultName(fault), callName(call));
        record(event);
        dprintf(STDOUT_FILENO, "simulator: fault %s\n", event.name);
    }
    if (fault == FAULT_KILL) {
        (void)raise(SIGKILL);
    }
    errno = fault == FAULT_ERROR ? EIO : ENOSPC;
    return fault;
}

/* Returns false, with errno set, if the call is to fail. */
static bool beginCall(Call call) {
    return meetFault(call) == FAULT_NONE;
}

static int endCall(int result) {
    recordingUnlock(recorder.recording);
    return result;
}

static int endNameCall(int result, EventKind kind, const char *name, const char *new_name) {
    if (result == 0) {
        record(nameEvent(kind, name, new_name));
    }
    return endCall(result);
}

/* A server that can neither sync its log nor leave the mark of that promises nothing about its next start. */
static bool beginOpen(const char *path) {
    if (strstr(path, ".suspect") == NULL) {
        return beginCall(CALL_OPEN);
    }
    recordingLock(recorder.recording);
    return true;
}

static int recordOpen(const char *path, int flags, mode_t mode) {
    const bool existed = fileExists(path);
    const int fd = beginOpen(path) ? posix_file_calls.open(path, flags, mode) : -1;
    if (fd >= 0 && (flags & O_CREAT) && !existed) {
        record(fileEvent(EVENT_CREATE, fd, path));
    } else if (fd >= 0 && (flags & O_TRUNC)) {
        record(fileEvent(EVENT_TRUNCATE, fd, path));
    }
    return endCall(fd);
}

/* Returns how many of the bytes may be written, or -1. */
static ssize_t admitWrite(int fd, size_t length, FaultKind fault) {
    if (fd == recorder.cut_short_fd) {
        recorder.cut_short_fd = -1;
        errno = ENOSPC;
        return -1;
    }
    if (fault == FAULT_SHORT_WRITE && length > 1) {
        recorder.cut_short_fd = fd;
        return (ssize_t)length / 2;
    }
    return fault == FAULT_NONE ? (ssize_t)length : -1;
}

static ssize_t recordWrite(int fd, const void *bytes, size_t length) {
    pathNoteIf(isOnThread() && !has_read, PATH_WRITE_ON_THREAD);
    const ssize_t admitted = admitWrite(fd, length, meetFault(CALL_WRITE));
    const ssize_t count = admitted < 0 ? -1 : posix_file_calls.write(fd, bytes, (size_t)admitted);
    if (count > 0) {
        Event event = fileEvent(EVENT_WRITE, fd, "");
        event.offset -= (uint64_t)count;
        recordingAppend(recorder.recording, event, (Slice){bytes, (size_t)count});
    }
    recordingUnlock(recorder.recording);
    return count;
}

static ssize_t recordWriteAt(int fd, const struct iovec *parts, int count, off_t offset) {
    /* On any thread, so not in the server's own heap. */
    const size_t wanted = parts[0].iov_len + parts[1].iov_len;
    char *bytes = malloc(wanted);
    require(count == 2 && bytes != NULL, "join the parts of a write");
    memcpy(bytes, parts[0].iov_base, parts[0].iov_len);
    memcpy(bytes + parts[0].iov_len, parts[1].iov_base, parts[1].iov_len);
    const FaultKind fault = meetFault(CALL_WRITE);
    Event event = fileEvent(EVENT_WRITE, fd, "");
    pathNoteIf((uint64_t)offset < event.offset, PATH_OVERWRITE);
    const ssize_t length = admitWrite(fd, wanted, fault);
    const ssize_t written = length < 0 ? -1 : pwrite(fd, bytes, (size_t)length, offset);
    if (written > 0) {
        event.value = fileEvent(EVENT_WRITE, fd, "").offset;
        event.offset = (uint64_t)offset;
        recordingAppend(recorder.recording, event, (Slice){bytes, (size_t)written});
    }
    recordingUnlock(recorder.recording);
    free(bytes);
    return written;
}

static int recordTruncate(int fd, off_t length) {
    const int result = beginCall(CALL_TRUNCATE) ? posix_file_calls.truncate(fd, length) : -1;
    if (result == 0) {
        record(fileEvent(EVENT_TRUNCATE, fd, ""));
    }
    return endCall(result);
}

void recorderStallSyncs(bool stalls) {
    recorder.stalls_syncs = stalls;
}

/* Returns the step at which the wait began. Other threads go on meanwhile, as they do beside a real sync. */
static uint64_t waitForDisk(void) {
    const uint64_t began_step = recorder.recording->steps;
    if (recorder.longest_sync_us > 0) {
        usleep((useconds_t)((uint64_t)realUnixNanoseconds() / 1000 % recorder.longest_sync_us));
    }
    for (int polls = 0; recorder.stalls_syncs && isOnThread() && polls < STALL_POLL_LIMIT; polls++) {
        usleep(STALL_POLL_US);
    }
    return began_step;
}

static int recordSync(int fd) {
    pathNoteIf(isBetweenCommands(), PATH_SYNC_ON_LOOP);
    Event event = fileEvent(EVENT_SYNC, fd, "");
    event.began_step = waitForDisk();
    const bool succeeds = beginCall(CALL_SYNC);
    event.kind = succeeds ? EVENT_SYNC : EVENT_FAILED_SYNC;
    record(event);
    return endCall(succeeds ? 0 : -1);
}

static int recordFolderSync(int fd) {
    Event event = fileEvent(EVENT_FOLDER_SYNC, fd, "");
    event.began_step = waitForDisk();
    if (!beginCall(CALL_FOLDER_SYNC)) {
        return endCall(-1);
    }
    record(event);
    return endCall(0);
}

static int recordRename(const char *from, const char *to) {
    if (isBetweenCommands()) {
        versionsNoteBeforeRename();
    }
    return endNameCall(beginCall(CALL_RENAME) ? posix_file_calls.rename(from, to) : -1, EVENT_RENAME, from,
                       to);
}

static int recordLink(const char *from, const char *to) {
    return endNameCall(beginCall(CALL_LINK) ? posix_file_calls.link(from, to) : -1, EVENT_LINK, from, to);
}

static int recordUnlink(const char *path) {
    return endNameCall(beginCall(CALL_UNLINK) ? posix_file_calls.unlink(path) : -1, EVENT_UNLINK, path, "");
}

/* --- Calls that the linker leads here --- */

/* For those that leave the disk as it is. */
static bool mayProceed(Call call) {
    return recorder.recording == NULL || endCall(beginCall(call));
}

/* Once it is ready, a primary reads from a file only to pass its log on to a rewrite. */
__attribute__((used)) ssize_t __wrap_pread(int fd, void *bytes, size_t length, off_t offset) {
    pathNoteIf(isOnLoop() && childIsActive(), PATH_DIFF_READ_BACK);
    pathNoteIf(isOnThread(), PATH_COPY_ON_THREAD);
    has_read = true;
    return mayProceed(CALL_READ) ? __real_pread(fd, bytes, length, offset) : -1;
}

__attribute__((used)) pid_t __wrap_fork(void) {
    if (mayProceed(CALL_FORK)) {
        return __real_fork();
    }
    errno = EAGAIN;
    return -1;
}

__attribute__((used)) int __wrap_pthread_create(pthread_t *thread, const pthread_attr_t *attributes,
                                                void *(*run)(void *), void *argument) {
    return mayProceed(CALL_THREAD) ? __real_pthread_create(thread, attributes, run, argument) : EAGAIN;
}

__attribute__((used)) ssize_t __wrap_send(int fd, const void *bytes, size_t length, int flags) {
    if (!isOnLoop()) {
        return __real_send(fd, bytes, length, flags);
    }
    recordingLock(recorder.recording);
    const ssize_t count = __real_send(fd, bytes, length, flags);
    if (count > 0) {
        witnessNoteSend(fd, (Slice){bytes, (size_t)count});
    }
    recordingUnlock(recorder.recording);
    return count;
}

__attribute__((used)) int __wrap_epoll_wait(int fd, struct epoll_event *events, int capacity,
                                            int timeout_ms) {
    if (isOnLoop()) {
        witnessEndTurn();
        notePlace();
        pathLookAtClients();
    }
    const int count = __real_epoll_wait(fd, events, capacity, virtualClockRealWait(timeout_ms));
    virtualClockPassTurn(timeout_ms, count > 0);
    return count;
}

static void recordShutdown(void) {
    recordingAdd(recorder.recording, (Event){.kind = EVENT_SHUTDOWN}, SLICE(""));
}

/* --- Starting --- */

static int recordFound(const char *path, const struct stat *status, int type) {
    if (type != FTW_F) {
        return 0;
    }
    Buffer bytes = {0};
    const int fd = fileOpen(path, FILE_READ);
    require(fd >= 0 && fileReadWhole(path, SIZE_MAX, &bytes), "read the data folder");
    Event event = fileEvent(EVENT_FOUND, fd, path + strlen("./"));
    event.offset = 0;
    event.modified_ns = (int64_t)status->st_mtim.tv_sec * 1000000000 + status->st_mtim.tv_nsec;
    recordingAppend(recorder.recording, event, bufferSlice(&bytes));
    bufferFree(&bytes);
    fileClose(fd);
    return 0;
}

void recorderStart(Recording *recording, uint64_t longest_sync_us) {
    static const FileCalls calls = {
        .open = recordOpen,
        .write = recordWrite,
        .write_at = recordWriteAt,
        .truncate = recordTruncate,
        .sync_data = recordSync,
        .sync_all = recordFolderSync,
        .rename = recordRename,
        .link = recordLink,
        .unlink = recordUnlink,
        .close = close,
    };
    recorder.recording = recording;
    recorder.longest_sync_us = longest_sync_us;
    if (!recording->has_started) {
        recording->has_started = true;
        const FaultPlan faults = recording->faults;
        recording->faults = (FaultPlan){0}; /* these reads are ours */
        require(ftw(".", recordFound, 2) == 0, "list the data folder");
        recording->faults = faults;
    }
    virtualClockShare(&recording->virtual_ns);
    fileReplaceCalls(&calls);
    require(atexit(recordShutdown) == 0, "watch for the shutdown");
}

void recorderNoteReady(void) {
    witnessStart(recorder.recording);
    recorder.loop_thread = gettid();
}
