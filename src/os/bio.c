#include "os/bio.h"

#include "os/file.h"
#include "os/kernel.h"
#include "os/log.h"

#include <errno.h>
#include <pthread.h>
#include <signal.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>
#include <sys/eventfd.h>

enum {
    THREAD_STACK_SIZE = 1 << 20
};

typedef struct Job {
    struct Job *next;
    BioFunction *work;
    BioFunction *done;
    void *argument;
} Job;

typedef struct JobQueue {
    Job *first;
    Job *last;
} JobQueue;

typedef struct Lane {
    const char *thread_name;
    pthread_mutex_t mutex; /* guards everything below */
    pthread_cond_t has_work;
    pthread_cond_t is_idle;
    JobQueue waiting;
    JobQueue finished;
    size_t pending;
    bool has_thread;
    bool was_refused; /* the last attempt to start it */
    bool is_borrowed; /* the loop is running one of its jobs */
} Lane;

#define LANE(name)                                                                                           \
    {                                                                                                        \
        .thread_name = (name), .mutex = PTHREAD_MUTEX_INITIALIZER, .has_work = PTHREAD_COND_INITIALIZER,     \
        .is_idle = PTHREAD_COND_INITIALIZER                                                                  \
    }

static Lane lanes[BIO_LANE_COUNT] = {
    [BIO_SYNC] = LANE("bio_sync"),           [BIO_CLOSE] = LANE("bio_close"),
    [BIO_LAZY_FREE] = LANE("bio_lazy_free"), [BIO_KEEP_ALIVE] = LANE("bio_keep_alive"),
    [BIO_SPARES] = LANE("bio_spares"),       [BIO_RESOLVE] = LANE("bio_resolve"),
    [BIO_WRITE] = LANE("bio_write"),         [BIO_GENERAL] = LANE("bio_general"),
};

static pthread_once_t completion_once = PTHREAD_ONCE_INIT;
static int completion_fd = -1;

static void queuePush(JobQueue *queue, Job *job) {
    job->next = NULL;
    if (queue->last) {
        queue->last->next = job;
    } else {
        queue->first = job;
    }
    queue->last = job;
}

static Job *queuePop(JobQueue *queue) {
    Job *job = queue->first;
    if (job) {
        queue->first = job->next;
        queue->last = job->next ? queue->last : NULL;
    }
    return job;
}

static void createCompletionDescriptor(void) {
    completion_fd = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
}

int bioCompletionDescriptor(void) {
    pthread_once(&completion_once, createCompletionDescriptor);
    return completion_fd;
}

static Job *awaitJob(Lane *lane) {
    pthread_mutex_lock(&lane->mutex);
    while (!lane->waiting.first) {
        pthread_cond_wait(&lane->has_work, &lane->mutex);
    }
    Job *job = queuePop(&lane->waiting);
    pthread_mutex_unlock(&lane->mutex);
    return job;
}

static void finishJob(Lane *lane, Job *job) {
    const bool has_completion = job->done != NULL;
    pthread_mutex_lock(&lane->mutex);
    if (has_completion) {
        queuePush(&lane->finished, job);
    }
    if (--lane->pending == 0) {
        pthread_cond_broadcast(&lane->is_idle);
    }
    pthread_mutex_unlock(&lane->mutex);
    if (has_completion) {
        (void)eventfd_write(bioCompletionDescriptor(), 1);
    } else {
        free(job);
    }
}

static void *runLane(void *argument) {
    Lane *lane = argument;
    (void)pthread_setname_np(pthread_self(), lane->thread_name);
    for (;;) {
        Job *job = awaitJob(lane);
        job->work(job->argument);
        finishJob(lane, job);
    }
    return NULL;
}

/* The thread inherits a mask that leaves every signal but its own faults to the loop's thread. */
static int startThread(Lane *lane) {
    sigset_t blocked;
    sigset_t previous;
    sigfillset(&blocked);
    sigdelset(&blocked, SIGSEGV);
    sigdelset(&blocked, SIGBUS);
    sigdelset(&blocked, SIGFPE);
    sigdelset(&blocked, SIGILL);
    pthread_sigmask(SIG_SETMASK, &blocked, &previous);

    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, THREAD_STACK_SIZE);
    pthread_attr_setdetachstate(&attributes, PTHREAD_CREATE_DETACHED);
    pthread_t thread;
    const int error = pthread_create(&thread, &attributes, runLane, lane);
    pthread_attr_destroy(&attributes);
    pthread_sigmask(SIG_SETMASK, &previous, NULL);
    return error;
}

