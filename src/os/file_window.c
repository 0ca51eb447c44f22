#include "os/file_window.h"

#include "os/file.h"

#include <errno.h>
#include <stdlib.h>

enum {
    /* Small enough that the bytes are still in the processor's cache when they are used. */
    USUAL_STEP = 256 * 1024
};

bool fileWindowOpen(FileWindow *window, int fd) {
    FileStatus status;
    if (!fileStatus(fd, &status)) {
        return false;
    }
    if (!status.is_regular) {
        errno = status.is_folder ? EISDIR : EINVAL;
        return false;
    }
    *window = (FileWindow){.fd = fd, .size = status.size, .step = USUAL_STEP, .held = SLICE("")};
    return true;
}

void fileWindowClose(FileWindow *window) {
    free(window->memory);
    *window = fileWindowOver(SLICE(""));
}

FileWindow fileWindowOver(Slice bytes) {
    return (FileWindow){.fd = -1, .size = bytes.length, .held = bytes};
}

static Slice heldFrom(const FileWindow *window, uint64_t offset) {
    const uint64_t skipped = offset - window->start;
    return skipped < window->held.length ? (Slice){window->held.data + skipped, window->held.length - skipped}
                                         : SLICE("");
}

/* Returns 0, or why the window holds less than `length` bytes. */
static int fill(FileWindow *window, size_t length) {
    if (length > window->capacity) {
        char *grown = realloc(window->memory, length);
        if (grown == NULL) {
            return ENOMEM;
        }
        window->memory = grown;
        window->held.data = grown;
        window->capacity = length;
    }
    const size_t present = window->held.length;
    window->held.length +=
        fileReadSome(window->fd, window->memory + present, length - present, window->start + present);
    return window->held.length == length ? 0 : errno;
}

Slice fileWindowMove(FileWindow *window, uint64_t offset, size_t least) {
    const Slice kept = heldFrom(window, offset);
    const uint64_t left = offset < window->size ? window->size - offset : 0;
    const bool is_at_error = window->error != 0 && offset + kept.length == window->error_offset;
    if (kept.length == left || is_at_error) {
        return kept;
    }
    if (kept.length > 0) {
        memmove(window->memory, kept.data, kept.length);
    }
    window->start = offset;
    window->held.length = kept.length;
    const size_t wanted = least > window->step ? least : window->step;
    const int error = fill(window, wanted < left ? wanted : (size_t)left);
    if (error != 0 && window->held.length < least && window->error == 0) {
        window->error = error;
        window->error_offset = offset + window->held.length;
    }
    return window->held;
}

uint64_t fileWindowFind(FileWindow *window, uint64_t offset, uint64_t end, char byte) {
    while (offset < end) {
        const Slice bytes = slicePrefix(fileWindowAt(window, offset, 1), end - offset);
        const char *found = memchr(bytes.data, byte, bytes.length);
        if (found != NULL) {
            return offset + (uint64_t)(found - bytes.data);
        }
        offset = bytes.length > 0 ? offset + bytes.length : end;
    }
    return end;
}
