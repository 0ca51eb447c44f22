#include "repl/replica/local_changes.h"

#include "alloc/alloc.h"
#include "dispatch/call.h"
#include "dispatch/loading.h"
#include "dispatch/pause.h"
#include "os/clock.h"
#include "store/events.h"
#include "store/fields.h"

enum {
    KEYS_PER_SAMPLE = 128,
    ROUND_BUDGET_US = 5000,
    TOLERATED_DUE_PERCENT = 10,
};

typedef struct KeyName {
    size_t length;
    char bytes[];
} KeyName;

/* The keys of one database that have a deadline, or fields with one, and were last written here. */
typedef struct OwnKeys {
    Hashtable names;
    size_t sweep_position;
} OwnKeys;

static OwnKeys *by_db; /* NULL unless noting */
static bool has_changes;

static Slice textOf(const void *entry) {
    const KeyName *name = entry;
    return (Slice){name->bytes, name->length};
}

/* --- Noting --- */

static void remember(Hashtable *names, Slice key) {
    if (hashtableFind(names, key) == NULL) {
        KeyName *name = memAlloc(sizeof *name + key.length);
        name->length = key.length;
        memcpy(name->bytes, key.data, key.length);
        hashtableAdd(names, name);
    }
}

/* PFCOUNT fills a cache, and the key is still the primary's. */
static bool isReading(void) {
    const Client *client = dispatchExecutingClient();
    return client != NULL && (client->command->flags & CMD_READONLY);
}

static void onKeyChanged(Db *db, Slice key) {
    if (isReading()) {
        return;
    }
    bool is_local = !dispatchHasRunBefore();
    const Object *object = is_local ? dbPeek(db, key) : NULL;
    has_changes |= is_local;
    if (object != NULL && (object->has_deadline || objectIsTimedHash(object))) {
        remember(&by_db[db->id].names, key);
    } else {
        memFree(hashtableRemove(&by_db[db->id].names, key));
    }
}

static void onReplacing(Db *db, const Db *replacement) {
    (void)replacement;
    /* A full sync that fails brings the same data back. */
    if (loadingIsActive()) {
        return;
    }
    has_changes |= !dispatchHasRunBefore();
    hashtableClear(&by_db[db->id].names, memFree);
}

void localChangesBegin(void) {
    static const StoreListener listener = {.key_changed = onKeyChanged, .replacing = onReplacing};
    if (by_db != NULL) {
        return;
    }
    by_db = memAllocZeroed((size_t)dbCount() * sizeof *by_db);
    for (int id = 0; id < dbCount(); id++) {
        hashtableInit(&by_db[id].names, textOf);
    }
    dbSetListener(LISTENER_REPLICA, &listener);
}

void localChangesForget(void) {
    for (int id = 0; by_db != NULL && id < dbCount(); id++) {
        hashtableClear(&by_db[id].names, memFree);
    }
    has_changes = false;
}

void localChangesEnd(void) {
    localChangesForget();
    memFree(by_db);
    by_db = NULL;
    dbSetListener(LISTENER_REPLICA, NULL);
}

bool localChangesExist(void) {
    return has_changes;
}

void localChangesNote(void) {
    has_changes = true;
}

/* --- Sweeping --- */

/* Returns whether so many were due that more will be. A key's removal frees its name. */
static bool sweepSample(Db *db, OwnKeys *own) {
    void *sample[KEYS_PER_SAMPLE];
    size_t count = hashtableSweep(&own->names, &own->sweep_position, false, sample, KEYS_PER_SAMPLE);
    size_t due = 0;
    for (size_t i = 0; i < count; i++) {
        Object *object = dbPeek(db, textOf(sample[i]));
        if (object != NULL && expiryIsDue(object)) {
            expiryRemoveDue(db, object, true);
            due++;
        } else if (object != NULL) {
            due += fieldsExpireSome(db, object);
        }
    }
    return due * 100 > count * TOLERATED_DUE_PERCENT;
}

void localChangesSweep(void) {
    if (by_db == NULL || pauseIsInForce()) {
        return;
    }
    int64_t stop_us = clockMonotonicMicroseconds() + ROUND_BUDGET_US;
    for (int id = 0; id < dbCount(); id++) {
        while (sweepSample(dbAt(id), &by_db[id]) && clockMonotonicMicroseconds() < stop_us) {
        }
    }
}