/* Under the lane's mutex. A thread that began beside a borrowed job would break the order of jobs. */
static bool ensureThread(Lane *lane) {
    if (lane->has_thread || lane->is_borrowed) {
        return lane->has_thread;
    }
    const int error = startThread(lane);
    if (error != 0 && !lane->was_refused) {
        serverLog(LEVEL_WARNING,
                  "Cannot start the thread %s: %s. Until it starts, the main thread does its work, and "
                  "clients may wait.",
                  lane->thread_name, kernelRefusalText(error));
    } else if (error == 0 && lane->was_refused) {
        serverLog(LEVEL_NOTICE, "The thread %s has started", lane->thread_name);
    }
    lane->was_refused = error != 0;
    lane->has_thread = error == 0;
    return lane->has_thread;
}

bool bioStartThread(BioLane lane_id) {
    Lane *lane = &lanes[lane_id];
    pthread_mutex_lock(&lane->mutex);
    const bool has_thread = ensureThread(lane);
    pthread_mutex_unlock(&lane->mutex);
    return has_thread;
}

void bioSubmit(BioLane lane_id, BioFunction *work, BioFunction *done, void *argument) {
    Lane *lane = &lanes[lane_id];
    Job *job = malloc(sizeof *job);
    if (!job) {
        serverPanic("Out of memory queueing a background job");
    }
    *job = (Job){.work = work, .done = done, .argument = argument};
    pthread_mutex_lock(&lane->mutex);
    const bool has_thread = ensureThread(lane);
    queuePush(&lane->waiting, job);
    lane->pending++;
    pthread_mutex_unlock(&lane->mutex);
    if (has_thread) {
        pthread_cond_signal(&lane->has_work);
    } else {
        (void)eventfd_write(bioCompletionDescriptor(), 1);
    }
}

static void closeDescriptor(void *argument) {
    fileClose((int)(intptr_t)argument);
}

void bioCloseOn(BioLane lane, int fd) {
    if (fd >= 0) {
        bioSubmit(lane, closeDescriptor, NULL, (void *)(intptr_t)fd); // NOLINT(performance-no-int-to-ptr)
    }
}

void bioClose(int fd) {
    bioCloseOn(BIO_CLOSE, fd);
}

void bioRemoveFile(const char *path) {
    const int fd = fileOpen(path, FILE_READ);
    (void)fileRemove(path);
    bioClose(fd);
}

size_t bioPendingJobs(BioLane lane_id) {
    Lane *lane = &lanes[lane_id];
    pthread_mutex_lock(&lane->mutex);
    const size_t pending = lane->pending;
    pthread_mutex_unlock(&lane->mutex);
    return pending;
}

/* Takes one job at a time, because a completion may itself submit or drain. */
static bool runOneCompletion(Lane *lane) {
    pthread_mutex_lock(&lane->mutex);
    Job *job = queuePop(&lane->finished);
    pthread_mutex_unlock(&lane->mutex);
    if (!job) {
        return false;
    }
    job->done(job->argument);
    free(job);
    return true;
}

/* Does the next job of a lane that has no thread. Returns whether there was one. */
static bool standIn(Lane *lane) {
    pthread_mutex_lock(&lane->mutex);
    Job *job = lane->has_thread ? NULL : queuePop(&lane->waiting);
    lane->is_borrowed = job != NULL;
    pthread_mutex_unlock(&lane->mutex);
    if (!job) {
        return false;
    }
    job->work(job->argument);
    finishJob(lane, job);
    return true;
}

void bioRunCompletions(void) {
    eventfd_t ignored = 0;
    (void)eventfd_read(bioCompletionDescriptor(), &ignored);
    for (size_t i = 0; i < BIO_LANE_COUNT; i++) {
        while (standIn(&lanes[i])) {
        }
        while (runOneCompletion(&lanes[i])) {
        }
    }
}

void bioDrain(BioLane lane_id) {
    Lane *lane = &lanes[lane_id];
    do {
        while (standIn(lane)) {
        }
        pthread_mutex_lock(&lane->mutex);
        while (lane->pending > 0 && lane->has_thread) {
            pthread_cond_wait(&lane->is_idle, &lane->mutex);
        }
        pthread_mutex_unlock(&lane->mutex);
    } while (runOneCompletion(lane));
}
