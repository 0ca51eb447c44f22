/* With the log on, the first of these that exists is loaded: our own log, Redis 7's folder, the snapshot.
 * With the log off, only the snapshot is. The choice never rests on the times of files, which copying
 * changes. */
#include "server/load_data.h"

#include <errno.h>

#include "aof/aof.h"
#include "aof/load/import.h"
#include "aof/load/open.h"
#include "aof/rewrite/on_loop.h"
#include "config/settings/aof.h"
#include "config/settings/rdb.h"
#include "config/settings/repl.h"
#include "dispatch/loading.h"
#include "os/clock.h"
#include "os/folder.h"
#include "os/log.h"
#include "rdb/file.h"
#include "rdb/provenance.h"
#include "rdb/snapshot.h"
#include "repl/place/resume.h"

typedef struct DataFile {
    bool exists;
    FileStatus status; /* all zeroes if it does not */
} DataFile;

typedef struct DataFiles {
    DataFile snapshot;
    bool snapshot_is_ours;  /* some Redoubt wrote it */
    bool snapshot_is_known; /* the server of this folder did */
    DataFile log;
    RedisLog redis_log;
} DataFiles;

/* A file that cannot be examined may still hold data, so it is not taken for a missing one. */
static bool examine(const char *path, DataFile *file) {
    *file = (DataFile){0};
    file->exists = fileStatusOfPath(path, &file->status);
    if (file->exists || errno == ENOENT) {
        return true;
    }
    serverLog(LEVEL_WARNING, "Cannot read %s: %s", path, strerror(errno));
    return false;
}

static bool loadSnapshot(const DataFiles *files) {
    bool is_primary = repl_settings.replicaof.host[0] == '\0';
    loadingBegin(files->snapshot.status.size);
    bool loaded = snapshotLoad(&(RdbLoadOptions){.drop_expired = is_primary, .progress = loadingProgress});
    loadingEnd();
    resumeNoteSnapshotLoaded(snapshotLastLoad());
    return loaded;
}

static bool loadOwnLog(const DataFiles *files) {
    int64_t started = clockMonotonicMilliseconds();
    AofLoadResult result;
    loadingBegin(files->log.status.size);
    resumeLookAhead(aof_settings.appendfilename);
    AofLoadOptions options = {.progress = loadingProgress, .follow_batch = resumeFollowBatch};
    bool loaded = loadAppendOnlyFile(aof_settings.appendfilename, &options, &result);
    loadingEnd();
    if (loaded) {
        resumeNoteLogLoaded(&result);
        serverLog(LEVEL_NOTICE, "DB loaded from append only file: %.3f seconds",
                  (double)(clockMonotonicMilliseconds() - started) / 1000);
    }
    return loaded && aofOpen(&result);
}

static bool importRedisLog(const DataFiles *files) {
    if (files->redis_log.state == REDIS_LOG_SUPERSEDED) {
        serverLog(LEVEL_WARNING, "WARNING: %s is gone. Falling back on Redis's older log in %s.",
                  aof_settings.appendfilename, aof_settings.appenddirname);
    }
    loadingBegin(files->redis_log.size);
    bool imported = redisLogImport(&files->redis_log, &(AofLoadOptions){.progress = loadingProgress});
    loadingEnd();
    return imported;
}

static bool buildLogFromSnapshot(const DataFiles *files) {
    serverLog(LEVEL_NOTICE, "There is no %s yet. Building it from %s.", aof_settings.appendfilename,
              rdb_settings.dbfilename);
    return loadSnapshot(files) && aofBuildFromMemory();
}

/* An empty file is what Redis leaves when it is started beside a snapshot with the log newly turned on. Only
 * when we write classic logs can it also be our record of an emptied data set. */
static bool ownLogCounts(const DataFiles *files) {
    if (!files->log.exists || files->log.status.size > 0) {
        return files->log.exists;
    }
    bool may_write_empty_logs = !aof_settings.aof_checksum && !aof_settings.aof_use_rdb_preamble;
    return may_write_empty_logs && files->redis_log.state != REDIS_LOG_UNSEEN;
}

/* Beside another server's snapshot, such a file may be either. */
static bool refusesEmptyLog(const DataFiles *files) {
    const bool is_unclear = files->log.status.size == 0 && files->snapshot.exists && !files->snapshot_is_ours;
    if (is_unclear) {
        serverLog(
            LEVEL_WARNING,
            "Cannot start: %s is empty, and nothing shows whether it is newer than %s, which another server "
            "wrote. Move away the one that is out of date.",
            aof_settings.appendfilename, rdb_settings.dbfilename);
    }
    return is_unclear;
}

/* Any snapshot that we have saved since we took over from Redis is newer than its log. */
static bool redisLogCounts(const DataFiles *files) {
    if (files->redis_log.state == REDIS_LOG_SUPERSEDED) {
        return !files->snapshot_is_ours;
    }
    return files->redis_log.state != REDIS_LOG_ABSENT;
}

