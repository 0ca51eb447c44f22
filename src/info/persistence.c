/* What INFO says about the child, loading, the log and snapshots. */
#include "aof/info.h"
#include "dispatch/loading.h"
#include "info/fields.h"
#include "info/sections.h"
#include "os/child.h"
#include "rdb/snapshot.h"

static void appendChild(Buffer *out) {
    const ChildStats stats = childStats();
    const double percent =
        stats.keys_total > 0 ? 100.0 * (double)stats.keys_done / (double)stats.keys_total : 0;
    bufferPrintf(out, "current_cow_peak:%llu\r\n", (unsigned long long)stats.cow_peak_bytes);
    bufferPrintf(out, "current_cow_size:%llu\r\n", (unsigned long long)stats.cow_bytes);
    bufferPrintf(out, "current_cow_size_age:%llu\r\n", (unsigned long long)stats.cow_age_seconds);
    bufferPrintf(out, "current_fork_perc:%.2f\r\n", percent);
    bufferPrintf(out, "current_save_keys_processed:%llu\r\n", (unsigned long long)stats.keys_done);
    bufferPrintf(out, "current_save_keys_total:%llu\r\n", (unsigned long long)stats.keys_total);
}

void infoPersistence(Buffer *out) {
    appendChild(out);
    loadingAppendInfo(out);
    infoNumber(out, "module_fork_in_progress", 0);
    infoNumber(out, "module_fork_last_cow_size", 0);
    aofAppendInfo(out);
    snapshotAppendInfo(out);
}
