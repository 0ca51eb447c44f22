#include "types/timed_hash.h"

#include "alloc/alloc.h"
#include "base/buffer.h"
#include "config/settings/encoding.h"
#include "os/assert.h"
#include "types/member_entry.h"
#include "types/timed_pack.h"
#include "types/timed_table.h"

static bool isPacked(const Object *hash) {
    return objectEncoding(hash) == ENCODING_TIMED_LISTPACK;
}

/* --- Changes of encoding --- */

static void becomeTimed(Object *hash) {
    if (objectEncoding(hash) == ENCODING_LISTPACK) {
        objectSetPayload(hash, ENCODING_TIMED_LISTPACK, timedPackFromPlain(objectPayload(hash)));
    } else if (objectEncoding(hash) == ENCODING_HASHTABLE) {
        objectSetPayload(hash, ENCODING_TIMED_TABLE, timedTableFromPlain(objectPayload(hash)));
    }
}

static void becomePlainIfUntimed(Object *hash) {
    if (isPacked(hash)) {
        if (timedHashEarliest(hash) == NO_DEADLINE) {
            objectSetPayload(hash, ENCODING_LISTPACK, timedPackToPlain(objectPayload(hash)));
        }
    } else if (((const TimedTable *)objectPayload(hash))->deadline_count == 0) {
        objectSetPayload(hash, ENCODING_HASHTABLE, timedTableToPlain(objectPayload(hash)));
    }
}

void *timedHashCopyIntoTable(const Object *hash) {
    TimedTable *table = timedTableFromPlain(membersCreateTable(membersCount(hash)));
    MemberIterator iterator = membersIterate(hash);
    for (Member member; membersNext(&iterator, &member);) {
        timedTableSet(table, member.name, member.value, iterator.deadline);
    }
    return table;
}

static void useTable(Object *hash) {
    Listpack *pack = objectPayload(hash);
    objectSetPayload(hash, ENCODING_TIMED_TABLE, timedHashCopyIntoTable(hash));
    listpackFree(pack);
}

static bool hasTooManyForListpack(const Object *hash) {
    return membersCount(hash) > encoding_settings.hash_max_listpack_entries;
}

Object *timedHashAdoptListpack(Listpack *pack) {
    if (!timedPackIsValid(pack)) {
        listpackFree(pack);
        return NULL;
    }
    Object *hash = objectCreate(OBJECT_HASH, ENCODING_TIMED_LISTPACK, pack);
    if (hasTooManyForListpack(hash) ||
        !membersFitListpack(pack, SIZE_MAX, encoding_settings.hash_max_listpack_value)) {
        useTable(hash);
    }
    becomePlainIfUntimed(hash);
    return hash;
}

/* --- Single fields --- */

bool timedHashGet(const Object *hash, Slice name, HashField *field) {
    field->deadline = NO_DEADLINE;
    if (!objectIsTimedHash(hash)) {
        return hashGet(hash, name, &field->value, &field->digits);
    }
    if (isPacked(hash)) {
        const Listpack *pack = objectPayload(hash);
        ListpackPos pos = timedPackFind(pack, name);
        if (pos) {
            field->value = listpackGetText(pack, listpackNext(pack, pos), &field->digits);
            field->deadline = timedPackDeadlineAt(pack, pos);
        }
        return pos != LISTPACK_END;
    }
    const void *entry = hashtableFind(objectPayload(hash), name);
    if (entry != NULL) {
        field->value = timedEntryValue(entry);
        field->deadline = timedEntryDeadline(entry);
    }
    return entry != NULL;
}

static bool setInListpack(Object *hash, Slice name, Slice value, int64_t deadline) {
    ListpackPos found = timedPackFind(objectPayload(hash), name);
    objectSetPayload(hash, ENCODING_TIMED_LISTPACK,
                     timedPackSet(objectPayload(hash), found, name, value, deadline));
    if (!found && hasTooManyForListpack(hash)) {
        useTable(hash);
    }
    return !found;
}

bool timedHashSet(Object *hash, Slice name, Slice value, int64_t deadline) {
    if (deadline == NO_DEADLINE && !objectIsTimedHash(hash)) {
        return hashSet(hash, name, value);
    }
    ASSERT(deadline == NO_DEADLINE || deadline == fieldDeadlineNearest(deadline));
    becomeTimed(hash);
    if (isPacked(hash) && !hashFieldFitsListpack(objectPayload(hash), name, value)) {
        useTable(hash);
    }
    bool is_new = isPacked(hash) ? setInListpack(hash, name, value, deadline)
                                 : timedTableSet(objectPayload(hash), name, value, deadline);
    becomePlainIfUntimed(hash);
    return is_new;
}

void timedHashSetDeadline(Object *hash, Slice name, int64_t deadline) {
    ASSERT(deadline == NO_DEADLINE || deadline == fieldDeadlineNearest(deadline));
    becomeTimed(hash);
    if (isPacked(hash)) {
        HashField field = {0};
        timedHashGet(hash, name, &field);
        /* The field moves, so its value must be kept elsewhere meanwhile. */
        Buffer value = {0};
        bufferAppendSlice(&value, field.value);
        setInListpack(hash, name, value.length > 0 ? bufferSlice(&value) : SLICE(""), deadline);
        bufferFree(&value);
    } else {
        timedTableSetDeadline(objectPayload(hash), name, deadline);
    }
    becomePlainIfUntimed(hash);
}

bool timedHashRemove(Object *hash, Slice name) {
    if (!objectIsTimedHash(hash)) {
        return hashRemove(hash, name);
    }
    bool was_there = isPacked(hash) ? membersRemove(hash, name) : timedTableRemove(objectPayload(hash), name);
    becomePlainIfUntimed(hash);
    return was_there;
}

/* --- What is due --- */

int64_t timedHashEarliest(const Object *object) {
    if (!objectIsTimedHash(object)) {
        return NO_DEADLINE;
    }
    if (isPacked(object)) {
        return timedPackDeadlineAt(objectPayload(object), listpackFirst(objectPayload(object)));
    }
    return deadlineTreeEarliest(&((const TimedTable *)objectPayload(object))->tree);
}

bool timedHashNextDue(Object *hash, int64_t horizon, Slice *name, ListpackDigits *digits) {
    ASSERT(timedHashMayHaveDue(hash, horizon));
    if (!isPacked(hash)) {
        return timedTableNextDue(objectPayload(hash), horizon, name);
    }
    *name = listpackGetText(objectPayload(hash), listpackFirst(objectPayload(hash)), digits);
    return true;
}

bool timedHashHasDeadlineWithin(const Object *hash, int64_t from, int64_t horizon) {
    if (!isPacked(hash)) {
        return timedTableHasDeadlineWithin(objectPayload(hash), from, horizon);
    }
    const Listpack *pack = objectPayload(hash);
    return fieldIsDue(timedPackDeadlineAt(pack, timedPackSeek(pack, from)), horizon);
}
