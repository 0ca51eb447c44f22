#include "types/members.h"

#include "base/random.h"
#include "intset/intset.h"
#include "types/member_entry.h"

static inline bool hasValues(const Object *object) {
    return objectType(object) == OBJECT_HASH;
}

static inline size_t entriesPerMember(const Object *object) {
    return hasValues(object) ? 2 : 1;
}

size_t membersCount(const Object *object) {
    switch (objectEncoding(object)) {
    case ENCODING_INTSET:
        return intsetCount(objectPayload(object));
    case ENCODING_LISTPACK:
        return listpackCount(objectPayload(object)) / entriesPerMember(object);
    default:
        return hashtableSize(objectPayload(object));
    }
}

static Member intsetMember(const Object *object, size_t index, MemberDigits *digits) {
    ListpackValue integer = listpackInteger(intsetGet(objectPayload(object), index));
    return (Member){listpackValueText(integer, &digits->name), SLICE("")};
}

static Member readPackMember(const Object *object, const Listpack *pack, ListpackPos *pos,
                             MemberDigits *digits) {
    Member member = {listpackValueText(listpackRead(pack, pos), &digits->name), SLICE("")};
    if (hasValues(object)) {
        member.value = listpackValueText(listpackRead(pack, pos), &digits->value);
    }
    return member;
}

static inline Member tableMember(const Object *object, const void *entry) {
    return (Member){entryName(entry), hasValues(object) ? entryValue(entry) : SLICE("")};
}

MemberIterator membersIterate(const Object *object) {
    MemberIterator iterator = {.object = object, .index = 0};
    if (objectEncoding(object) == ENCODING_LISTPACK) {
        iterator.pos = listpackFirst(objectPayload(object));
    } else if (objectEncoding(object) == ENCODING_HASHTABLE) {
        iterator.entries = hashtableIterate(objectPayload(object));
    }
    return iterator;
}

bool membersNext(MemberIterator *iterator, Member *member) {
    const Object *object = iterator->object;
    if (objectEncoding(object) == ENCODING_HASHTABLE) {
        const void *entry = hashtableNext(&iterator->entries);
        if (!entry) {
            return false;
        }
        *member = tableMember(object, entry);
    } else if (objectEncoding(object) == ENCODING_LISTPACK) {
        if (!iterator->pos) {
            return false;
        }
        *member = readPackMember(object, objectPayload(object), &iterator->pos, &iterator->digits);
    } else {
        if (iterator->index == intsetCount(objectPayload(object))) {
            return false;
        }
        *member = intsetMember(object, iterator->index++, &iterator->digits);
    }
    return true;
}

Member membersRandom(const Object *object, MemberDigits *digits) {
    if (objectEncoding(object) == ENCODING_HASHTABLE) {
        return tableMember(object, hashtableRandom(objectPayload(object)));
    }
    size_t index = randomBelow(membersCount(object));
    if (objectEncoding(object) == ENCODING_INTSET) {
        return intsetMember(object, index, digits);
    }
    ListpackPos pos = listpackSeek(objectPayload(object), (int64_t)(index * entriesPerMember(object)));
    return readPackMember(object, objectPayload(object), &pos, digits);
}

/* --- Arrays of members --- */

static MemberArray arrayWithRoom(size_t capacity) {
    return (MemberArray){.items = memAlloc(capacity * sizeof(Member))};
}

static void arrayAppend(MemberArray *array, Member member) {
    array->items[array->count++] = member;
}

void memberArrayFree(MemberArray *array) {
    memFree(array->items);
    memFree(array->digits);
    listpackFree(array->pack_copy);
}

MemberArray membersAll(const Object *object) {
    size_t count = membersCount(object);
    MemberArray array = arrayWithRoom(count);
    if (objectEncoding(object) == ENCODING_HASHTABLE) {
        MemberIterator iterator = membersIterate(object);
        for (Member member; membersNext(&iterator, &member);) {
            arrayAppend(&array, member);
        }
        return array;
    }
    array.digits = memAlloc(count * sizeof(MemberDigits));
    if (objectEncoding(object) == ENCODING_INTSET) {
        for (size_t i = 0; i < count; i++) {
            arrayAppend(&array, intsetMember(object, i, &array.digits[i]));
        }
        return array;
    }
    array.pack_copy = listpackCopy(objectPayload(object));
    for (ListpackPos pos = listpackFirst(array.pack_copy); pos;) {
        arrayAppend(&array, readPackMember(object, array.pack_copy, &pos, &array.digits[array.count]));
    }
    return array;
}

static MemberArray pickFewFromTable(const Object *object, size_t count) {
    MemberArray array = arrayWithRoom(count);
    Hashtable picked;
    hashtableInit(&picked, entryName);
    hashtableReserve(&picked, count);
    while (array.count < count) {
        void *entry = hashtableRandom(objectPayload(object));
        if (!hashtableFind(&picked, entryName(entry))) {
            hashtableAdd(&picked, entry);
            arrayAppend(&array, tableMember(object, entry));
        }
    }
    hashtableClear(&picked, NULL);
    return array;
}

