#include "os/kernel.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/utsname.h>
#include <unistd.h>

enum {
    TEXT_SIZE = 4096
};

/* Gives "" if the file cannot be read. */
static const char *readText(const char *path, char text[static TEXT_SIZE]) {
    const int fd = open(path, O_RDONLY | O_CLOEXEC);
    const ssize_t length = fd >= 0 ? read(fd, text, TEXT_SIZE - 1) : 0;
    if (fd >= 0) {
        close(fd);
    }
    text[length > 0 ? length : 0] = '\0';
    return text;
}

/* Each file lists its choices, with brackets round the one in force. Newer kernels have one for each size. */
bool kernelAllowsHugePages(void) {
    char text[TEXT_SIZE];
    readText("/sys/kernel/mm/transparent_hugepage/hugepages-2048kB/enabled", text);
    if (text[0] == '\0' || strstr(text, "[inherit]") != NULL) {
        readText("/sys/kernel/mm/transparent_hugepage/enabled", text);
    }
    return text[0] != '\0' && strstr(text, "[never]") == NULL;
}

static uint64_t bytesOf(const char *meminfo, const char *field) {
    const char *found = strstr(meminfo, field);
    return found != NULL ? strtoull(found + strlen(field), NULL, 10) * 1024 : 0;
}

/* From Linux 5.2 on, the default mode refuses only one request for more than all memory and swap. */
static bool guessesByFreeMemory(void) {
    struct utsname system = {0};
    uname(&system);
    char *rest = NULL;
    const long major = strtol(system.release, &rest, 10);
    return *rest == '.' && (major < 5 || (major == 5 && strtol(rest + 1, NULL, 10) < 2));
}

uint64_t kernelCommitRoom(void) {
    char text[TEXT_SIZE];
    const char mode = readText("/proc/sys/vm/overcommit_memory", text)[0];
    const bool is_counted = mode == '2' || (mode == '0' && guessesByFreeMemory());
    if (!is_counted || readText("/proc/meminfo", text)[0] == '\0') {
        return UINT64_MAX;
    }
    if (mode == '0') {
        return bytesOf(text, "MemAvailable:") + bytesOf(text, "SwapFree:");
    }
    const uint64_t limit = bytesOf(text, "CommitLimit:");
    const uint64_t promised = bytesOf(text, "Committed_AS:");
    return limit > promised ? limit - promised : 0;
}

const char *kernelRefusalText(int error) {
    switch (error) {
    case EAGAIN:
        return "Resource temporarily unavailable (raise the limit on tasks: ulimit -u, TasksMax or pids.max)";
    case ENOMEM:
        return "Cannot allocate memory (set vm.overcommit_memory to 1, or lower maxmemory)";
    case EMFILE:
        return "Too many open files (raise the limit: ulimit -n or LimitNOFILE)";
    case ENFILE:
        return "Too many open files in system (raise fs.file-max)";
    default:
        return strerror(error);
    }
}
