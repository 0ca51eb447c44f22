#include "recording.h"

#include <fcntl.h>
#include <inttypes.h>
#include <sys/mman.h>

#include "require.h"

enum {
    RECORDING_SIZE = 64 << 20
};

static void initLock(pthread_mutex_t *lock) {
    pthread_mutexattr_t attributes;
    pthread_mutexattr_init(&attributes);
    pthread_mutexattr_setpshared(&attributes, PTHREAD_PROCESS_SHARED);
    pthread_mutexattr_setrobust(&attributes, PTHREAD_MUTEX_ROBUST);
    pthread_mutex_init(lock, &attributes);
    pthread_mutexattr_destroy(&attributes);
}

Recording *recordingOpen(const char *path) {
    const int fd = path != NULL ? open(path, O_RDWR | O_CREAT, 0644) : -1;
    require(path == NULL || (fd >= 0 && ftruncate(fd, RECORDING_SIZE) == 0), "open the recording");
    const int flags = path != NULL ? MAP_SHARED : MAP_SHARED | MAP_ANONYMOUS;
    Recording *recording = mmap(NULL, RECORDING_SIZE, PROT_READ | PROT_WRITE, flags, fd, 0);
    require(recording != MAP_FAILED, "map the recording");
    if (fd >= 0) {
        close(fd);
    }
    if (!recording->has_started) {
        initLock(&recording->lock);
    }
    return recording;
}

void recordingClose(Recording *recording) {
    munmap(recording, RECORDING_SIZE);
}

void recordingLock(Recording *recording) {
    if (pthread_mutex_lock(&recording->lock) == EOWNERDEAD) {
        pthread_mutex_consistent(&recording->lock);
    }
}

void recordingUnlock(Recording *recording) {
    pthread_mutex_unlock(&recording->lock);
}

static size_t storedSize(const Event *event) {
    const size_t alignment = _Alignof(Event);
    return sizeof *event + (event->length + alignment - 1) / alignment * alignment;
}

void recordingAppend(Recording *recording, Event event, Slice bytes) {
    event.step = recording->steps++;
    event.virtual_ns = recording->virtual_ns;
    event.length = bytes.length;
    require(sizeof *recording + recording->length + storedSize(&event) <= RECORDING_SIZE, "record so much");
    char *end = recording->events + recording->length;
    memcpy(end, &event, sizeof event);
    memcpy(end + sizeof event, bytes.data, bytes.length);
    __atomic_store_n(&recording->length, recording->length + storedSize(&event), __ATOMIC_RELEASE);
}

uint64_t recordingAdd(Recording *recording, Event event, Slice bytes) {
    recordingLock(recording);
    const uint64_t step = recording->steps;
    recordingAppend(recording, event, bytes);
    recordingUnlock(recording);
    return step;
}

const Event *recordingNext(const Recording *recording, const Event *previous) {
    const char *next = previous != NULL ? (const char *)previous + storedSize(previous) : recording->events;
    return next < recording->events + recording->length ? (const Event *)next : NULL;
}

Slice eventBytes(const Event *event) {
    return (Slice){(const char *)(event + 1), event->length};
}

void eventDescribe(const Event *event, Buffer *out) {
    static const char *const kinds[] = {
        [EVENT_FOUND] = "found",
        [EVENT_CREATE] = "create",
        [EVENT_WRITE] = "write",
        [EVENT_TRUNCATE] = "truncate",
        [EVENT_SYNC] = "sync",
        [EVENT_FAILED_SYNC] = "failed sync",
        [EVENT_FOLDER_SYNC] = "folder sync",
        [EVENT_RENAME] = "rename",
        [EVENT_LINK] = "link",
        [EVENT_UNLINK] = "unlink",
        [EVENT_START] = "start",
        [EVENT_VERSION] = "new version of the data",
        [EVENT_ACKNOWLEDGED] = "acknowledge",
        [EVENT_RELIED_ON] = "rely on",
        [EVENT_SHOWN] = "show",
        [EVENT_PLACE] = "place",
        [EVENT_WORDS] = "the scenario says",
        [EVENT_SHUTDOWN] = "clean shutdown",
        [EVENT_FAULT] = "fault:",
    };
    bufferPrintf(out, "%" PRIu64 " (%.3f s): %s", event->step, (double)event->virtual_ns / 1e9,
                 kinds[event->kind]);
    if (event->name[0] != '\0') {
        bufferPrintf(out, " %s%s%s", event->name, event->new_name[0] != '\0' ? " to " : "", event->new_name);
    }
    if (event->inode != 0) {
        bufferPrintf(out, " [inode %" PRIu64 "]", event->inode);
    }
    if (event->kind == EVENT_WRITE || event->kind == EVENT_TRUNCATE) {
        bufferPrintf(out, " %zu bytes at %" PRIu64, event->length, event->offset);
    } else if (event->kind == EVENT_PLACE) {
        bufferPrintf(out, " %" PRIu64 ", told up to %" PRIu64, event->offset, event->told_offset);
    } else if (event->kind >= EVENT_SYNC && event->kind <= EVENT_FOLDER_SYNC) {
        bufferPrintf(out, " of the steps before %" PRIu64, event->began_step);
    } else if (event->kind >= EVENT_ACKNOWLEDGED && event->kind <= EVENT_SHOWN) {
        bufferPrintf(out, " the version of step %" PRIu64 " in ", event->value);
        bufferAppendQuoted(out, eventBytes(event));
    } else if (event->kind == EVENT_WORDS) {
        bufferPrintf(out, " %.*s", SLICE_FORMAT(eventBytes(event)));
    }
}

bool takePrefix(Slice *text, Slice prefix) {
    const bool has_prefix = sliceStartsWith(*text, prefix);
    *text = sliceFrom(*text, has_prefix ? prefix.length : 0);
    return has_prefix;
}
