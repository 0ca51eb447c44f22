#include "store/db.h"

#include "alloc/alloc.h"
#include "config/settings/memory.h"
#include "os/clock.h"
#include "store/access.h"
#include "store/events.h"
#include "store/expiry.h"
#include "store/lazyfree.h"
#include "store/recency.h"
#include "store/timed_hashes.h"
#include "types/string.h"

StoreStats store_stats;

static Db *databases;
static int database_count;

static Slice keyOf(const void *entry) {
    return objectKey(entry);
}

static void freeEntry(void *entry) {
    objectFree(entry);
}

Db *dbCreateSpares(void) {
    Db *created = memAllocZeroed((size_t)database_count * sizeof(Db));
    for (int id = 0; id < database_count; id++) {
        created[id].id = id;
        hashtableInit(&created[id].keys, keyOf);
        timedHashesInit(&created[id]);
    }
    return created;
}

void dbInit(int count) {
    database_count = count;
    databases = dbCreateSpares();
}

int dbCount(void) {
    return database_count;
}

uint64_t dbKeyCount(void) {
    uint64_t count = 0;
    for (int id = 0; id < database_count; id++) {
        count += dbSize(&databases[id]);
    }
    return count;
}

Db *dbAt(int id) {
    return &databases[id];
}

/* Finds a key that is not due. slot->hash is set in any case. */
static inline Object *locateLive(Db *db, Slice key, bool is_for_write, HashtableSlot *slot) {
    slot->hash = hashBytes(key);
    recencyNoteRead(slot->hash);
    Object *object = hashtableLocate(&db->keys, key, slot->hash, slot);
    if (object != NULL && expiryIsDue(object)) {
        expiryRemoveDue(db, object, is_for_write);
        return NULL;
    }
    return object;
}

Object *dbInspect(Db *db, Slice key) {
    HashtableSlot slot;
    Object *object = locateLive(db, key, false, &slot);
    if (object != NULL) {
        store_stats.hits++;
    } else {
        store_stats.misses++;
        dbNotify(db, key, NOTIFY_KEY_MISS, "keymiss");
    }
    return object;
}

Object *dbInspectQuietly(Db *db, Slice key) {
    HashtableSlot slot;
    return locateLive(db, key, false, &slot);
}

static Object *touched(Object *object) {
    if (object != NULL) {
        accessTouch(object);
    }
    return object;
}

Object *dbLookupRead(Db *db, Slice key) {
    return touched(dbInspect(db, key));
}

Object *dbLookupWrite(Db *db, Slice key) {
    HashtableSlot slot;
    return touched(locateLive(db, key, true, &slot));
}

Object *dbPeek(const Db *db, Slice key) {
    return hashtableFind(&db->keys, key);
}

static void insert(Db *db, Object *object, uint64_t hash) {
    HashtableSlot slot = hashtableInsert(&db->keys, hash, object);
    if (object->has_deadline) {
        hashtableMark(&db->keys, &slot, true);
        db->deadline_count++;
    }
    timedHashesAdd(db, object);
}

static Object *insertNew(Db *db, Object *object, uint64_t hash) {
    accessInit(object);
    insert(db, object, hash);
    dbNotify(db, objectKey(object), NOTIFY_NEW, "new");
    return object;
}

bool dbInsertLoaded(Db *db, Object *object, uint64_t hash) {
    HashtableSlot slot;
    if (hashtableLocate(&db->keys, objectKey(object), hash, &slot) != NULL) {
        return false;
    }
    insert(db, object, hash);
    return true;
}

static void replaceAt(Db *db, const HashtableSlot *slot, bool had_deadline, Object *object) {
    hashtableReplaceAt(slot, object);
    if (object->has_deadline != had_deadline) {
        hashtableMark(&db->keys, slot, object->has_deadline);
        db->deadline_count += had_deadline ? SIZE_MAX : 1;
    }
}

static void release(Object *object, bool is_lazy) {
    if (is_lazy) {
        lazyfreeObject(object);
    } else {
        objectFree(object);
    }
}

/* Stores `object` in place of `old`, which may be NULL. */
static Object *storeAt(Db *db, const HashtableSlot *slot, Object *old, Object *object) {
    if (old == NULL) {
        return insertNew(db, object, slot->hash);
    }
    objectSetAccess(object, objectAccess(old));
    replaceAt(db, slot, old->has_deadline, object);
    timedHashesRemove(db, old);
    timedHashesAdd(db, object);
    release(old, memory_settings.lazyfree_lazy_server_del);
    return object;
}

Object *dbAdd(Db *db, Slice key, Object *value) {
    uint64_t hash = hashBytes(key);
    return insertNew(db, objectRebind(value, key, NO_DEADLINE), hash);
}

Object *dbSet(Db *db, Slice key, Object *value, int64_t deadline) {
    Object *object = objectRebind(value, key, deadline);
    HashtableSlot slot;
    Object *old = touched(locateLive(db, objectKey(object), true, &slot));
    return storeAt(db, &slot, old, object);
}

