#include "types/members.h"

#include "base/random.h"
#include "intset/intset.h"
#include "listpack/bare.h"
#include "os/assert.h"
#include "types/member_entry.h"
#include "types/timed_pack.h"
#include "types/timed_table.h"

static inline bool hasValues(const Object *object) {
    return objectType(object) == OBJECT_HASH;
}

static inline size_t entriesPerMember(const Object *object) {
    return objectIsTimedHash(object) ? TIMED_PACK_STRIDE : hasValues(object) ? 2 : 1;
}

size_t membersCount(const Object *object) {
    switch (objectEncoding(object)) {
    case ENCODING_INLINE:
        return barePairCount(objectValue(object));
    case ENCODING_INTSET:
        return intsetCount(objectPayload(object));
    case ENCODING_LISTPACK:
        return listpackCount(objectPayload(object)) / (hasValues(object) ? 2 : 1);
    case ENCODING_TIMED_LISTPACK:
        return listpackCount(objectPayload(object)) / TIMED_PACK_STRIDE;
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

static Member readInlineField(const Object *hash, ListpackPos *pos, MemberDigits *digits) {
    Slice bare = objectValue(hash);
    Slice name = bareRead(bare, pos, &digits->name);
    return (Member){name, bareRead(bare, pos, &digits->value)};
}

static inline Member plainTableMember(const Object *object, const void *entry) {
    return (Member){entryName(entry), hasValues(object) ? entryValue(entry) : SLICE("")};
}

static inline Member tableMember(const Object *object, const void *entry) {
    return objectIsTimedHash(object) ? (Member){entryName(entry), timedEntryValue(entry)}
                                     : plainTableMember(object, entry);
}

MemberIterator membersIterateLive(const Object *object, int64_t horizon) {
    MemberIterator iterator = {.object = object, .index = 0, .horizon = horizon, .deadline = NO_DEADLINE};
    if (objectEncoding(object) == ENCODING_LISTPACK) {
        iterator.pos = listpackFirst(objectPayload(object));
    } else if (objectEncoding(object) == ENCODING_TIMED_LISTPACK) {
        iterator.pos = timedPackSeek(objectPayload(object), horizon);
    } else if (membersAreInTable(object)) {
        iterator.entries = hashtableIterate(objectPayload(object));
    } else if (objectEncoding(object) == ENCODING_INLINE) {
        iterator.pos = BARE_FIRST;
    }
    return iterator;
}

static bool nextTimedField(MemberIterator *iterator, Member *member) {
    const Object *hash = iterator->object;
    if (membersAreInTable(hash)) {
        for (const void *entry; (entry = hashtableNext(&iterator->entries)) != NULL;) {
            iterator->deadline = timedEntryDeadline(entry);
            if (!fieldIsDue(iterator->deadline, iterator->horizon)) {
                *member = tableMember(hash, entry);
                return true;
            }
        }
        return false;
    }
    if (!iterator->pos) {
        return false;
    }
    *member = readPackMember(hash, objectPayload(hash), &iterator->pos, &iterator->digits);
    iterator->deadline = timedPackReadDeadline(objectPayload(hash), &iterator->pos);
    return true;
}

bool membersNext(MemberIterator *iterator, Member *member) {
    const Object *object = iterator->object;
    if (objectEncoding(object) == ENCODING_HASHTABLE) {
        const void *entry = hashtableNext(&iterator->entries);
        if (!entry) {
            return false;
        }
        *member = plainTableMember(object, entry);
    } else if (objectEncoding(object) == ENCODING_LISTPACK) {
        if (!iterator->pos) {
            return false;
        }
        *member = readPackMember(object, objectPayload(object), &iterator->pos, &iterator->digits);
    } else if (objectEncoding(object) == ENCODING_INLINE) {
        if (iterator->pos == objectValue(object).length) {
            return false;
        }
        *member = readInlineField(object, &iterator->pos, &iterator->digits);
    } else if (objectIsTimedHash(object)) {
        return nextTimedField(iterator, member);
    } else {
        if (iterator->index == intsetCount(objectPayload(object))) {
            return false;
        }
        *member = intsetMember(object, iterator->index++, &iterator->digits);
    }
    return true;
}

size_t membersCountLive(const Object *object, int64_t horizon) {
    if (!timedHashMayHaveDue(object, horizon)) {
        return membersCount(object);
    }
    size_t count = 0;
    MemberIterator iterator = membersIterateLive(object, horizon);
    for (Member member; membersNext(&iterator, &member);) {
        count++;
    }
    return count;
}

Member membersRandom(const Object *object, MemberDigits *digits) {
    if (membersAreInTable(object)) {
        return tableMember(object, hashtableRandom(objectPayload(object)));
    }
    size_t index = randomBelow(membersCount(object));
    if (objectEncoding(object) == ENCODING_INTSET) {
        return intsetMember(object, index, digits);
    }
    if (objectEncoding(object) == ENCODING_INLINE) {
        ListpackPos pos = bareSeek(objectValue(object), index);
        return readInlineField(object, &pos, digits);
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

MemberArray membersAll(const Object *object, int64_t horizon) {
    size_t count = membersCount(object);
    MemberArray array = arrayWithRoom(count);
    MemberIterator iterator = membersIterateLive(object, horizon);
    if (membersAreInTable(object)) {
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
    if (objectEncoding(object) == ENCODING_INLINE) {
        for (size_t i = 0; i < count; i++) {
            arrayAppend(&array, readInlineField(object, &iterator.pos, &array.digits[i]));
        }
        return array;
    }
    array.pack_copy = listpackCopy(objectPayload(object));
    for (ListpackPos pos = iterator.pos; pos;) {
        arrayAppend(&array, readPackMember(object, array.pack_copy, &pos, &array.digits[array.count]));
        pos = objectIsTimedHash(object) ? listpackNext(array.pack_copy, pos) : pos;
    }
    return array;
}

/* `picked` collects the entries, and is NULL if they may repeat. */
static bool drawFromTable(const Object *object, size_t count, int64_t horizon, Hashtable *picked,
                          MemberArray *array) {
    *array = arrayWithRoom(count);
    for (size_t misses = 0; array->count < count;) {
        void *entry = hashtableRandom(objectPayload(object));
        bool is_due = objectIsTimedHash(object) && fieldIsDue(timedEntryDeadline(entry), horizon);
        if (is_due || (picked && hashtableFind(picked, entryName(entry)))) {
            if (++misses > membersCount(object) / 8) {
                memberArrayFree(array);
                return false;
            }
            continue;
        }
        if (picked) {
            hashtableAdd(picked, entry);
        }
        arrayAppend(array, tableMember(object, entry));
    }
    return true;
}

bool membersDraw(const Object *object, size_t count, int64_t horizon, MemberArray *array) {
    return drawFromTable(object, count, horizon, NULL, array);
}

static bool pickFewFromTable(const Object *object, size_t count, int64_t horizon, MemberArray *array) {
    Hashtable picked;
    hashtableInit(&picked, entryName);
    hashtableReserve(&picked, count);
    bool is_done = drawFromTable(object, count, horizon, &picked, array);
    hashtableClear(&picked, NULL);
    return is_done;
}

MemberArray membersPick(const Object *object, size_t count, int64_t horizon) {
    MemberArray array;
    /* Below a quarter of the members, most random picks are new ones. */
    if (membersAreInTable(object) && count < membersCount(object) / 4 &&
        pickFewFromTable(object, count, horizon, &array)) {
        return array;
    }
    array = membersAll(object, horizon);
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
    if (!membersAreInTable(object)) {
        return false;
    }
    return !hashtablePrefetch(objectPayload(object), hashBytes(name), step) &&
           step + 1 < HASHTABLE_PREFETCH_STEPS;
}

/* --- Changes that sets and hashes share --- */

Hashtable *membersCreateTable(size_t expected) {
    Hashtable *table = memAlloc(sizeof *table);
    hashtableInit(table, entryName);
    hashtableReserve(table, expected);
    return table;
}

static Hashtable *copyIntoTable(const Object *object, size_t expected) {
    size_t count = membersCount(object);
    Hashtable *table = membersCreateTable(expected > count ? expected : count);
    MemberIterator iterator = membersIterate(object);
    for (Member member; membersNext(&iterator, &member);) {
        hashtableAdd(table,
                     hasValues(object) ? entryOfPair(member.name, member.value) : entryOfName(member.name));
    }
    return table;
}

static void freePayload(Object *object) {
    if (membersAreInTable(object)) {
        hashtableClear(objectPayload(object), memFree);
    }
    if (objectEncoding(object) == ENCODING_TIMED_TABLE) {
        deadlineTreeFree(&((TimedTable *)objectPayload(object))->tree);
    }
    memFree(objectPayload(object));
}

void membersUseTable(Object *object, size_t expected) {
    if (membersAreInTable(object)) {
        return;
    }
    ASSERT(!objectIsTimedHash(object));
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
        objectSetPayload(object, objectEncoding(object), listpackDelete(pack, pos, entriesPerMember(object)));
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
    case ENCODING_TIMED_LISTPACK:
        return listpackCopy(objectPayload(object));
    case ENCODING_TIMED_TABLE:
        return timedHashCopyIntoTable(object);
    default:
        return copyIntoTable(object, 0);
    }
}

static size_t payloadMemory(const Object *object, size_t samples) {
    size_t bytes = memUsableSize(objectPayload(object));
    if (!membersAreInTable(object)) {
        return bytes;
    }
    if (objectIsTimedHash(object)) {
        bytes += memUsableSize(((const TimedTable *)objectPayload(object))->tree.nodes);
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
    return membersAreInTable(object) ? membersCount(object) : 1;
}

const TypeOperations set_operations = {freePayload, copyPayload, payloadMemory, freeEffort};
const TypeOperations hash_operations = {freePayload, copyPayload, payloadMemory, freeEffort};
