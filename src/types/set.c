#include "types/set.h"

#include "config/settings/encoding.h"
#include "number/number.h"
#include "types/member_entry.h"

static size_t intsetLimit(void) {
    size_t limit = encoding_settings.set_max_intset_entries;
    return limit < INTSET_MAX_COUNT ? limit : INTSET_MAX_COUNT;
}

Object *setCreate(void) {
    return objectCreate(OBJECT_SET, ENCODING_INTSET, intsetNew());
}

Object *setCreateFor(Slice sample, size_t expected) {
    int64_t integer;
    if (expected <= intsetLimit() && parseInt64(sample, &integer)) {
        return setCreate();
    }
    Object *set = objectCreate(OBJECT_SET, ENCODING_LISTPACK, listpackNew());
    setReserve(set, expected);
    return set;
}

void setReserve(Object *set, size_t expected) {
    bool is_intset = objectEncoding(set) == ENCODING_INTSET;
    if (expected > (is_intset ? intsetLimit() : encoding_settings.set_max_listpack_entries)) {
        membersUseTable(set, expected);
    }
}

Object *setAdoptIntset(Intset *integers) {
    Object *set = objectCreate(OBJECT_SET, ENCODING_INTSET, integers);
    setReserve(set, intsetCount(integers));
    return set;
}

Object *setAdoptListpack(Listpack *pack) {
    if (!listpackIsUnique(pack, 1)) {
        listpackFree(pack);
        return NULL;
    }
    Object *set = objectCreate(OBJECT_SET, ENCODING_LISTPACK, pack);
    if (!membersFitListpack(pack, encoding_settings.set_max_listpack_entries,
                            encoding_settings.set_max_listpack_value)) {
        membersUseTable(set, 0);
    }
    return set;
}

bool setContains(const Object *set, Slice member) {
    const void *payload = objectPayload(set);
    int64_t integer;
    switch (objectEncoding(set)) {
    case ENCODING_INTSET:
        return parseInt64(member, &integer) && intsetContains(payload, integer);
    case ENCODING_LISTPACK:
        return listpackFind(payload, listpackFirst(payload), member, 1) != LISTPACK_END;
    default:
        return hashtableFind(payload, member) != NULL;
    }
}

static bool addToTable(Object *set, Slice member) {
    Hashtable *table = objectPayload(set);
    uint64_t hash = hashBytes(member);
    HashtableSlot slot;
    if (hashtableLocate(table, member, hash, &slot)) {
        return false;
    }
    hashtableInsert(table, hash, entryOfName(member));
    return true;
}

static bool listpackMayTake(size_t present, size_t member_length) {
    return present < encoding_settings.set_max_listpack_entries &&
           member_length <= encoding_settings.set_max_listpack_value;
}

static bool addToListpack(Object *set, Slice member) {
    if (setContains(set, member)) {
        return false;
    }
    Listpack *pack = objectPayload(set);
    if (!listpackMayTake(listpackCount(pack), member.length) || !listpackHasRoom(pack, member.length)) {
        membersUseTable(set, 0);
        return addToTable(set, member);
    }
    objectSetPayload(set, ENCODING_LISTPACK, listpackAppend(pack, listpackText(member)));
    return true;
}

/* The longest spelling in an intset is at one of its ends. */
static size_t longestSpelling(const Intset *integers) {
    size_t count = intsetCount(integers);
    if (count == 0) {
        return 0;
    }
    char text[INT64_TEXT_SIZE];
    size_t lowest = formatInt64(text, intsetGet(integers, 0));
    size_t highest = formatInt64(text, intsetGet(integers, count - 1));
    return lowest > highest ? lowest : highest;
}

/* Converts an intset that is about to get a member that is no integer. */
static void leaveIntset(Object *set) {
    Intset *integers = objectPayload(set);
    size_t count = intsetCount(integers);
    if (!listpackMayTake(count, longestSpelling(integers)) || count > LISTPACK_MAX_BYTES / INT64_TEXT_SIZE) {
        membersUseTable(set, 0);
        return;
    }
    Listpack *pack = listpackNew();
    for (size_t i = 0; i < count; i++) {
        pack = listpackAppend(pack, listpackInteger(intsetGet(integers, i)));
    }
    intsetFree(integers);
    objectSetPayload(set, ENCODING_LISTPACK, pack);
}

bool setAdd(Object *set, Slice member) {
    if (objectEncoding(set) == ENCODING_INTSET) {
        int64_t integer;
        if (parseInt64(member, &integer)) {
            bool added;
            objectSetPayload(set, ENCODING_INTSET, intsetAdd(objectPayload(set), integer, &added));
            if (added) {
                setReserve(set, membersCount(set));
            }
            return added;
        }
        leaveIntset(set);
    }
    return objectEncoding(set) == ENCODING_LISTPACK ? addToListpack(set, member) : addToTable(set, member);
}

bool setRemove(Object *set, Slice member) {
    if (objectEncoding(set) != ENCODING_INTSET) {
        return membersRemove(set, member);
    }
    int64_t integer;
    bool removed = false;
    if (parseInt64(member, &integer)) {
        objectSetPayload(set, ENCODING_INTSET, intsetRemove(objectPayload(set), integer, &removed));
    }
    return removed;
}
