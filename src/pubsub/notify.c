#include "pubsub/notify.h"

#include "number/number.h"
#include "pubsub/channels.h"
#include "store/events.h"

static void publishOn(Slice prefix, const Db *db, Slice suffix, Slice message) {
    Buffer channel = {0};
    bufferReserve(&channel, prefix.length + INT64_TEXT_SIZE + suffix.length);
    bufferAppendSlice(&channel, prefix);
    char *id = bufferReserve(&channel, INT64_TEXT_SIZE);
    channel.length += formatInt64(id, db->id);
    bufferAppendSlice(&channel, SLICE("__:"));
    bufferAppendSlice(&channel, suffix);
    pubsubPublish(TOPIC_CHANNEL, bufferSlice(&channel), message);
    bufferFree(&channel);
}

static void publishKeyEvent(Db *db, Slice key, NotifyClass class, const char *event) {
    unsigned wanted = pubsub_settings.notify_keyspace_events;
    if ((wanted & class) == 0 || pubsubTopicCount(TOPIC_CHANNEL) + pubsubTopicCount(TOPIC_PATTERN) == 0) {
        return;
    }
    if ((wanted & NOTIFY_KEYSPACE) != 0) {
        publishOn(SLICE("__keyspace@"), db, key, sliceOf(event));
    }
    if ((wanted & NOTIFY_KEYEVENT) != 0) {
        publishOn(SLICE("__keyevent@"), db, sliceOf(event), key);
    }
}

void notifyApplySettings(void) {
    static const StoreListener listener = {.key_event = publishKeyEvent};
    const unsigned destinations = NOTIFY_KEYSPACE | NOTIFY_KEYEVENT;
    unsigned wanted = pubsub_settings.notify_keyspace_events;
    bool is_enabled = (wanted & destinations) != 0 && (wanted & ~destinations) != 0;
    dbSetListener(LISTENER_NOTIFY, is_enabled ? &listener : NULL);
}
