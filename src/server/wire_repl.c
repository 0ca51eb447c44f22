/* Joins replication to the loop, the configuration, snapshots and the shutdown. */
#include "config/config.h"
#include "config/settings/repl.h"
#include "dispatch/call.h"
#include "os/ae.h"
#include "os/clock.h"
#include "os/log.h"
#include "os/rate.h"
#include "rdb/snapshot.h"
#include "repl/backlog.h"
#include "repl/failover.h"
#include "repl/primary/diskless.h"
#include "repl/primary/resync.h"
#include "repl/primary/sender.h"
#include "repl/primary/wait.h"
#include "repl/replica/apply.h"
#include "repl/role.h"
#include "repl/stats.h"
#include "repl/stream.h"
#include "server/info.h"
#include "server/replication_report.h"
#include "server/subsystem.h"

static int64_t backlog_needed_ms;
static Rate input_rate;
static Rate output_rate;

/* FLUSHALL saves before it has reached the stream, so its snapshot stands for no offset. */
static RdbReplicationInfo placeOfSnapshot(void) {
    const Client *client = dispatchExecutingClient();
    return client != NULL && (client->command->flags & CMD_WRITE) ? (RdbReplicationInfo){0}
                                                                  : replStreamPlace();
}

static bool applyRoleSettings(ConfigError *error) {
    (void)error;
    roleApplySettings();
    return true;
}

static bool start(void) {
    roleInit();
    replicasInit();
    upstreamInit();
    snapshot_hooks.replication_info = placeOfSnapshot;
    configOnChange("replica-read-only", applyRoleSettings);
    configOnChange("replica-ignore-maxmemory", applyRoleSettings);
    configOnChange("replica-serve-stale-data", applyRoleSettings);
    configOnChange("min-replicas-to-write", applyRoleSettings);
    configOnChange("min-replicas-max-lag", applyRoleSettings);
    return true;
}

static void ready(void) {
    backlog_needed_ms = clockMonotonicMilliseconds();
    roleResume();
}

/* --- The loop --- */

static void beforeSleep(void) {
    if (replStreamIsOpen() && !aeIsNested()) {
        failoverAdvance();
        resyncStartIfDue();
    }
}

static void afterFlush(void) {
    if (replStreamIsOpen()) {
        replStreamFollowLog();
        senderSendAll();
        applyAcknowledge();
    }
    disklessPace();
    waitServeAll();
}

/* A replica keeps its backlog, for the day that it is promoted. */
static void freeBacklogIfUnneeded(int64_t now_ms) {
    int64_t ttl_ms = (int64_t)repl_settings.repl_backlog_ttl * 1000;
    if (!replStreamIsOpen() || roleIsReplica() || replicaFirst() != NULL ||
        failoverState() != FAILOVER_NONE) {
        backlog_needed_ms = now_ms;
    } else if (ttl_ms > 0 && now_ms - backlog_needed_ms > ttl_ms) {
        serverLog(LEVEL_NOTICE, "Replication backlog freed after %d seconds without replicas",
                  repl_settings.repl_backlog_ttl);
        replStreamClose();
    }
}

static void cron(void) {
    int64_t now_ms = clockMonotonicMilliseconds();
    upstreamCron();
    senderCron(failoverState() == FAILOVER_NONE);
    freeBacklogIfUnneeded(now_ms);
    rateSample(&input_rate, repl_stats.input_bytes, now_ms);
    rateSample(&output_rate, repl_stats.output_bytes, now_ms);
}

/* --- Reports --- */

static void appendMemoryInfo(Buffer *out) {
    size_t total = backlogMemory();
    infoNumber(out, "mem_replication_backlog",
               total < repl_settings.repl_backlog_size ? total : repl_settings.repl_backlog_size);
    infoNumber(out, "mem_total_replication_buffers", total);
}

static void appendStatsInfo(Buffer *out) {
    infoNumber(out, "total_net_repl_input_bytes", repl_stats.input_bytes);
    infoNumber(out, "total_net_repl_output_bytes", repl_stats.output_bytes);
    bufferPrintf(out, "instantaneous_input_repl_kbps:%.2f\r\n", ratePerSecond(&input_rate) / 1024);
    bufferPrintf(out, "instantaneous_output_repl_kbps:%.2f\r\n", ratePerSecond(&output_rate) / 1024);
    infoNumber(out, "sync_full", repl_stats.full_syncs);
    infoNumber(out, "sync_partial_ok", repl_stats.partial_syncs);
    infoNumber(out, "sync_partial_err", repl_stats.refused_partial_syncs);
    infoNumber(out, "unexpected_error_replies", repl_stats.failed_commands);
}

static void resetStats(void) {
    repl_stats = (ReplStats){0};
    input_rate = (Rate){0};
    output_rate = (Rate){0};
}

/* --- Shutdown --- */

static bool hasLaggingReplica(void) {
    for (const Replica *replica = replicaFirst(); replica != NULL; replica = replicaNext(replica)) {
        if (replicaIsOnline(replica) && !replica->traits.uses_old_sync &&
            !replicaHolds(replica, replStreamLastChangeOffset())) {
            replStreamRequestAcknowledgements();
            return true;
        }
    }
    return false;
}

/* The final snapshot counts the stream to its end, and a replica that has all of it can resume from there. */
static void finishShutdown(void) {
    if (replStreamIsOpen()) {
        replStreamFollowLog();
        senderSendAll();
    }
    upstreamEnd();
}

const Subsystem replication_subsystem = {
    .order = ORDER_REPLICATION,
    .start = start,
    .ready = ready,
    .before_sleep = beforeSleep,
    .after_flush = afterFlush,
    .cron = cron,
    .info = {[INFO_MEMORY] = appendMemoryInfo,
             [INFO_STATS] = appendStatsInfo,
             [INFO_REPLICATION] = replicationAppendInfo},
    .reset_stats = resetStats,
    .uncounted_memory = backlogMemory,
    .delays_shutdown = hasLaggingReplica,
    .finish_shutdown = finishShutdown,
};
