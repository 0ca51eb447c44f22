#include "types/hash.h"

#include "config/settings/encoding.h"
#include "types/member_entry.h"

Object *hashCreate(void) {
    return objectCreate(OBJECT_HASH, ENCODING_LISTPACK, listpackNew());
}

void hashReserve(Object *hash, size_t expected) {
    if (expected > encoding_settings.hash_max_listpack_entries) {
        membersUseTable(hash, expected);
    }
}

Object *hashAdoptListpack(Listpack *pack) {
    if (!listpackIsUnique(pack, 2)) {
        listpackFree(pack);
        return NULL;
    }
    Object *hash = objectCreate(OBJECT_HASH, ENCODING_LISTPACK, pack);
    if (membersFitListpack(pack, SIZE_MAX, encoding_settings.hash_max_listpack_value)) {
        hashReserve(hash, membersCount(hash));
    } else {
        membersUseTable(hash, 0);
    }
    return hash;
}

static ListpackPos findValue(const Listpack *pack, Slice field) {
    ListpackPos pos = listpackFind(pack, listpackFirst(pack), field, 2);
    return pos ? listpackNext(pack, pos) : LISTPACK_END;
}

bool hashGet(const Object *hash, Slice field, Slice *value, ListpackDigits *digits) {
    if (objectEncoding(hash) == ENCODING_HASHTABLE) {
        const void *entry = hashtableFind(objectPayload(hash), field);
        if (entry) {
            *value = entryValue(entry);
        }
        return entry != NULL;
    }
    if (objectEncoding(hash) == ENCODING_INLINE) {
        return bareGet(objectValue(hash), field, value, digits);
    }
    ListpackPos pos = findValue(objectPayload(hash), field);
    if (pos) {
        *value = listpackGetText(objectPayload(hash), pos, digits);
    }
    return pos != LISTPACK_END;
}

static bool setInTable(Hashtable *table, Slice field, Slice value) {
    uint64_t field_hash = hashBytes(field);
    HashtableSlot slot;
    char *entry = hashtableLocate(table, field, field_hash, &slot);
    if (!entry) {
        hashtableInsert(table, field_hash, entryOfPair(field, value));
        return true;
    }
    size_t name_bytes = entryTextBytes(field);
    if (entryReadText(entry + name_bytes).length != value.length) {
        entry = memRealloc(entry, name_bytes + entryTextBytes(value));
        hashtableReplaceAt(&slot, entry);
    }
    entryWriteText(entry + name_bytes, value);
    return false;
}

static bool setInListpack(Object *hash, Slice field, Slice value) {
    Listpack *pack = objectPayload(hash);
    ListpackPos pos = findValue(pack, field);
    if (pos) {
        objectSetPayload(hash, ENCODING_LISTPACK, listpackReplace(pack, pos, listpackText(value)));
        return false;
    }
    ListpackValue pair[] = {listpackText(field), listpackText(value)};
    pack = listpackSplice(pack, LISTPACK_END, 0, pair, 2);
    objectSetPayload(hash, ENCODING_LISTPACK, pack);
    hashReserve(hash, listpackCount(pack) / 2);
    return true;
}

bool hashFieldFitsListpack(const Listpack *pack, Slice field, Slice value) {
    size_t longest = encoding_settings.hash_max_listpack_value;
    return field.length <= longest && value.length <= longest &&
           listpackHasRoom(pack, field.length + value.length);
}

bool hashSet(Object *hash, Slice field, Slice value) {
    if (objectEncoding(hash) == ENCODING_LISTPACK) {
        if (hashFieldFitsListpack(objectPayload(hash), field, value)) {
            return setInListpack(hash, field, value);
        }
        membersUseTable(hash, 0);
    }
    return setInTable(objectPayload(hash), field, value);
}

size_t hashSetPairs(Object *hash, const Slice *pairs, size_t pair_count) {
    if (pair_count == 1) {
        return hashSet(hash, pairs[0], pairs[1]);
    }
    hashReserve(hash, pair_count);
    size_t added = 0;
    for (size_t i = 0; i < pair_count; i++) {
        added += hashSet(hash, pairs[2 * i], pairs[2 * i + 1]);
    }
    return added;
}

static bool setInDraft(BareDraft *draft, Slice field, Slice value) {
    size_t longest = encoding_settings.hash_max_listpack_value;
    return field.length <= longest && value.length <= longest &&
           bareSet(draft, field, value, encoding_settings.hash_max_listpack_entries);
}

size_t hashSetInlinePairs(BareDraft *draft, const Slice *pairs, size_t pair_count) {
    if (pair_count > encoding_settings.hash_max_listpack_entries) {
        return 0;
    }
    size_t done = 0;
    while (done < pair_count && setInDraft(draft, pairs[2 * done], pairs[2 * done + 1])) {
        done++;
    }
    return done;
}

bool hashRemove(Object *hash, Slice field) {
    return membersRemove(hash, field);
}
