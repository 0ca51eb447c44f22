/* The store's upkeep: active expiry, table resizing, and sharing pages with a child. */
#include <inttypes.h>

#include "config/settings/server.h"
#include "dispatch/loading.h"
#include "os/ae.h"
#include "os/child.h"
#include "os/clock.h"
#include "server/info.h"
#include "server/subsystem.h"
#include "store/access.h"
#include "store/expiry.h"

/* With rounds of a millisecond, expiry takes at most about half of the loop's time. */
enum {
    PAUSE_BETWEEN_ROUNDS_US = 500
};

static AeTimer sweep_timer;

static void sweep(void *context) {
    clockRefresh();
    if (expirySweep()) {
        aeTimerStart(&sweep_timer, PAUSE_BETWEEN_ROUNDS_US, sweep, context);
    }
}

static void cron(void) {
    sweep(NULL);
    if (server_settings.activerehashing) {
        dbResizeTables();
    }
}

static void sharePages(bool has_child) {
    hashtableAvoidResizing(has_child);
    accessFreeze(has_child);
}

static void onChildStarted(ChildKind kind) {
    (void)kind;
    sharePages(true);
}

static void onChildEnded(ChildKind kind) {
    (void)kind;
    sharePages(false);
}

static bool start(void) {
    childAddListener((ChildListener){.started = onChildStarted, .ended = onChildEnded});
    return true;
}

static void appendStatsInfo(Buffer *out) {
    infoNumber(out, "expired_keys", expiry_stats.expired_keys);
    bufferPrintf(out, "expired_stale_perc:%.2f\r\n", expiry_stats.stale_fraction * 100);
    infoNumber(out, "expired_time_cap_reached_count", expiry_stats.time_cap_reached);
    infoNumber(out, "expire_cycle_cpu_milliseconds", expiry_stats.sweep_microseconds / 1000);
    infoNumber(out, "keyspace_hits", store_stats.hits);
    infoNumber(out, "keyspace_misses", store_stats.misses);
}

static void appendKeyspaceInfo(Buffer *out) {
    for (int id = 0; id < dbCount(); id++) {
        const Db *db = dbAt(id);
        if (dbSize(db) > 0) {
            bufferPrintf(out, "db%d:keys=%zu,expires=%zu,avg_ttl=%" PRId64 "\r\n", id, dbSize(db),
                         db->deadline_count, db->average_ttl);
        }
    }
}

static void resetStats(void) {
    expiry_stats = (ExpiryStats){0};
    store_stats = (StoreStats){0};
}

const Subsystem store_subsystem = {
    .order = ORDER_CORE,
    .start = start,
    .cron = cron,
    .info = {[INFO_PERSISTENCE] = loadingAppendInfo,
             [INFO_STATS] = appendStatsInfo,
             [INFO_KEYSPACE] = appendKeyspaceInfo},
    .reset_stats = resetStats,
};
