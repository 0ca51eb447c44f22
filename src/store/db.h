/* The numbered databases.
 *
 * A pointer to a stored object stays valid until its key is deleted, replaced or given another deadline,
 * its fields change (store/fields.h), or the command ends. Changes to other keys do not move it. The
 * functions here announce only that a key is new, was missed or has expired: the command announces its own
 * change (store/events.h). */
#pragma once

#include "btree/btree.h"
#include "hashtable/hashtable.h"
#include "types/object.h"

typedef struct Db {
    Hashtable keys; /* of Object; those with a deadline are marked */
    int id;
    size_t deadline_count;
    size_t expiry_position; /* where the active expiry sweep goes on */
    size_t eviction_position;
    int64_t average_ttl;
    Btree timed_hashes; /* store/timed_hashes.h */
} Db;

typedef struct StoreStats {
    uint64_t hits;
    uint64_t misses;
} StoreStats;

extern StoreStats store_stats;

/* Creates the live databases. Their addresses never change. */
void dbInit(int count);
int dbCount(void);
Db *dbAt(int id);
/* In all of them. */
uint64_t dbKeyCount(void);

static inline size_t dbSize(const Db *db) {
    return hashtableSize(&db->keys);
}

/* How many of the keys are hashes with deadlines on fields. */
static inline size_t dbTimedHashCount(const Db *db) {
    return db->timed_hashes.length;
}

/* Each returns NULL if the key is missing or has expired. Reads count a hit or a miss. */
Object *dbLookupRead(Db *db, Slice key);
Object *dbLookupWrite(Db *db, Slice key);
/* A read that does not count as use of the key. */
Object *dbInspect(Db *db, Slice key);
/* Nor as a hit or a miss. */
Object *dbInspectQuietly(Db *db, Slice key);
/* No expiry, statistics or events: whatever the table holds. */
Object *dbPeek(const Db *db, Slice key);

/* Each uses up `value`, which came from objectCreate or the like, and returns the stored object. For
 * dbAdd a write lookup has just found nothing. dbSet replaces any old value and its deadline. */
Object *dbAdd(Db *db, Slice key, Object *value);
Object *dbSet(Db *db, Slice key, Object *value, int64_t deadline);
Object *dbSetString(Db *db, Slice key, Slice value, int64_t deadline);

/* Each may move the stored object, and returns where it is now. */
Object *dbSetDeadline(Db *db, Object *object, int64_t deadline);
Object *dbResizeString(Db *db, Object *object, size_t length);
/* As objectSetValue, for any object but a timed hash. */
Object *dbSetValue(Db *db, Object *object, ObjectEncoding encoding, Slice value);

/* Each returns whether there was a key. dbDelete follows lazyfree-lazy-server-del. */
bool dbDelete(Db *db, Slice key);
bool dbDeleteWith(Db *db, Slice key, bool is_lazy);

/* Takes a key out without freeing its object, which can be given to dbSet. */
Object *dbTake(Db *db, Slice key);

/* NULL if there is no live key. */
Object *dbRandomKey(Db *db);

/* Empties one database, or all if `db` is NULL, and announces it. */
void dbFlush(Db *db, bool is_lazy);
void dbSwap(Db *a, Db *b);

/* Gives up to a millisecond to tables that are being resized. */
void dbResizeTables(void);

/* For loaders. `object` is bound to its key already (objectRebind, stringCreateBound), and `hash` is
 * hashBytes of it. Announces nothing. Returns false, and leaves the object to the caller, if the key
 * exists. Size and prefetch through `db->keys`. */
bool dbInsertLoaded(Db *db, Object *object, uint64_t hash);

/* dbCount() spare databases, to load into while the live ones stay whole. dbSwapWithLive exchanges
 * their contents and announces it, after which the spare ones hold the old data. */
Db *dbCreateSpares(void);
void dbSwapWithLive(Db *spares);
void dbFreeSpares(Db *spares, bool is_lazy);
