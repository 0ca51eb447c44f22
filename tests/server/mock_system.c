/* An LD_PRELOAD library for what a test cannot get from the real system. It prints syslog's messages on
 * standard output. MOCK_SYSTEM names a folder, and each of these holds while a file of its name is there:
 *
 *   remote      every IPv4 peer seems to be on another machine, at 192.0.2.1
 *   slow        the monotonic clock jumps 2 ms at each reading, so everything seems to take time
 *   stuck-sync  fdatasync waits
 *   later       the wall clock is 10 minutes ahead
 *   no-tasks    no thread or process can be started
 *   no-polling  no socket can be polled for room to write
 *   no-random   getrandom is missing
 *
 * A file there that is named like one of the kernel's settings under /proc or /sys is read in its place. Each
 * request to join huge pages is printed.
 *
 * The functions go by other names in C, because C libraries disagree on how to declare them. */
#include <arpa/inet.h>
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/epoll.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

enum {
    JUMP_NS = 2000000,
    NS_PER_SECOND = 1000000000,
    LATER_SECONDS = 600,
    POLL_US = 1000,
    COLLAPSE_ADVICE = 25,
};

int mockPeerName(int fd, struct sockaddr_in *address, socklen_t *size) __asm__("getpeername");
int mockClock(clockid_t clock, struct timespec *time) __asm__("clock_gettime");
int mockSync(int fd) __asm__("fdatasync");
int mockThread(void *thread, const void *attributes, void *(*run)(void *),
               void *argument) __asm__("pthread_create");
pid_t mockFork(void) __asm__("fork");
ssize_t mockRandom(void *out, size_t length, unsigned flags) __asm__("getrandom");
int mockPoll(int set, int operation, int fd, struct epoll_event *event) __asm__("epoll_ctl");
int mockOpen(const char *path, int flags, unsigned mode) __asm__("open");
int mockAdvise(void *start, size_t length, int advice) __asm__("madvise");
void mockOpenLog(const char *ident, int options, int facility) __asm__("openlog");
void mockSyslog(int priority, const char *format, ...) __asm__("syslog");
void mockFortifiedSyslog(int priority, int level, const char *format, ...) __asm__("__syslog_chk");

static bool isOn(const char *name) {
    const char *folder = getenv("MOCK_SYSTEM");
    char path[PATH_MAX];
    return folder != NULL && snprintf(path, sizeof path, "%s/%s", folder, name) > 0 &&
           access(path, F_OK) == 0;
}

int mockPeerName(int fd, struct sockaddr_in *address, socklen_t *size) {
    int result = (int)syscall(SYS_getpeername, fd, address, size);
    if (result == 0 && address->sin_family == AF_INET && isOn("remote")) {
        inet_pton(AF_INET, "192.0.2.1", &address->sin_addr);
    }
    return result;
}

int mockClock(clockid_t clock, struct timespec *time) {
    static atomic_long jumped_ns;
    int result = (int)syscall(SYS_clock_gettime, clock, time);
    if (clock == CLOCK_MONOTONIC) {
        jumped_ns += isOn("slow") ? JUMP_NS : 0;
        long nanoseconds = time->tv_nsec + atomic_load(&jumped_ns);
        time->tv_sec += nanoseconds / NS_PER_SECOND;
        time->tv_nsec = nanoseconds % NS_PER_SECOND;
    } else if (clock == CLOCK_REALTIME && isOn("later")) {
        time->tv_sec += LATER_SECONDS;
    }
    return result;
}

int mockSync(int fd) {
    while (isOn("stuck-sync")) {
        usleep(POLL_US);
    }
    return (int)syscall(SYS_fdatasync, fd);
}

static bool refuses(const char *name, int error) {
    const bool is_on = isOn(name);
    errno = is_on ? error : errno;
    return is_on;
}

int mockThread(void *thread, const void *attributes, void *(*run)(void *), void *argument) {
    __typeof__(mockThread) *real = NULL;
    *(void **)&real = dlsym(RTLD_NEXT, "pthread_create");
    return isOn("no-tasks") ? EAGAIN : real(thread, attributes, run, argument);
}

pid_t mockFork(void) {
    __typeof__(mockFork) *real = NULL;
    *(void **)&real = dlsym(RTLD_NEXT, "fork");
    return refuses("no-tasks", EAGAIN) ? -1 : real();
}

ssize_t mockRandom(void *out, size_t length, unsigned flags) {
    return refuses("no-random", ENOSYS) ? -1 : syscall(SYS_getrandom, out, length, flags);
}

int mockPoll(int set, int operation, int fd, struct epoll_event *event) {
    const bool is_refused = event != NULL && (event->events & EPOLLOUT) && refuses("no-polling", ENOSPC);
    return is_refused ? -1 : (int)syscall(SYS_epoll_ctl, set, operation, fd, event);
}

int mockOpen(const char *path, int flags, unsigned mode) {
    char stand_in[PATH_MAX];
    if ((strncmp(path, "/proc/", 6) == 0 || strncmp(path, "/sys/", 5) == 0) && isOn(strrchr(path, '/'))) {
        (void)snprintf(stand_in, sizeof stand_in, "%s%s", getenv("MOCK_SYSTEM"), strrchr(path, '/'));
        path = stand_in;
    }
    return (int)syscall(SYS_openat, AT_FDCWD, path, flags, mode);
}

int mockAdvise(void *start, size_t length, int advice) {
    if (advice == COLLAPSE_ADVICE) {
        dprintf(STDOUT_FILENO, "joining huge pages\n");
    }
    return (int)syscall(SYS_madvise, start, length, advice);
}

void mockOpenLog(const char *ident, int options, int facility) {
    (void)options;
    dprintf(STDOUT_FILENO, "openlog %s %d\n", ident, facility);
}

static void printMessage(int priority, const char *format, va_list arguments) {
    dprintf(STDOUT_FILENO, "syslog %d ", priority);
    vdprintf(STDOUT_FILENO, format, arguments);
    dprintf(STDOUT_FILENO, "\n");
}

void mockSyslog(int priority, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    printMessage(priority, format, arguments);
    va_end(arguments);
}

void mockFortifiedSyslog(int priority, int level, const char *format, ...) {
    (void)level;
    va_list arguments;
    va_start(arguments, format);
    printMessage(priority, format, arguments);
    va_end(arguments);
}
