#include "store/timed_hashes.h"

#include "os/assert.h"
#include "types/timed_hash.h"

static int compareAddresses(const void *left, const void *right) {
    return ((uintptr_t)left > (uintptr_t)right) - ((uintptr_t)left < (uintptr_t)right);
}

void timedHashesInit(Db *db) {
    btreeInit(&db->timed_hashes, compareAddresses);
}

/* A double holds every deadline up to FIELD_DEADLINE_MAX exactly. */
static BtreePair pairOf(Object *hash, int64_t earliest) {
    return (BtreePair){(double)earliest, hash};
}

void timedHashesAddTimed(Db *db, Object *hash) {
    btreeInsert(&db->timed_hashes, pairOf(hash, timedHashEarliest(hash)));
}

void timedHashesRemoveTimed(Db *db, Object *hash) {
    btreeRemove(&db->timed_hashes, pairOf(hash, timedHashEarliest(hash)));
}

void timedHashesUpdate(Db *db, Object *object, int64_t before) {
    if (timedHashEarliest(object) == before) {
        return;
    }
    if (before != NO_DEADLINE) {
        btreeRemove(&db->timed_hashes, pairOf(object, before));
    }
    timedHashesAdd(db, object);
}

Object *timedHashesFirstDue(const Db *db, int64_t horizon) {
    if (dbTimedHashCount(db) == 0) {
        return NULL;
    }
    BtreePair first = btreeAt(&(BtreeCursor){.tree = &db->timed_hashes}, 0);
    ASSERT((int64_t)first.score == timedHashEarliest(first.item));
    return (int64_t)first.score < horizon ? first.item : NULL;
}
