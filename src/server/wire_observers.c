/* SLOWLOG, MONITOR, the latency monitor and INFO's statistics. */
#include "commands/admin/config.h"
#include "config/config.h"
#include "info/sections.h"
#include "net/reply.h"
#include "observe/monitor.h"
#include "observe/slow_commands.h"
#include "observe/statistics.h"
#include "server/wire.h"

void wireObservers(void) {
    replyOnError(statisticsCountError);
    clientAddListener((ClientListener){.reset = monitorRemove, .closing = monitorRemove});
    configCommandOnResetStat(infoResetStats);
    configOnChange("slowlog-log-slower-than", slowCommandsApplySettings);
    configOnChange("slowlog-max-len", slowCommandsApplySettings);
    configOnChange("latency-monitor-threshold", slowCommandsApplySettings);
    slowCommandsApplySettings();
}
