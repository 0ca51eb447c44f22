/* Joins channels, keyspace notifications and client-side caching to the server. */
#include "config/config.h"
#include "pubsub/broadcast.h"
#include "pubsub/channels.h"
#include "pubsub/notify.h"
#include "pubsub/read_keys.h"
#include "pubsub/tracking.h"
#include "server/subsystem.h"

static bool applyNotifySettings(ConfigError *error) {
    (void)error;
    notifyApplySettings();
    return true;
}

static bool start(void) {
    pubsubInit();
    trackingInit();
    notifyApplySettings();
    configOnChange("notify-keyspace-events", applyNotifySettings);
    return true;
}

static void appendClientsInfo(Buffer *out) {
    bufferPrintf(out, "tracking_clients:%zu\r\n", trackingClientCount());
}

static void appendStatsInfo(Buffer *out) {
    bufferPrintf(out, "pubsub_channels:%zu\r\n", pubsubTopicCount(TOPIC_CHANNEL));
    bufferPrintf(out, "pubsub_patterns:%zu\r\n", pubsubTopicCount(TOPIC_PATTERN));
    bufferPrintf(out, "pubsubshard_channels:%zu\r\n", pubsubTopicCount(TOPIC_SHARD));
    bufferPrintf(out, "tracking_total_keys:%zu\r\n", readKeysCount());
    bufferPrintf(out, "tracking_total_items:%zu\r\n", readKeysReaderCount());
    bufferPrintf(out, "tracking_total_prefixes:%zu\r\n", broadcastPrefixCount());
}

const Subsystem pubsub_subsystem = {
    .order = ORDER_FEATURE,
    .start = start,
    .before_sleep = trackingBeforeSleep,
    .cron = trackingCron,
    .info = {[INFO_CLIENTS] = appendClientsInfo, [INFO_STATS] = appendStatsInfo},
};
