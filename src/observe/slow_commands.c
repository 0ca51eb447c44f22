#include "observe/slow_commands.h"

#include "config/settings/monitor.h"
#include "dispatch/call.h"
#include "observe/slowlog.h"
#include "os/latency.h"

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

void slowCommandsApplySettings(void) {
    int64_t slowlog_us = monitor_settings.slowlog_log_slower_than;
    int64_t latency_ms = monitor_settings.latency_monitor_threshold;
    slowlog_threshold_ns = thresholdOf(slowlog_us >= 0, slowlog_us, 1000);
    uint64_t latency_ns = thresholdOf(latency_ms > 0, latency_ms, 1000000);
    dispatchSetSlowObserver(latency_ns < slowlog_threshold_ns ? latency_ns : slowlog_threshold_ns,
                            observeSlowCommand);
    latencySetThreshold(latency_ms);
    slowlogTrim(monitor_settings.slowlog_max_len);
}
