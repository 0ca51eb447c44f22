/* The fields of hashes that are in a database, and their expiry.
 *
 * Fields expire as keys do (store/expiry.h), and under the same holds. A due field reads as missing until it
 * is removed, by a command that names it or by the sweep. The removal is propagated as HDEL. */
#pragma once

#include "store/expiry.h"
#include "types/timed_hash.h"

/* Field names among a command's arguments: every `stride`th slice, `count` in all. */
typedef struct FieldNames {
    const Slice *first;
    size_t count;
    size_t stride;
} FieldNames;

static inline Slice fieldNameAt(FieldNames names, size_t index) {
    return names.first[index * names.stride];
}

/* False if the field is missing or due, or if `hash` is NULL. */
static inline bool fieldGet(const Object *hash, Slice name, HashField *field) {
    if (hash != NULL && objectIsTimedHash(hash)) {
        return timedHashGet(hash, name, field) && !fieldIsDue(field->deadline, expiryHorizon());
    }
    field->deadline = NO_DEADLINE;
    return hash != NULL && hashGet(hash, name, &field->value, &field->digits);
}

/* As the functions of types/timed_hash.h, and as hashSetPairs for a hash that is not timed. They may move the
 * hash or leave it empty, and announce nothing. A command calls fieldsExpireNamed first. */
bool fieldSet(Db *db, Object **hash, Slice name, Slice value, int64_t deadline);
void fieldSetDeadline(Db *db, Object **hash, Slice name, int64_t deadline);
bool fieldRemove(Db *db, Object **hash, Slice name);
size_t fieldsSetPairs(Db *db, Object **hash, const Slice *pairs, size_t pair_count);

/* Removes those of the named fields that are due, unless that is held and the caller only reads. Returns the
 * hash, or NULL if they were its last. */
Object *fieldsExpireNamed(Db *db, Object *hash, FieldNames names, bool is_for_write);

/* Removes a bounded number of due fields from an object of any type, whatever the holds. The object may move,
 * and goes with its last field. Returns whether any could be due. */
bool fieldsExpireSome(Db *db, Object *object);

/* The same for the hash with the earliest deadline. */
bool fieldsSweep(Db *db);
