/* Joins snapshots to the dispatcher, the loop, the configuration and the shutdown. */
#include "aof/import.h"
#include "commands/keyspace/database.h"
#include "config/config.h"
#include "config/settings/aof.h"
#include "config/settings/rdb.h"
#include "dispatch/guard.h"
#include "dispatch/loading.h"
#include "os/log.h"
#include "rdb/snapshot.h"
#include "server/subsystem.h"

static bool is_ready;

/* PING is refused too, as in Redis, so that monitors notice. */
static GuardVerdict refuseWrites(Client *client, unsigned flags, Buffer *error) {
    if (!(flags & CMD_WRITE) && strcmp(client->command->name, "ping") != 0) {
        return GUARD_PASS;
    }
    bufferAppendText(error,
                     "MISCONF Redis is configured to save RDB snapshots, but it's currently unable to "
                     "persist to disk. Commands that may modify the data set are disabled, because this "
                     "instance is configured to report errors during writes if RDB snapshotting fails "
                     "(stop-writes-on-bgsave-error option). Please check the Redis logs for details about "
                     "the RDB error.");
    return GUARD_REFUSE;
}

static void updateGuard(void) {
    bool refuses =
        snapshotIsFailing() && rdb_settings.stop_writes_on_bgsave_error && rdb_settings.save.count > 0;
    guardSet(GUARD_SNAPSHOT_FAULT, refuses ? refuseWrites : NULL);
}

static bool applyGuardSettings(ConfigError *error) {
    (void)error;
    updateGuard();
    return true;
}

/* A log that is turned on starts from the data in memory, and so replaces whatever log Redis left here. */
static bool supersedeRedisLog(ConfigError *error) {
    if (!is_ready || !aof_settings.appendonly) {
        return true;
    }
    RedisLog log;
    redisLogInspect(&log);
    /* Even if the record is there: an earlier attempt may have failed before it was durable. */
    bool needs_record = log.state != REDIS_LOG_ABSENT;
    bool recorded = redisLogRequireReadable(&log) && (!needs_record || redisLogSupersede(&log));
    redisLogFree(&log);
    return recorded || configFail(error, "Unable to turn on AOF. Check server logs.");
}

/* Otherwise a restart would bring the flushed keys back. */
static void followFlushAll(void) {
    snapshotCancel();
    if (rdb_settings.save.count > 0) {
        snapshotSave();
    }
}

static bool start(void) {
    snapshot_hooks.health_changed = updateGuard;
    configOnChange("save", applyGuardSettings);
    configOnChange("stop-writes-on-bgsave-error", applyGuardSettings);
    configOnChange("appendonly", supersedeRedisLog);
    flushOnFlushAll(followFlushAll);
    snapshotMarkClean();
    return true;
}

static void ready(void) {
    is_ready = true;
    snapshotMarkClean();
}

static bool prepareShutdown(const ShutdownOptions *options) {
    snapshotCancel();
    bool wants_snapshot = options->save || (rdb_settings.save.count > 0 && !options->nosave);
    /* Half-loaded data must never replace the file that it came from. */
    if (!wants_snapshot || !is_ready || loadingIsActive()) {
        return true;
    }
    serverLog(LEVEL_NOTICE, "Saving the final RDB snapshot before exiting.");
    return snapshotSave();
}

const Subsystem snapshot_subsystem = {
    .order = ORDER_SNAPSHOT,
    .start = start,
    .ready = ready,
    .cron = snapshotCron,
    .info = {[INFO_PERSISTENCE] = snapshotAppendInfo},
    .reset_stats = snapshotResetStats,
    .prepare_shutdown = prepareShutdown,
};
