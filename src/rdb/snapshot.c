#include "rdb/snapshot.h"

#include <errno.h>
#include <inttypes.h>

#include "config/settings/rdb.h"
#include "os/bio.h"
#include "os/child.h"
#include "os/clock.h"
#include "os/folder.h"
#include "os/kernel.h"
#include "os/log.h"
#include "rdb/file.h"
#include "rdb/provenance.h"
#include "store/events.h"

/* After a failed save, the wait before the next automatic one doubles from the first to the longest. */
enum {
    FIRST_RETRY_MS = 1000,
    LONGEST_RETRY_MS = 8000,
};

typedef struct BackgroundSave {
    bool is_running;
    RdbSaveOptions options;
    char temporary[FILE_PATH_SIZE];
    uint64_t change_count; /* at the fork */
    int64_t started_ms;
    void (*ended)(bool saved);
} BackgroundSave;

/* Times are monotonic, except `saved_at`. */
typedef struct SaveHistory {
    uint64_t change_count; /* of the data in the last snapshot */
    int64_t saved_at;      /* Unix seconds */
    int64_t saved_ms;
    int64_t retry_wait_ms; /* 0 unless saves are failing */
    int64_t failed_ms;
    int64_t last_duration_seconds;
    uint64_t last_cow_bytes;
    uint64_t saves;
} SaveHistory;

SnapshotHooks snapshot_hooks;

static BackgroundSave background;
static SaveHistory history = {.last_duration_seconds = -1};
static bool is_scheduled;
static RdbLoadResult last_load;

bool snapshotIsFailing(void) {
    return history.retry_wait_ms > 0;
}

int64_t snapshotLastSaveTime(void) {
    return history.saved_at;
}

static void setRetryWait(int64_t milliseconds) {
    bool was_failing = snapshotIsFailing();
    history.retry_wait_ms = milliseconds;
    if (was_failing != snapshotIsFailing() && snapshot_hooks.health_changed != NULL) {
        snapshot_hooks.health_changed();
    }
}

static void recordSuccess(uint64_t change_count) {
    history.change_count = change_count;
    history.saved_at = clockUnixMilliseconds() / 1000;
    history.saved_ms = clockMonotonicMilliseconds();
    setRetryWait(0);
}

static bool recordSave(uint64_t change_count) {
    const bool counts = snapshot_hooks.saved == NULL || snapshot_hooks.saved(change_count);
    if (counts) {
        recordSuccess(change_count);
    }
    return counts;
}

static void recordFailure(void) {
    int64_t wait = snapshotIsFailing() ? history.retry_wait_ms * 2 : FIRST_RETRY_MS;
    history.failed_ms = clockMonotonicMilliseconds();
    setRetryWait(wait < LONGEST_RETRY_MS ? wait : LONGEST_RETRY_MS);
}

void snapshotMarkClean(void) {
    recordSuccess(db_change_count);
}

static RdbSaveOptions usualOptions(void) {
    RdbSaveOptions options = {.dialect = rdb_settings.rdb_dialect};
    if (snapshot_hooks.replication_info != NULL) {
        options.replication = snapshot_hooks.replication_info();
    }
    return options;
}

bool snapshotSave(void) {
    snapshotCancel();
    char temporary[FILE_PATH_SIZE];
    folderTemporaryPath(temporary, "save", rdb_settings.dbfilename);
    RdbSaveOptions options = usualOptions();
    history.saves++;
    if (!rdbSaveFile(temporary, rdb_settings.dbfilename, &options)) {
        return false;
    }
    return recordSave(db_change_count);
}

static bool saveInChild(void *context) {
    (void)context;
    return rdbSaveFile(background.temporary, rdb_settings.dbfilename, &background.options);
}

static void childEnded(const ChildResult *result, void *context) {
    (void)context;
    bool saved = result->outcome == CHILD_SUCCEEDED;
    background.is_running = false;
    history.last_duration_seconds = (clockMonotonicMilliseconds() - background.started_ms) / 1000;
    if (saved) {
        serverLog(LEVEL_NOTICE, "Background saving terminated with success");
        history.last_cow_bytes = result->cow_bytes;
        provenanceClaim();
        if (!recordSave(background.change_count)) {
            recordFailure();
        }
    } else if (result->outcome == CHILD_CANCELLED) {
        serverLog(LEVEL_NOTICE, "Background saving was cancelled");
    } else if (result->outcome == CHILD_SIGNALLED) {
        serverLog(LEVEL_WARNING, "Background saving terminated by signal %d", result->signal);
        recordFailure();
    } else {
        serverLog(LEVEL_WARNING, "Background saving error: %s", strerror(result->error));
        recordFailure();
    }
    if (!saved) {
        bioRemoveFile(background.temporary);
    }
    if (background.ended != NULL) {
        background.ended(saved);
    }
}

