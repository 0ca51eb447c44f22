#include "store/fields.h"

#include "base/buffer.h"
#include "store/events.h"
#include "store/timed_hashes.h"

/* Bounds on one HDEL, and so on the work between two looks at the clock. */
enum {
    FIELDS_PER_STEP = 128,
    NAME_BYTES_PER_STEP = 64 * 1024,
};

/* Gives an inline hash a listpack of its own, which the functions of its type can change. */
static inline void spill(Db *db, Object **hash) {
    if (objectEncoding(*hash) == ENCODING_INLINE) {
        void *pack = bareToListpack(objectValue(*hash));
        *hash = dbSetValue(db, *hash, ENCODING_LISTPACK, (Slice){(const char *)&pack, sizeof pack});
    }
}

/* After a change to deadlines, of which `earliest` was the first. Without any, the hash may be inline again.
 */
static void settle(Db *db, Object **hash, int64_t earliest) {
    timedHashesUpdate(db, *hash, earliest);
    BareDraft draft;
    if (objectEncoding(*hash) == ENCODING_LISTPACK && bareFromListpack(&draft, objectPayload(*hash))) {
        listpackFree(objectPayload(*hash));
        *hash = dbSetValue(db, *hash, ENCODING_INLINE, bareOfDraft(&draft));
    }
}

static size_t setInlinePairs(Db *db, Object **hash, const Slice *pairs, size_t pair_count) {
    BareDraft draft;
    bareDraftBegin(&draft, objectValue(*hash));
    size_t done = hashSetInlinePairs(&draft, pairs, pair_count);
    size_t added = barePairCount(bareOfDraft(&draft)) - barePairCount(objectValue(*hash));
    *hash = dbSetValue(db, *hash, ENCODING_INLINE, bareOfDraft(&draft));
    if (done < pair_count) {
        spill(db, hash);
        added += hashSetPairs(*hash, pairs + 2 * done, pair_count - done);
    }
    return added;
}

size_t fieldsSetPairs(Db *db, Object **hash, const Slice *pairs, size_t pair_count) {
    return objectEncoding(*hash) == ENCODING_INLINE ? setInlinePairs(db, hash, pairs, pair_count)
                                                    : hashSetPairs(*hash, pairs, pair_count);
}

bool fieldSet(Db *db, Object **hash, Slice name, Slice value, int64_t deadline) {
    if (deadline == NO_DEADLINE && !objectIsTimedHash(*hash)) {
        return objectEncoding(*hash) == ENCODING_INLINE
                   ? setInlinePairs(db, hash, (Slice[]){name, value}, 1) > 0
                   : hashSet(*hash, name, value);
    }
    spill(db, hash);
    int64_t earliest = timedHashEarliest(*hash);
    bool is_new = timedHashSet(*hash, name, value, deadline);
    settle(db, hash, earliest);
    return is_new;
}

void fieldSetDeadline(Db *db, Object **hash, Slice name, int64_t deadline) {
    spill(db, hash);
    int64_t earliest = timedHashEarliest(*hash);
    timedHashSetDeadline(*hash, name, deadline);
    settle(db, hash, earliest);
}

static bool removeInlineField(Db *db, Object **hash, Slice name) {
    BareDraft draft;
    bareDraftBegin(&draft, objectValue(*hash));
    if (!bareRemove(&draft, name)) {
        return false;
    }
    *hash = dbSetValue(db, *hash, ENCODING_INLINE, bareOfDraft(&draft));
    return true;
}

bool fieldRemove(Db *db, Object **hash, Slice name) {
    if (!objectIsTimedHash(*hash)) {
        return objectEncoding(*hash) == ENCODING_INLINE ? removeInlineField(db, hash, name)
                                                        : hashRemove(*hash, name);
    }
    int64_t earliest = timedHashEarliest(*hash);
    bool was_there = timedHashRemove(*hash, name);
    settle(db, hash, earliest);
    return was_there;
}

/* --- Expiry --- */

/* The HDEL for fields that have been removed. */
typedef struct Removal {
    Slice words[2 + FIELDS_PER_STEP];
    size_t count;
} Removal;

static Slice *namesOf(Removal *removal) {
    return removal->words + 2;
}

/* Returns the hash, or NULL if it went with these fields. */
static Object *announce(Db *db, Object *hash, Removal *removal) {
    if (removal->count == 0) {
        return hash;
    }
    expiry_stats.expired_fields += removal->count;
    removal->words[0] = SLICE("HDEL");
    removal->words[1] = objectKey(hash);
    dbAnnounceRemoval(db, 2 + removal->count, removal->words, NOTIFY_HASH, "hexpired");
    removal->count = 0;
    if (membersCount(hash) > 0) {
        return hash;
    }
    dbTake(db, objectKey(hash));
    dbAnnounceRemoval(db, 0, removal->words, NOTIFY_GENERIC, "del");
    objectFree(hash);
    return NULL;
}

Object *fieldsExpireNamed(Db *db, Object *hash, FieldNames names, bool is_for_write) {
    int64_t horizon = expiryHorizon();
    if (!timedHashMayHaveDue(hash, horizon) || (expiryIsHeld() && !is_for_write)) {
        return hash;
    }
    Removal removal = {0};
    for (size_t i = 0; hash != NULL && i < names.count; i++) {
        Slice name = fieldNameAt(names, i);
        HashField field;
        if (timedHashGet(hash, name, &field) && fieldIsDue(field.deadline, horizon)) {
            fieldRemove(db, &hash, name);
            namesOf(&removal)[removal.count++] = name;
        }
        if (removal.count == FIELDS_PER_STEP) {
            hash = announce(db, hash, &removal);
        }
    }
    return announce(db, hash, &removal);
}

/* Copies the names one after another into `text`, which may move, and so records only their lengths. */
static void removeDue(Object *hash, int64_t horizon, Removal *removal, Buffer *text) {
    for (size_t steps = 0;
         steps < FIELDS_PER_STEP && text->length < NAME_BYTES_PER_STEP && timedHashMayHaveDue(hash, horizon);
         steps++) {
        Slice name;
        ListpackDigits digits;
        if (timedHashNextDue(hash, horizon, &name, &digits)) {
            bufferAppendSlice(text, name);
            timedHashRemove(hash, sliceFrom(bufferSlice(text), text->length - name.length));
            namesOf(removal)[removal->count++].length = name.length;
        }
    }
}

bool fieldsExpireSome(Db *db, Object *object) {
    int64_t horizon = expiryHorizon();
    if (!timedHashMayHaveDue(object, horizon)) {
        return false;
    }
    int64_t earliest = timedHashEarliest(object);
    Removal removal = {0};
    Buffer text = {0};
    bufferReserve(&text, 1); /* an empty name needs an address too */
    removeDue(object, horizon, &removal, &text);
    settle(db, &object, earliest);
    const char *next = text.data;
    for (size_t i = 0; i < removal.count; i++) {
        namesOf(&removal)[i].data = next;
        next += namesOf(&removal)[i].length;
    }
    expiry_stats.swept_fields += removal.count;
    announce(db, object, &removal);
    bufferFree(&text);
    return true;
}

bool fieldsSweep(Db *db) {
    Object *hash = timedHashesFirstDue(db, expiryHorizon());
    if (hash != NULL && expiryIsDue(hash)) {
        expiryRemoveDue(db, hash, false);
        return true;
    }
    return hash != NULL && fieldsExpireSome(db, hash);
}
