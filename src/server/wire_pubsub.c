/* Joins channels, keyspace notifications and client-side caching to the server. */
#include "config/config.h"
#include "pubsub/broadcast.h"
#include "pubsub/channels.h"
#include "pubsub/notify.h"
#include "pubsub/read_keys.h"
#include "pubsub/tracking.h"
#include "server/info.h"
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
    infoNumber(out, "tracking_clients", trackingClientCount());
}

static void appendStatsInfo(Buffer *out) {
    infoNumber(out, "pubsub_channels", pubsubTopicCount(TOPIC_CHANNEL));
    infoNumber(out, "pubsub_patterns", pubsubTopicCount(TOPIC_PATTERN));
    infoNumber(out, "pubsubshard_channels", pubsubTopicCount(TOPIC_SHARD));
    infoNumber(out, "tracking_total_keys", readKeysCount());
    infoNumber(out, "tracking_total_items", readKeysReaderCount());
    infoNumber(out, "tracking_total_prefixes", broadcastPrefixCount());
}

const Subsystem pubsub_subsystem = {
    .order = ORDER_FEATURE,
    .start = start,
    .before_sleep = trackingBeforeSleep,
    .cron = trackingCron,
    .info = {[INFO_CLIENTS] = appendClientsInfo, [INFO_STATS] = appendStatsInfo},
};
