/* Watching commands: SLOWLOG, MONITOR, the latency monitor and INFO's statistics. */
#include "commands/admin/config.h"
#include "config/config.h"
#include "config/settings/monitor.h"
#include "dispatch/call.h"
#include "net/reply.h"
#include "observe/monitor.h"
#include "observe/slowlog.h"
#include "observe/statistics.h"
#include "os/latency.h"
#include "server/subsystem.h"

static uint64_t slowlog_threshold_ns;

static void observeSlowCommand(Client *client, uint64_t nanoseconds) {
    unsigned flags = client->command->flags;
    latencyRecord(flags & CMD_FAST ? "fast-command" : "command", (int64_t)(nanoseconds / 1000));
    if (nanoseconds >= slowlog_threshold_ns && !(flags & CMD_SKIP_SLOWLOG)) {
        slowlogAdd(client, nanoseconds / 1000);
    }
}

/* UINT64_MAX stands for never. */
static uint64_t thresholdOf(bool is_on, int64_t amount, uint64_t unit_ns) {
    uint64_t nanoseconds;
    return is_on && !__builtin_mul_overflow((uint64_t)amount, unit_ns, &nanoseconds) ? nanoseconds
                                                                                     : UINT64_MAX;
}

static bool applySettings(ConfigError *error) {
    (void)error;
    int64_t slowlog_us = monitor_settings.slowlog_log_slower_than;
    int64_t latency_ms = monitor_settings.latency_monitor_threshold;
    slowlog_threshold_ns = thresholdOf(slowlog_us >= 0, slowlog_us, 1000);
    uint64_t latency_ns = thresholdOf(latency_ms > 0, latency_ms, 1000000);
    dispatchSetSlowObserver(latency_ns < slowlog_threshold_ns ? latency_ns : slowlog_threshold_ns,
                            observeSlowCommand);
    latencySetThreshold(latency_ms);
    slowlogTrim(monitor_settings.slowlog_max_len);
    return true;
}

static bool start(void) {
    replyOnError(statisticsCountError);
    clientAddListener((ClientListener){.reset = monitorRemove, .closing = monitorRemove});
    configCommandOnResetStat(subsystemsResetStats);
    configOnChange("slowlog-log-slower-than", applySettings);
    configOnChange("slowlog-max-len", applySettings);
    configOnChange("latency-monitor-threshold", applySettings);
    return applySettings(NULL);
}

const Subsystem monitor_subsystem = {
    .order = ORDER_CORE,
    .start = start,
    .info = {[INFO_STATS] = statisticsInfoTotals,
             [INFO_COMMANDSTATS] = statisticsInfoCommands,
             [INFO_ERRORSTATS] = statisticsInfoErrors,
             [INFO_LATENCYSTATS] = statisticsInfoLatencies},
    .reset_stats = statisticsReset,
};