MemberArray membersPick(const Object *object, size_t count) {
    /* Below a quarter of the members, most random picks are new ones. */
    if (objectEncoding(object) == ENCODING_HASHTABLE && count < membersCount(object) / 4) {
        return pickFewFromTable(object, count);
    }
    MemberArray array = membersAll(object);
    if (count > array.count / 2) {
        /* Dropping the few others takes fewer steps, and keeps most picks in the order they lie in memory. */
        for (; array.count > count; array.count--) {
            array.items[randomBelow(array.count)] = array.items[array.count - 1];
        }
        return array;
    }
    for (size_t i = 0; i < count; i++) {
        Member *other = &array.items[i + randomBelow(array.count - i)];
        Member picked = *other;
        *other = array.items[i];
        array.items[i] = picked;
    }
    array.count = count;
    return array;
}

bool membersPrefetch(const Object *object, Slice name, unsigned step) {
    if (objectEncoding(object) != ENCODING_HASHTABLE) {
        return false;
    }
    return !hashtablePrefetch(objectPayload(object), hashBytes(name), step) &&
           step + 1 < HASHTABLE_PREFETCH_STEPS;
}

/* --- Changes that sets and hashes share --- */

static Hashtable *copyIntoTable(const Object *object, size_t expected) {
    Hashtable *table = memAlloc(sizeof *table);
    hashtableInit(table, entryName);
    size_t count = membersCount(object);
    hashtableReserve(table, expected > count ? expected : count);
    MemberIterator iterator = membersIterate(object);
    for (Member member; membersNext(&iterator, &member);) {
        hashtableAdd(table,
                     hasValues(object) ? entryOfPair(member.name, member.value) : entryOfName(member.name));
    }
    return table;
}

static void freePayload(Object *object) {
    if (objectEncoding(object) == ENCODING_HASHTABLE) {
        hashtableClear(objectPayload(object), memFree);
    }
    memFree(objectPayload(object));
}

void membersUseTable(Object *object, size_t expected) {
    if (objectEncoding(object) == ENCODING_HASHTABLE) {
        return;
    }
    Hashtable *table = copyIntoTable(object, expected);
    freePayload(object);
    objectSetPayload(object, ENCODING_HASHTABLE, table);
}

bool membersRemove(Object *object, Slice name) {
    if (objectEncoding(object) == ENCODING_HASHTABLE) {
        void *entry = hashtableRemove(objectPayload(object), name);
        bool found = entry != NULL;
        memFree(entry);
        return found;
    }
    Listpack *pack = objectPayload(object);
    ListpackPos pos = listpackFind(pack, listpackFirst(pack), name, entriesPerMember(object));
    if (pos) {
        objectSetPayload(object, ENCODING_LISTPACK, listpackDelete(pack, pos, entriesPerMember(object)));
    }
    return pos != LISTPACK_END;
}

bool membersFitListpack(const Listpack *pack, size_t max_entries, size_t max_length) {
    if (listpackCount(pack) > max_entries || !listpackHasRoom(pack, 0)) {
        return false;
    }
    if (listpackBytes(pack) <= max_length) {
        return true;
    }
    for (ListpackPos pos = listpackFirst(pack); pos;) {
        ListpackValue value = listpackRead(pack, &pos);
        if (value.data && value.length > max_length) {
            return false;
        }
    }
    return true;
}

/* --- Type operations --- */

static void *copyPayload(const Object *object) {
    switch (objectEncoding(object)) {
    case ENCODING_INTSET:
        return intsetCopy(objectPayload(object));
    case ENCODING_LISTPACK:
        return listpackCopy(objectPayload(object));
    default:
        return copyIntoTable(object, 0);
    }
}

static size_t payloadMemory(const Object *object, size_t samples) {
    size_t bytes = memUsableSize(objectPayload(object));
    if (objectEncoding(object) != ENCODING_HASHTABLE) {
        return bytes;
    }
    const Hashtable *table = objectPayload(object);
    HashtableIterator iterator = hashtableIterate(table);
    size_t sampled = 0;
    size_t sampled_bytes = 0;
    for (void *entry; (samples == 0 || sampled < samples) && (entry = hashtableNext(&iterator)); sampled++) {
        sampled_bytes += memUsableSize(entry);
    }
    if (sampled > 0) {
        bytes += (size_t)((double)sampled_bytes / (double)sampled * (double)hashtableSize(table));
    }
    return bytes + hashtableMemory(table);
}

static size_t freeEffort(const Object *object) {
    return objectEncoding(object) == ENCODING_HASHTABLE ? membersCount(object) : 1;
}

const TypeOperations set_operations = {freePayload, copyPayload, payloadMemory, freeEffort};
const TypeOperations hash_operations = {freePayload, copyPayload, payloadMemory, freeEffort};
