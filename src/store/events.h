/* How the store and the commands announce changes, and how the rooms below listen. */
#pragma once

#include "config/settings/pubsub.h"
#include "store/db.h"

/* What a command calls for each key that it changed, after the change. The command will be logged; replies
 * that read the key will wait for the log; watchers, blocked clients and client-side caches learn of it;
 * and the keyspace event is sent, unless `event` is NULL. */
void dbKeyChanged(Db *db, Slice key, NotifyClass class, const char *event);

/* A change that is logged but that WATCH and caches ignore, as in a stream's consumer groups. */
void dbKeyChangedQuietly(Db *db, Slice key);

/* Has the clients that are blocked on the key look at it again, after a quiet change that concerns them. */
void dbWakeWaiters(Db *db, Slice key);

/* Only the keyspace event. */
void dbNotify(Db *db, Slice key, NotifyClass class, const char *event);

/* Deletes a key whose collection has become empty, and announces "del". */
void dbDeleteEmptied(Db *db, Slice key);

/* Counts the changes since the start. Expiry and eviction are not counted. */
extern uint64_t db_change_count;

/* A listener is installed only while it has work, so that it costs nothing otherwise. NULL removes it. */
typedef enum StoreListenerSlot {
    LISTENER_WATCH,
    LISTENER_BLOCKING,
    LISTENER_TRACKING,
    LISTENER_NOTIFY,
    LISTENER_REPLICA,
    LISTENER_SLOT_COUNT,
} StoreListenerSlot;

/* Any member may be NULL. */
typedef struct StoreListener {
    /* Also for keys that expired or were evicted. */
    void (*key_changed)(Db *db, Slice key);
    void (*key_event)(Db *db, Slice key, NotifyClass class, const char *event);
    /* Just before `db` gets the contents of `replacement`, or is emptied if that is NULL. */
    void (*replacing)(Db *db, const Db *replacement);
    /* Once after FLUSHDB, FLUSHALL or the arrival of a whole new data set. */
    void (*flushed)(void);
} StoreListener;

void dbSetListener(StoreListenerSlot slot, const StoreListener *listener);

/* Called when the store itself removes a key or fields, with the command that must reach the log for it. */
void dbOnRemoval(void (*log_removal)(Db *db, size_t argc, const Slice *argv));

/* For the store itself. The key is argv[1], and a count of 0 says that the log knows already. */
void dbAnnounceRemoval(Db *db, size_t argc, const Slice *argv, NotifyClass class, const char *event);
void dbRemoveAndAnnounce(Db *db, Object *object, bool is_lazy, NotifyClass class, const char *event);
void dbAnnounceReplacing(Db *db, const Db *replacement);
void dbAnnounceFlushed(void);
