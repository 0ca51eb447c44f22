#include "os/child.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

enum {
    MAX_LISTENERS = 16,
    COW_INTERVAL_US = 1000000,
    /* Measuring walks the page tables, so a large child does it less often: 1% of its time at most. */
    COW_COST_FACTOR = 100,
};

/* A page that parent and child share. */
typedef struct Report {
    _Atomic uint64_t keys_done;
    _Atomic uint64_t cow_bytes;
    _Atomic uint64_t cow_peak_bytes;
    _Atomic uint64_t cow_measured_us;
    _Atomic int error;
} Report;

static struct {
    ChildJob job;
    pid_t pid;
    int exit_fd; /* a pipe whose other end only the child holds */
    Report *report;
    bool is_this_process;
    uint64_t next_cow_us;
    uint64_t total_forks;
    uint64_t latest_fork_us;
    ChildListener listeners[MAX_LISTENERS];
    size_t listener_count;
} child = {.exit_fd = -1};

static uint64_t nowUs(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (uint64_t)now.tv_sec * 1000000 + (uint64_t)now.tv_nsec / 1000;
}

void childAddListener(ChildListener listener) {
    if (child.listener_count == MAX_LISTENERS) {
        abort();
    }
    child.listeners[child.listener_count++] = listener;
}

/* The pages that only this process maps are those that it or its parent wrote since the fork. */
static uint64_t privateDirtyBytes(void) {
    static const char field[] = "Private_Dirty:";
    const int fd = open("/proc/self/smaps_rollup", O_RDONLY | O_CLOEXEC);
    if (fd < 0) {
        return 0;
    }
    char text[2048];
    const ssize_t length = read(fd, text, sizeof text - 1);
    close(fd);
    text[length > 0 ? length : 0] = '\0';
    const char *found = strstr(text, field);
    return found ? strtoull(found + sizeof field - 1, NULL, 10) * 1024 : 0;
}

static void measureCopyOnWrite(void) {
    const uint64_t began = nowUs();
    const uint64_t bytes = privateDirtyBytes();
    const uint64_t ended = nowUs();
    child.report->cow_bytes = bytes;
    child.report->cow_measured_us = ended;
    if (bytes > child.report->cow_peak_bytes) {
        child.report->cow_peak_bytes = bytes;
    }
    child.next_cow_us = ended + COW_INTERVAL_US + (ended - began) * COW_COST_FACTOR;
}

void childReportProgress(uint64_t keys_done) {
    if (!child.is_this_process) {
        return;
    }
    child.report->keys_done = keys_done;
    if (nowUs() >= child.next_cow_us) {
        measureCopyOnWrite();
    }
}

static void closeRange(int first, int last) {
#ifdef SYS_close_range
    if (first > last || syscall(SYS_close_range, first, last, 0) == 0) {
        return;
    }
#endif
    const long limit = sysconf(_SC_OPEN_MAX);
    for (long fd = first; fd <= last && fd < limit; fd++) {
        close((int)fd);
    }
}

static int lowestFrom(int from, const int *fds, size_t count, int lowest) {
    for (size_t i = 0; i < count; i++) {
        if (fds[i] >= from && fds[i] < lowest) {
            lowest = fds[i];
        }
    }
    return lowest;
}

static void closeUnneededDescriptors(const ChildJob *job, int exit_fd) {
    for (int from = STDERR_FILENO + 1;;) {
        int kept = lowestFrom(from, &exit_fd, 1, INT_MAX);
        kept = lowestFrom(from, job->keep, job->keep_count, kept);
        closeRange(from, kept - 1);
        if (kept == INT_MAX) {
            return;
        }
        from = kept + 1;
    }
}

static void restoreDefaultSignals(const sigset_t *mask) {
    static const int signals[] = {SIGTERM, SIGINT, SIGUSR1};
    for (size_t i = 0; i < sizeof signals / sizeof *signals; i++) {
        (void)signal(signals[i], SIG_DFL);
    }
    pthread_sigmask(SIG_SETMASK, mask, NULL);
}

/* A signal for the child must not meet the parent's handlers, which would stop the server, or be ignored. */
static pid_t forkWithDefaultSignals(void) {
    sigset_t all;
    sigset_t mask;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &mask);
    const pid_t pid = fork();
    if (pid == 0) {
        restoreDefaultSignals(&mask);
    } else {
        pthread_sigmask(SIG_SETMASK, &mask, NULL);
    }
    return pid;
}

static _Noreturn void runChild(const ChildJob *job, pid_t parent, int exit_fd) {
    child.is_this_process = true;
    child.next_cow_us = nowUs() + COW_INTERVAL_US;
    closeUnneededDescriptors(job, exit_fd);
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    if (getppid() != parent) {
        _exit(EXIT_FAILURE);
    }
    if (job->process_name) {
        prctl(PR_SET_NAME, job->process_name);
    }
    for (size_t i = 0; i < child.listener_count; i++) {
        if (child.listeners[i].inside_child) {
            child.listeners[i].inside_child(job->kind);
        }
    }
    const bool ok = job->run(job->context);
    child.report->error = ok ? 0 : errno;
    measureCopyOnWrite();
    _exit(ok ? EXIT_SUCCESS : EXIT_FAILURE);
}

