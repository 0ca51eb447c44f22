#include "aof/append/sync.h"

#include "os/assert.h"
#include "os/bio.h"
#include "os/clock.h"

#include <errno.h>

/* Belongs to the sync thread from submission to completion. */
typedef struct SyncJob {
    AofSyncTask task;
    int error;
    int64_t duration_us;
} SyncJob;

static SyncJob job;

static struct {
    AofMark written;
    AofMark syncing;
    AofMark synced;
    bool is_running;
    AofSyncTask queued;
    int64_t began_us;
    int64_t unsynced_since_us;  /* the first write past `synced` */
    int64_t uncovered_since_us; /* the first write past `syncing` */
    AofSyncStats stats;
} log_sync;

void aofSyncRestart(AofMark written, AofMark synced) {
    ASSERT(!log_sync.is_running && !aofSyncHasQueued());
    log_sync.written = written;
    log_sync.syncing = synced;
    log_sync.synced = synced;
    log_sync.unsynced_since_us = clockMonotonicMicroseconds();
}

void aofSyncNoteWritten(AofMark written, int64_t now_us) {
    ASSERT(written.ticket >= log_sync.written.ticket && written.position >= log_sync.written.position);
    if (!aofHasUnsynced()) {
        log_sync.unsynced_since_us = now_us;
    }
    if (log_sync.written.position == log_sync.syncing.position) {
        log_sync.uncovered_since_us = now_us;
    }
    log_sync.written = written;
}

AofMark aofWrittenMark(void) {
    return log_sync.written;
}

AofMark aofSyncedMark(void) {
    return log_sync.synced;
}

bool aofHasUnsynced(void) {
    return log_sync.written.position != log_sync.synced.position ||
           log_sync.written.ticket != log_sync.synced.ticket;
}

int64_t aofUnsyncedSince(void) {
    return log_sync.unsynced_since_us;
}

int64_t aofSyncBeganAt(void) {
    return log_sync.began_us;
}

bool aofSyncIsRunning(void) {
    return log_sync.is_running;
}

static void beginJob(AofSyncTask task) {
    ASSERT(!log_sync.is_running && task.fd >= 0);
    job = (SyncJob){.task = task};
    log_sync.is_running = true;
    log_sync.syncing = log_sync.written;
    log_sync.began_us = clockMonotonicMicroseconds();
    log_sync.uncovered_since_us = log_sync.began_us;
}

static void runJob(void *argument) {
    SyncJob *running = argument;
    const int64_t began_us = clockMonotonicMicroseconds();
    if (!running->task.work(running->task.fd)) {
        running->error = errno != 0 ? errno : EIO;
    }
    running->duration_us = clockMonotonicMicroseconds() - began_us;
}

static void recordDuration(int64_t duration_us) {
    AofSyncStats *stats = &log_sync.stats;
    stats->count++;
    stats->last_us = duration_us;
    stats->total_us += duration_us;
    if (duration_us > stats->longest_us) {
        stats->longest_us = duration_us;
    }
}

static void finishJob(void *argument) {
    const SyncJob finished = *(SyncJob *)argument;
    log_sync.is_running = false;
    recordDuration(finished.duration_us);
    if (finished.error == 0) {
        log_sync.synced = log_sync.syncing;
        log_sync.unsynced_since_us = log_sync.uncovered_since_us;
    }
    finished.task.done(finished.error);
}

void aofSyncInBackground(AofSyncTask task) {
    beginJob(task);
    bioSubmit(BIO_SYNC, runJob, finishJob, &job);
}

void aofSyncOnLoop(AofSyncTask task) {
    beginJob(task);
    runJob(&job);
    finishJob(&job);
}

void aofSyncEnqueue(AofSyncTask task) {
    ASSERT(!aofSyncHasQueued());
    log_sync.queued = task;
}

bool aofSyncHasQueued(void) {
    return log_sync.queued.work != NULL;
}

void aofSyncRunQueued(void) {
    aofSyncInBackground(log_sync.queued);
    aofSyncDropQueued();
}

void aofSyncDropQueued(void) {
    log_sync.queued = (AofSyncTask){0};
}

void aofSyncSettle(void) {
    if (log_sync.is_running) {
        bioDrain(BIO_SYNC);
    }
}

AofSyncStats aofSyncStats(void) {
    return log_sync.stats;
}

void aofSyncResetStats(void) {
    log_sync.stats = (AofSyncStats){0};
}
