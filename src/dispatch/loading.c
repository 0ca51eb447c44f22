#include "dispatch/loading.h"

#include <inttypes.h>

#include "config/settings/rdb.h"
#include "dispatch/guard.h"
#include "os/ae.h"
#include "os/clock.h"
#include "os/log.h"

enum {
    BYTES_BETWEEN_CHECKS = 64 * 1024,
    SERVE_INTERVAL_US = 5000,
    FIRST_REPORT_US = 50000,
    REPORT_INTERVAL_US = 2000000,
};

static struct {
    unsigned depth;
    bool allows_reads;
    bool allows_promotion;
    uint64_t total_bytes;
    uint64_t loaded_bytes;
    int64_t started_unix_ms;
    int64_t served_us;
    int64_t reported_us;
} loading;

/* Sentinel sends it in a transaction. No client is older than this load, so all that one has queued has
 * passed here. */
static bool isPartOfPromotion(const Client *client) {
    const char *name = client->command->name;
    if (strcmp(name, "replicaof") == 0 || strcmp(name, "slaveof") == 0) {
        return sliceIs(client->argv[1], "no") && sliceIs(client->argv[2], "one");
    }
    return strcmp(name, "exec") == 0;
}

static GuardVerdict refuseWhileLoading(Client *client, unsigned flags, Buffer *error) {
    const unsigned disturbing = CMD_WRITE | CMD_ADMIN | CMD_NO_ASYNC_LOADING;
    if ((flags & CMD_LOADING) || (loading.allows_reads && !(flags & disturbing)) ||
        (loading.allows_promotion && isPartOfPromotion(client))) {
        return GUARD_PASS;
    }
    bufferAppendText(error, "LOADING Redis is loading the dataset in memory");
    return GUARD_REFUSE;
}

void loadingBegin(uint64_t total_bytes) {
    loading.total_bytes = total_bytes;
    loading.loaded_bytes = 0;
    if (loading.depth++ == 0) {
        loading.started_unix_ms = clockUnixMilliseconds();
        loading.served_us = clockMonotonicMicroseconds();
        loading.reported_us = loading.served_us - REPORT_INTERVAL_US + FIRST_REPORT_US;
        guardSet(GUARD_LOADING, refuseWhileLoading);
    }
}

void loadingAllowReads(void) {
    loading.allows_reads = true;
}

void loadingAllowPromotion(void) {
    loading.allows_promotion = true;
}

void loadingEnd(void) {
    if (--loading.depth == 0) {
        loading.allows_reads = false;
        loading.allows_promotion = false;
        guardSet(GUARD_LOADING, NULL);
    }
}

bool loadingIsActive(void) {
    return loading.depth > 0;
}

static double percentLoaded(void) {
    return loading.total_bytes > 0 ? 100.0 * (double)loading.loaded_bytes / (double)loading.total_bytes : 0;
}

void loadingProgress(void *context, uint64_t loaded_bytes) {
    (void)context;
    if (loaded_bytes - loading.loaded_bytes < BYTES_BETWEEN_CHECKS && rdb_settings.key_load_delay == 0) {
        return;
    }
    loading.loaded_bytes = loaded_bytes;
    int64_t now = clockMonotonicMicroseconds();
    if (now - loading.reported_us >= REPORT_INTERVAL_US) {
        loading.reported_us = now;
        serverLog(LEVEL_NOTICE, "Loading: %" PRIu64 " bytes so far (%.0f%%)", loaded_bytes, percentLoaded());
    }
    if (now - loading.served_us >= SERVE_INTERVAL_US) {
        aeProcessReadyEvents();
        loading.served_us = clockMonotonicMicroseconds();
    }
}

void loadingDelay(void) {
    clockDelay(rdb_settings.key_load_delay);
    if (loadingIsActive()) {
        loadingProgress(NULL, loading.loaded_bytes);
    }
}

void loadingAppendInfo(Buffer *out) {
    bufferPrintf(out, "loading:%d\r\nasync_loading:%d\r\n", loadingIsActive() && !loading.allows_reads,
                 loading.allows_reads);
    if (!loadingIsActive()) {
        return;
    }
    double seconds = (double)(clockUnixMilliseconds() - loading.started_unix_ms) / 1000;
    double percent = percentLoaded();
    bufferPrintf(
        out,
        "loading_start_time:%" PRId64 "\r\nloading_total_bytes:%" PRIu64 "\r\nloading_rdb_used_mem:0\r\n"
        "loading_loaded_bytes:%" PRIu64 "\r\nloading_loaded_perc:%.2f\r\nloading_eta_seconds:%.0f\r\n",
        loading.started_unix_ms / 1000, loading.total_bytes, loading.loaded_bytes, percent,
        percent > 0 ? seconds * (100 - percent) / percent : 1);
}