static bool prepareReport(void) {
    if (!child.report) {
        void *page = mmap(NULL, sizeof(Report), PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
        if (page == MAP_FAILED) {
            return false;
        }
        child.report = page;
    }
    *child.report = (Report){.cow_measured_us = nowUs()};
    return true;
}

bool childStart(const ChildJob *job) {
    if (childIsActive()) {
        errno = EBUSY;
        return false;
    }
    int exit_pipe[2];
    if (!prepareReport() || pipe2(exit_pipe, O_CLOEXEC | O_NONBLOCK) != 0) {
        return false;
    }
    const pid_t parent = getpid();
    const uint64_t began = nowUs();
    const pid_t pid = forkWithDefaultSignals();
    if (pid == 0) {
        runChild(job, parent, exit_pipe[1]);
    }
    const int fork_error = errno;
    close(exit_pipe[1]);
    if (pid < 0) {
        close(exit_pipe[0]);
        errno = fork_error;
        return false;
    }
    child.latest_fork_us = nowUs() - began;
    child.total_forks++;
    child.job = *job;
    child.pid = pid;
    child.exit_fd = exit_pipe[0];
    for (size_t i = 0; i < child.listener_count; i++) {
        if (child.listeners[i].started) {
            child.listeners[i].started(job->kind);
        }
    }
    return true;
}

static void announceEnd(ChildResult result) {
    const ChildJob job = child.job;
    result.cow_bytes = child.report->cow_peak_bytes;
    child.job = (ChildJob){.kind = CHILD_NONE};
    child.pid = 0;
    for (size_t i = 0; i < child.listener_count; i++) {
        if (child.listeners[i].ended) {
            child.listeners[i].ended(job.kind);
        }
    }
    close(child.exit_fd);
    child.exit_fd = -1;
    job.ended(&result, job.context);
}

static pid_t reap(int *status, int options) {
    pid_t reaped = 0;
    do {
        reaped = waitpid(child.pid, status, options);
    } while (reaped < 0 && errno == EINTR);
    return reaped;
}

/* The first process of a container adopts every orphan in it, and a wrapper that execs leaves us its
 * children. */
static void reapStrangers(void) {
    for (;;) {
        siginfo_t ended = {0};
        if (waitid(P_ALL, 0, &ended, WEXITED | WNOHANG | WNOWAIT) != 0 || ended.si_pid == 0 ||
            ended.si_pid == child.pid) {
            return;
        }
        (void)waitpid(ended.si_pid, NULL, 0);
    }
}

void childPoll(void) {
    reapStrangers();
    int status = 0;
    const pid_t reaped = childIsActive() ? reap(&status, WNOHANG) : 0;
    if (reaped == 0) {
        return;
    }
    if (reaped < 0) {
        announceEnd((ChildResult){.outcome = CHILD_FAILED, .error = errno});
    } else if (WIFSIGNALED(status) && WTERMSIG(status) == SIGUSR1) {
        announceEnd((ChildResult){.outcome = CHILD_CANCELLED, .signal = SIGUSR1});
    } else if (WIFSIGNALED(status)) {
        announceEnd((ChildResult){.outcome = CHILD_SIGNALLED, .signal = WTERMSIG(status)});
    } else if (WEXITSTATUS(status) != EXIT_SUCCESS) {
        announceEnd((ChildResult){.outcome = CHILD_FAILED, .error = child.report->error});
    } else {
        announceEnd((ChildResult){.outcome = CHILD_SUCCEEDED});
    }
}

void childCancel(void) {
    if (!childIsActive()) {
        return;
    }
    int status = 0;
    kill(child.pid, SIGKILL);
    (void)reap(&status, 0);
    announceEnd((ChildResult){.outcome = CHILD_CANCELLED});
}

ChildKind childKind(void) {
    return child.job.kind;
}

bool childIsActive(void) {
    return child.pid != 0;
}

pid_t childPid(void) {
    return child.pid;
}

int childExitDescriptor(void) {
    return child.exit_fd;
}

ChildStats childStats(void) {
    ChildStats stats = {.total_forks = child.total_forks, .latest_fork_us = child.latest_fork_us};
    if (childIsActive()) {
        const uint64_t measured_us = child.report->cow_measured_us;
        stats.keys_done = child.report->keys_done;
        stats.keys_total = child.job.keys_total;
        stats.cow_bytes = child.report->cow_bytes;
        stats.cow_peak_bytes = child.report->cow_peak_bytes;
        stats.cow_age_seconds = (nowUs() - measured_us) / 1000000;
    }
    return stats;
}

void childResetStats(void) {
    child.total_forks = 0;
    child.latest_fork_us = 0;
}