bool snapshotSaveInBackground(const RdbSaveOptions *options, void (*ended)(bool saved)) {
    if (childIsActive()) {
        errno = EBUSY;
        return false;
    }
    background = (BackgroundSave){.options = options != NULL ? *options : usualOptions(),
                                  .change_count = db_change_count,
                                  .started_ms = clockMonotonicMilliseconds(),
                                  .ended = ended};
    folderTemporaryPath(background.temporary, "bgsave", rdb_settings.dbfilename);
    history.saves++;
    ChildJob job = {.kind = CHILD_SNAPSHOT,
                    .process_name = "redoubt-bgsave",
                    .run = saveInChild,
                    .ended = childEnded,
                    .keys_total = dbKeyCount()};
    if (!childStart(&job)) {
        int error = errno;
        serverLog(LEVEL_WARNING, "Cannot save in the background: fork: %s", kernelRefusalText(error));
        recordFailure();
        errno = error;
        return false;
    }
    background.is_running = true;
    is_scheduled = false;
    serverLog(LEVEL_NOTICE, "Background saving started by pid %d", (int)childPid());
    return true;
}

void snapshotSchedule(void) {
    is_scheduled = true;
}

bool snapshotUnschedule(void) {
    bool was_scheduled = is_scheduled;
    is_scheduled = false;
    return was_scheduled;
}

void snapshotCancel(void) {
    if (background.is_running) {
        childCancel();
    }
}

void snapshotFollowFlushAll(void) {
    snapshotCancel();
    if (rdb_settings.save.count > 0) {
        snapshotSave();
    }
}

static uint64_t unsavedChanges(void) {
    return db_change_count - history.change_count;
}

/* Failing saves may be refusing writes, so they are retried without waiting for changes that cannot come. */
static bool saveIsDue(int64_t now_ms) {
    if (snapshotIsFailing()) {
        return now_ms - history.failed_ms >= history.retry_wait_ms &&
               (is_scheduled || rdb_settings.save.count > 0);
    }
    int64_t seconds = (now_ms - history.saved_ms) / 1000;
    for (size_t i = 0; i < rdb_settings.save.count; i++) {
        SavePoint point = rdb_settings.save.points[i];
        if (seconds >= point.seconds && unsavedChanges() >= (uint64_t)point.changes) {
            serverLog(LEVEL_NOTICE, "%" PRId64 " changes in %" PRId64 " seconds. Saving...", point.changes,
                      point.seconds);
            return true;
        }
    }
    return is_scheduled;
}

void snapshotCron(void) {
    if (!childIsActive() && saveIsDue(clockMonotonicMilliseconds())) {
        snapshotSaveInBackground(NULL, NULL);
    }
}

bool snapshotLoad(const RdbLoadOptions *options) {
    RdbLoadResult result;
    if (!rdbLoadFile(rdb_settings.dbfilename, options, &result)) {
        return false;
    }
    last_load = result;
    provenanceRecord();
    return true;
}

const RdbLoadResult *snapshotLastLoad(void) {
    return &last_load;
}

static void appendField(Buffer *out, const char *name, int64_t value) {
    bufferPrintf(out, "%s:%" PRId64 "\r\n", name, value);
}

void snapshotAppendInfo(Buffer *out) {
    int64_t running_seconds = (clockMonotonicMilliseconds() - background.started_ms) / 1000;
    appendField(out, "rdb_changes_since_last_save", (int64_t)unsavedChanges());
    appendField(out, "rdb_bgsave_in_progress", childKind() == CHILD_SNAPSHOT);
    appendField(out, "rdb_last_save_time", history.saved_at);
    bufferPrintf(out, "rdb_last_bgsave_status:%s\r\n", snapshotIsFailing() ? "err" : "ok");
    appendField(out, "rdb_last_bgsave_time_sec", history.last_duration_seconds);
    appendField(out, "rdb_current_bgsave_time_sec", background.is_running ? running_seconds : -1);
    appendField(out, "rdb_saves", (int64_t)history.saves);
    appendField(out, "rdb_last_cow_size", (int64_t)history.last_cow_bytes);
    appendField(out, "rdb_last_load_keys_expired", (int64_t)last_load.keys_expired);
    appendField(out, "rdb_last_load_keys_loaded", (int64_t)last_load.keys_loaded);
}

void snapshotResetStats(void) {
    history.saves = 0;
}
