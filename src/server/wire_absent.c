/* INFO's fields for work that Redoubt never does. Dashboards expect them, and 0 is the truth. */
#include "server/info.h"
#include "server/subsystem.h"

static void appendPersistenceInfo(Buffer *out) {
    infoNumber(out, "module_fork_in_progress", 0);
    infoNumber(out, "module_fork_last_cow_size", 0);
}

static void appendStatsInfo(Buffer *out) {
    infoNumber(out, "slave_expires_tracked_keys", 0);
    infoNumber(out, "io_threaded_reads_processed", 0);
    infoNumber(out, "io_threaded_writes_processed", 0);
    infoNumber(out, "dump_payload_sanitizations", 0);
    infoNumber(out, "reply_buffer_shrinks", 0);
    infoNumber(out, "reply_buffer_expands", 0);
}

const Subsystem absent_subsystem = {
    .order = ORDER_FEATURE,
    .info = {[INFO_PERSISTENCE] = appendPersistenceInfo, [INFO_STATS] = appendStatsInfo},
};
