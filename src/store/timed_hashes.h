/* A database's timed hashes (types/timed_hash.h), in the order of timedHashEarliest. Private to the store.
 *
 * The order holds each by its address, so a hash must leave it before it is moved, freed or taken out of the
 * database. Each function takes an object of any type. */
#pragma once

#include "store/db.h"

void timedHashesInit(Db *db);

/* After a change to an object for which timedHashEarliest gave `before`. */
void timedHashesUpdate(Db *db, Object *object, int64_t before);

void timedHashesAddTimed(Db *db, Object *hash);
void timedHashesRemoveTimed(Db *db, Object *hash);

static inline void timedHashesAdd(Db *db, Object *object) {
    if (objectIsTimedHash(object)) {
        timedHashesAddTimed(db, object);
    }
}

static inline void timedHashesRemove(Db *db, Object *object) {
    if (objectIsTimedHash(object)) {
        timedHashesRemoveTimed(db, object);
    }
}

/* The first hash, if it may have due fields, or NULL. */
Object *timedHashesFirstDue(const Db *db, int64_t horizon);