static void refuseTwoLogs(void) {
    const char *ours = aof_settings.appendfilename;
    const char *theirs = aof_settings.appenddirname;
    serverLog(
        LEVEL_WARNING,
        "Cannot start: there are two logs, %s and Redis's in %s, and Redis's was never imported or has been "
        "written to since. Each may hold writes that the other lacks, and both are untouched. To go on with "
        "Redis's data, move %s out of this folder. To go on with %s, move %s out.",
        ours, theirs, ours, ours, theirs);
}

/* A copy of Redis's folder and our snapshot, without our own files, is what a backup job from Redis's days
 * makes. But Redis may also have run here since, without saving. */
static bool refusesRedisLog(const DataFiles *files) {
    const char *snapshot = rdb_settings.dbfilename;
    const char *theirs = aof_settings.appenddirname;
    const bool is_unclear = files->redis_log.state == REDIS_LOG_UNSEEN && files->snapshot_is_ours;
    if (is_unclear) {
        serverLog(
            LEVEL_WARNING,
            "Cannot start: Redoubt saved %s, but its log %s is missing, and Redis's log in %s may be far "
            "older. A backup job that was written for Redis makes such a folder. Both are untouched. To go "
            "on with %s, move %s out of this folder. If Redis has run here since, move %s out.",
            snapshot, aof_settings.appendfilename, theirs, snapshot, theirs, snapshot);
    }
    return is_unclear;
}

static void warnOfUnreadSnapshot(const DataFiles *files, const char *log) {
    if (!files->snapshot_is_known) {
        serverLog(
            LEVEL_WARNING,
            "%s is NOT loaded, because %s is, and this server has no record of saving it. The next save "
            "keeps it under another name. If it is a backup to restore, stop with SHUTDOWN NOSAVE, move %s "
            "out of this folder, and start again.",
            rdb_settings.dbfilename, log, log);
    }
}

static void warnOfStaleRedisLog(void) {
    serverLog(
        LEVEL_WARNING,
        "%s is Redis's log as of the move, and is no longer written. A backup job that copies it saves old "
        "data: have it copy %s, or use redoubt-backup. Move %s away once you need no way back to that day.",
        aof_settings.appenddirname, aof_settings.appendfilename, aof_settings.appenddirname);
}

static bool loadWithLogOn(DataFiles *files) {
    RedisLog *redis_log = &files->redis_log;
    if (!redisLogRequireReadable(redis_log)) {
        return false;
    }
    if (ownLogCounts(files)) {
        if (redis_log->state == REDIS_LOG_UNSEEN) {
            refuseTwoLogs();
            return false;
        }
        if (refusesEmptyLog(files)) {
            return false;
        }
        warnOfUnreadSnapshot(files, aof_settings.appendfilename);
        return (redis_log->state != REDIS_LOG_IMPORTING || redisLogSupersede(redis_log)) && loadOwnLog(files);
    }
    if (redisLogCounts(files)) {
        if (refusesRedisLog(files)) {
            return false;
        }
        warnOfUnreadSnapshot(files, aof_settings.appenddirname);
        return importRedisLog(files);
    }
    return files->snapshot.exists ? buildLogFromSnapshot(files) : aofBuildEmpty();
}

static void warnOfIgnoredLog(const char *name, const DataFiles *files) {
    serverLog(
        LEVEL_WARNING,
        "WARNING: appendonly is off, so the log %s is NOT loaded, though it is newer than any snapshot. "
        "Starting %s. If that log has your data, stop with SHUTDOWN NOSAVE and start with appendonly yes.",
        name, files->snapshot.exists ? "from the older snapshot" : "EMPTY");
}

static bool loadWithLogOff(const DataFiles *files) {
    int64_t snapshot_time = files->snapshot.status.modified_ns;
    if (files->log.status.size > 0 && files->log.status.modified_ns > snapshot_time) {
        warnOfIgnoredLog(aof_settings.appendfilename, files);
    } else if (files->redis_log.size > 0 && files->redis_log.modified_ns > snapshot_time) {
        warnOfIgnoredLog(aof_settings.appenddirname, files);
    }
    return !files->snapshot.exists || loadSnapshot(files);
}

bool loadDataFromDisk(void) {
    DataFiles files = {0};
    if (!aofPrepare(rdb_settings.dbfilename) || !examine(rdb_settings.dbfilename, &files.snapshot) ||
        !examine(aof_settings.appendfilename, &files.log)) {
        return false;
    }
    /* Beside a log of ours, a snapshot that cannot be read need not stop the start. */
    const bool weighs_snapshot =
        aof_settings.appendonly && files.snapshot.exists && files.log.status.size == 0;
    if (weighs_snapshot && !rdbFileIsOurs(rdb_settings.dbfilename, &files.snapshot_is_ours)) {
        return false;
    }
    files.snapshot_is_known = provenanceRecall();
    folderRemoveLeftovers(rdb_settings.dbfilename, false);
    redisLogRemoveLeftovers();
    redisLogInspect(&files.redis_log);
    bool loaded = aof_settings.appendonly ? loadWithLogOn(&files) : loadWithLogOff(&files);
    if (loaded && aof_settings.appendonly && files.redis_log.state != REDIS_LOG_ABSENT) {
        warnOfStaleRedisLog();
    }
    redisLogFree(&files.redis_log);
    return loaded;
}
