/* Ages and reports the connections that MIGRATE keeps open. */
#include "commands/migrate/target.h"
#include "server/subsystem.h"

static void appendStats(Buffer *out) {
    bufferPrintf(out, "migrate_cached_sockets:%zu\r\n", targetCount());
}

const Subsystem migrate_subsystem = {
    .order = ORDER_FEATURE,
    .cron = targetCloseIdle,
    .info = {[INFO_STATS] = appendStats},
};
