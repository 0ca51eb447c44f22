#include "store/events.h"

#include "config/settings/memory.h"
#include "store/access.h"
#include "store/lazyfree.h"
#include "store/recency.h"

uint64_t db_change_count;

static const StoreListener *listeners[LISTENER_SLOT_COUNT];
static unsigned occupied_slots;
static void (*removal_logger)(Db *db, size_t argc, const Slice *argv);

void dbSetListener(StoreListenerSlot slot, const StoreListener *listener) {
    listeners[slot] = listener;
    occupied_slots = (occupied_slots & ~(1U << slot)) | (unsigned)(listener != NULL) << slot;
}

void dbOnRemoval(void (*log_removal)(Db *db, size_t argc, const Slice *argv)) {
    removal_logger = log_removal;
}

static void tellListeners(Db *db, Slice key, bool has_changed, NotifyClass class, const char *event) {
    for (size_t slot = 0; slot < LISTENER_SLOT_COUNT; slot++) {
        if (has_changed && listeners[slot] != NULL && listeners[slot]->key_changed != NULL) {
            listeners[slot]->key_changed(db, key);
        }
        if (event != NULL && listeners[slot] != NULL && listeners[slot]->key_event != NULL) {
            listeners[slot]->key_event(db, key, class, event);
        }
    }
}

void dbNotify(Db *db, Slice key, NotifyClass class, const char *event) {
    if (occupied_slots != 0) {
        tellListeners(db, key, false, class, event);
    }
}

static void countChange(const Db *db, Slice key) {
    db_change_count++;
    recencyNoteWrite(hashBytes(key));
    Object *object = maxmemoryPolicyIsLrm(memory_settings.maxmemory_policy) ? dbPeek(db, key) : NULL;
    if (object != NULL) {
        accessSetIdleSeconds(object, 0);
    }
}

void dbKeyChanged(Db *db, Slice key, NotifyClass class, const char *event) {
    countChange(db, key);
    if (occupied_slots != 0) {
        tellListeners(db, key, true, class, event);
    }
}

void dbKeyChangedQuietly(Db *db, Slice key) {
    countChange(db, key);
}

void dbWakeWaiters(Db *db, Slice key) {
    if (listeners[LISTENER_BLOCKING] != NULL) {
        listeners[LISTENER_BLOCKING]->key_changed(db, key);
    }
}

void dbDeleteEmptied(Db *db, Slice key) {
    Object *object = dbTake(db, key);
    dbKeyChanged(db, key, NOTIFY_GENERIC, "del");
    objectFree(object);
}

void dbAnnounceRemoval(Db *db, size_t argc, const Slice *argv, NotifyClass class, const char *event) {
    if (removal_logger != NULL && argc > 0) {
        removal_logger(db, argc, argv);
    }
    if (occupied_slots != 0) {
        tellListeners(db, argv[1], true, class, event);
    }
}

void dbRemoveAndAnnounce(Db *db, Object *object, bool is_lazy, NotifyClass class, const char *event) {
    Slice key = objectKey(object);
    dbTake(db, key);
    dbAnnounceRemoval(db, 2, (Slice[]){is_lazy ? SLICE("UNLINK") : SLICE("DEL"), key}, class, event);
    if (is_lazy) {
        lazyfreeObject(object);
    } else {
        objectFree(object);
    }
}

void dbAnnounceReplacing(Db *db, const Db *replacement) {
    db_change_count++;
    recencyNoteWriteToAll();
    for (size_t slot = 0; slot < LISTENER_SLOT_COUNT; slot++) {
        if (listeners[slot] != NULL && listeners[slot]->replacing != NULL) {
            listeners[slot]->replacing(db, replacement);
        }
    }
}

void dbAnnounceFlushed(void) {
    for (size_t slot = 0; slot < LISTENER_SLOT_COUNT; slot++) {
        if (listeners[slot] != NULL && listeners[slot]->flushed != NULL) {
            listeners[slot]->flushed();
        }
    }
}
