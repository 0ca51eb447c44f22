#include "recorder.h"

#include <fcntl.h>
#include <ftw.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <sys/stat.h>

#include "os/file.h"
#include "os/file_calls.h"
#include "require.h"
#include "virtual_clock.h"

ssize_t __real_send(int fd, const void *bytes, size_t length, int flags);

static const char KILL_REQUEST[] = "kill:now";

static struct {
    Recording *recording;
    RecorderOptions options;
    int cut_short_fd;
} recorder = {.cut_short_fd = -1};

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

static bool isChosenToFail(const char *call) {
    if (++recorder.recording->counted_calls != recorder.options.failing_call) {
        return false;
    }
    record(nameEvent(EVENT_FAULT, call, ""));
    return true;
}

/* Returns false, with errno set, if the call is to fail. */
static bool beginCall(const char *call) {
    recordingLock(recorder.recording);
    if (recorder.options.fault == FAULT_SHORT_WRITE || !isChosenToFail(call)) {
        return true;
    }
    errno = recorder.options.fault == FAULT_NO_SPACE ? ENOSPC : EIO;
    return false;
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

static int recordOpen(const char *path, int flags, mode_t mode) {
    const bool existed = fileExists(path);
    const int fd = beginCall("open") ? posix_file_calls.open(path, flags, mode) : -1;
    if (fd >= 0 && (flags & O_CREAT) && !existed) {
        record(fileEvent(EVENT_CREATE, fd, path));
    } else if (fd >= 0 && (flags & O_TRUNC)) {
        record(fileEvent(EVENT_TRUNCATE, fd, path));
    }
    return endCall(fd);
}

static ssize_t writeUnlessCutShort(int fd, const void *bytes, size_t length) {
    if (fd == recorder.cut_short_fd) {
        recorder.cut_short_fd = -1;
        errno = ENOSPC;
        return -1;
    }
    if (recorder.options.fault == FAULT_SHORT_WRITE && length > 1 && isChosenToFail("write")) {
        recorder.cut_short_fd = fd;
        length /= 2;
    }
    return posix_file_calls.write(fd, bytes, length);
}

static ssize_t recordWrite(int fd, const void *bytes, size_t length) {
    const ssize_t count = beginCall("write") ? writeUnlessCutShort(fd, bytes, length) : -1;
    if (count > 0) {
        Event event = fileEvent(EVENT_WRITE, fd, "");
        event.offset -= (uint64_t)count;
        recordingAppend(recorder.recording, event, (Slice){bytes, (size_t)count});
    }
    recordingUnlock(recorder.recording);
    return count;
}

static int recordTruncate(int fd, off_t length) {
    const int result = beginCall("truncate") ? posix_file_calls.truncate(fd, length) : -1;
    if (result == 0) {
        record(fileEvent(EVENT_TRUNCATE, fd, ""));
    }
    return endCall(result);
}

/* Returns the step at which the wait began. Other threads go on meanwhile, as they do beside a real sync. */
static uint64_t waitForDisk(void) {
    const uint64_t began_step = recorder.recording->steps;
    if (recorder.options.longest_sync_us > 0) {
        usleep((useconds_t)((uint64_t)realUnixNanoseconds() / 1000 % recorder.options.longest_sync_us));
    }
    return began_step;
}

static int recordSync(int fd) {
    Event event = fileEvent(EVENT_SYNC, fd, "");
    event.began_step = waitForDisk();
    const bool succeeds = beginCall("sync");
    event.kind = succeeds ? EVENT_SYNC : EVENT_FAILED_SYNC;
    record(event);
    return endCall(succeeds ? 0 : -1);
}

static int recordFolderSync(int fd) {
    Event event = fileEvent(EVENT_FOLDER_SYNC, fd, "");
    event.began_step = waitForDisk();
    if (!beginCall("folder sync")) {
        return endCall(-1);
    }
    record(event);
    return endCall(0);
}

static int recordRename(const char *from, const char *to) {
    return endNameCall(beginCall("rename") ? posix_file_calls.rename(from, to) : -1, EVENT_RENAME, from, to);
}

static int recordLink(const char *from, const char *to) {
    return endNameCall(beginCall("link") ? posix_file_calls.link(from, to) : -1, EVENT_LINK, from, to);
}

static int recordUnlink(const char *path) {
    return endNameCall(beginCall("unlink") ? posix_file_calls.unlink(path) : -1, EVENT_UNLINK, path, "");
}

__attribute__((used)) ssize_t __wrap_send(int fd, const void *bytes, size_t length, int flags) {
    if (recorder.recording == NULL) {
        return __real_send(fd, bytes, length, flags);
    }
    recordingLock(recorder.recording);
    if (memmem(bytes, length, KILL_REQUEST, strlen(KILL_REQUEST)) != NULL) {
        (void)raise(SIGKILL);
    }
    const ssize_t count = __real_send(fd, bytes, length, flags);
    if (count > 0) {
        recordingAppend(recorder.recording, (Event){.kind = EVENT_SEND}, (Slice){bytes, (size_t)count});
    }
    recordingUnlock(recorder.recording);
    return count;
}

static void recordShutdown(void) {
    recordingLock(recorder.recording);
    record((Event){.kind = EVENT_SHUTDOWN});
    recordingUnlock(recorder.recording);
}

/* --- Starting --- */

static int recordFound(const char *path, const struct stat *status, int type) {
    if (type != FTW_F) {
        return 0;
    }
    FileMap map;
    const int fd = fileOpen(path, FILE_READ);
    require(fd >= 0 && fileMap(fd, &map), "read the data folder");
    Event event = fileEvent(EVENT_FOUND, fd, path + strlen("./"));
    event.offset = 0;
    event.modified_ns = (int64_t)status->st_mtim.tv_sec * 1000000000 + status->st_mtim.tv_nsec;
    recordingAppend(recorder.recording, event, (Slice){map.bytes, map.size});
    fileUnmap(&map);
    fileClose(fd);
    return 0;
}

void recorderStart(Recording *recording, RecorderOptions options) {
    static const FileCalls calls = {
        .open = recordOpen,
        .write = recordWrite,
        .truncate = recordTruncate,
        .sync_data = recordSync,
        .sync_all = recordFolderSync,
        .rename = recordRename,
        .link = recordLink,
        .unlink = recordUnlink,
        .close = close,
    };
    recorder.recording = recording;
    recorder.options = options;
    if (!recording->has_started) {
        recording->has_started = true;
        require(ftw(".", recordFound, 2) == 0, "list the data folder");
    }
    virtualClockShare(&recording->virtual_ns);
    fileReplaceCalls(&calls);
    require(atexit(recordShutdown) == 0, "watch for the shutdown");
}