Object *dbSetString(Db *db, Slice key, Slice value, int64_t deadline) {
    HashtableSlot slot;
    Object *old = touched(locateLive(db, key, true, &slot));
    if (old != NULL && objectType(old) == OBJECT_STRING && old->has_deadline == (deadline != NO_DEADLINE) &&
        stringOverwrite(old, value)) {
        return objectSetDeadline(old, deadline);
    }
    return storeAt(db, &slot, old, stringCreateBound(key, value, deadline));
}

static HashtableSlot slotOf(const Db *db, const Object *object) {
    HashtableSlot slot;
    hashtableLocate(&db->keys, objectKey(object), hashBytes(objectKey(object)), &slot);
    return slot;
}

Object *dbSetDeadline(Db *db, Object *object, int64_t deadline) {
    HashtableSlot slot = slotOf(db, object);
    bool had_deadline = object->has_deadline;
    timedHashesRemove(db, object);
    object = objectSetDeadline(object, deadline);
    timedHashesAdd(db, object);
    replaceAt(db, &slot, had_deadline, object);
    return object;
}

Object *dbResizeString(Db *db, Object *object, size_t length) {
    if (objectEncoding(object) == ENCODING_RAW) {
        return stringResize(object, length);
    }
    HashtableSlot slot = slotOf(db, object);
    object = stringResize(object, length);
    hashtableReplaceAt(&slot, object);
    return object;
}

Object *dbSetValue(Db *db, Object *object, ObjectEncoding encoding, Slice value) {
    if (value.length == objectValue(object).length) {
        return objectSetValue(object, encoding, value);
    }
    HashtableSlot slot = slotOf(db, object);
    object = objectSetValue(object, encoding, value);
    hashtableReplaceAt(&slot, object);
    return object;
}

Object *dbTake(Db *db, Slice key) {
    Object *object = hashtableRemove(&db->keys, key);
    if (object != NULL) {
        db->deadline_count -= object->has_deadline;
        timedHashesRemove(db, object);
    }
    return object;
}

bool dbDeleteWith(Db *db, Slice key, bool is_lazy) {
    Object *object = dbTake(db, key);
    if (object == NULL) {
        /* Nothing will be logged, so the reply rests on the write that took the key. */
        recencyNoteRead(hashBytes(key));
        return false;
    }
    release(object, is_lazy);
    return true;
}

bool dbDelete(Db *db, Slice key) {
    return dbDeleteWith(db, key, memory_settings.lazyfree_lazy_server_del);
}

Object *dbRandomKey(Db *db) {
    /* While due keys cannot be removed, all that are left may be due. */
    enum {
        ATTEMPTS_WHILE_HELD = 100
    };
    for (int attempts = 0; attempts < ATTEMPTS_WHILE_HELD; attempts += expiryIsHeld()) {
        Object *object = hashtableRandom(&db->keys);
        if (object == NULL || !expiryIsDue(object)) {
            return object;
        }
        expiryRemoveDue(db, object, false);
    }
    return NULL;
}

static void empty(Db *db, bool is_lazy) {
    if (is_lazy) {
        lazyfreeTable(&db->keys);
        lazyfreeTree(&db->timed_hashes);
    } else {
        hashtableClear(&db->keys, freeEntry);
        btreeClear(&db->timed_hashes, NULL, NULL);
    }
    *db = (Db){.keys = db->keys, .id = db->id};
    timedHashesInit(db);
}

void dbFlush(Db *db, bool is_lazy) {
    for (int id = 0; id < database_count; id++) {
        if (db == NULL || db->id == id) {
            db_change_count += dbSize(&databases[id]);
            dbAnnounceReplacing(&databases[id], NULL);
            empty(&databases[id], is_lazy);
        }
    }
    dbAnnounceFlushed();
}

static void exchangeContents(Db *a, Db *b) {
    Db old_a = *a;
    int b_id = b->id;
    *a = *b;
    *b = old_a;
    a->id = old_a.id;
    b->id = b_id;
}

void dbSwap(Db *a, Db *b) {
    dbAnnounceReplacing(a, b);
    dbAnnounceReplacing(b, a);
    exchangeContents(a, b);
}

void dbSwapWithLive(Db *spares) {
    for (int id = 0; id < database_count; id++) {
        dbAnnounceReplacing(&databases[id], &spares[id]);
        exchangeContents(&databases[id], &spares[id]);
    }
    dbAnnounceFlushed();
}

void dbFreeSpares(Db *spares, bool is_lazy) {
    for (int id = 0; id < database_count; id++) {
        empty(&spares[id], is_lazy);
    }
    memFree(spares);
}

void dbResizeTables(void) {
    enum {
        BUDGET_US = 1000,
        BUCKETS_BETWEEN_CHECKS = 256,
        DATABASES_PER_CALL = 256
    };
    static int next_id;
    int64_t stop = clockMonotonicMicroseconds() + BUDGET_US;
    for (int visited = 0; visited < database_count && visited < DATABASES_PER_CALL; visited++) {
        while (hashtableResizeStep(&databases[next_id].keys, BUCKETS_BETWEEN_CHECKS)) {
            if (clockMonotonicMicroseconds() > stop) {
                return;
            }
        }
        next_id = (next_id + 1) % database_count;
    }
}
