#include "os/inheritance.h"

#include <dirent.h>
#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    USUAL_STACK_BYTES = 8 << 20
};

static size_t descriptor_count;

/* Each stand-in is opened the wrong way round, and gets the lowest free number. */
static void fillClosedStreams(void) {
    for (int fd = STDIN_FILENO; fd <= STDERR_FILENO; fd++) {
        if (fcntl(fd, F_GETFD) < 0 && open("/dev/null", fd == STDIN_FILENO ? O_WRONLY : O_RDONLY) < 0) {
            (void)open("/", O_PATH);
        }
    }
}

static void raiseStackLimit(void) {
    struct rlimit limit;
    if (getrlimit(RLIMIT_STACK, &limit) == 0 && limit.rlim_cur < USUAL_STACK_BYTES) {
        limit.rlim_cur = limit.rlim_max < USUAL_STACK_BYTES ? limit.rlim_max : USUAL_STACK_BYTES;
        (void)setrlimit(RLIMIT_STACK, &limit);
    }
}

static void mendAnyProgram(void) {
    fillClosedStreams();
    umask(umask(0) & (S_IRWXG | S_IRWXO));
    raiseStackLimit();
    (void)signal(SIGXFSZ, SIG_IGN);
}

/* To stdio, input that has not come yet would look like its end. */
void inheritanceMendTool(void) {
    mendAnyProgram();
    for (int fd = STDIN_FILENO; fd <= STDERR_FILENO; fd++) {
        const int flags = fcntl(fd, F_GETFL);
        if (flags >= 0 && (flags & O_NONBLOCK)) {
            (void)fcntl(fd, F_SETFL, flags & ~O_NONBLOCK);
        }
    }
}

static size_t countDescriptors(void) {
    DIR *folder = opendir("/proc/self/fd");
    if (folder == NULL) {
        return 0;
    }
    size_t count = 0;
    for (const struct dirent *entry = readdir(folder); entry != NULL; entry = readdir(folder)) {
        const long fd = strtol(entry->d_name, NULL, 10);
        count += fd > STDERR_FILENO && fd != dirfd(folder);
    }
    closedir(folder);
    return count;
}

void inheritanceMendServer(void) {
    mendAnyProgram();
    descriptor_count = countDescriptors();
    (void)signal(SIGPIPE, SIG_IGN);
    (void)signal(SIGHUP, SIG_IGN);
    (void)signal(SIGUSR1, SIG_IGN); /* it cancels the child, and is often sent to both by name */
    (void)signal(SIGCHLD, SIG_DFL); /* if ignored, the kernel drops the child's exit status */
    sigset_t none;
    sigemptyset(&none);
    sigprocmask(SIG_SETMASK, &none, NULL);
}

size_t inheritedDescriptorCount(void) {
    return descriptor_count;
}
