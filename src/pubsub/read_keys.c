#include "pubsub/read_keys.h"

#include "alloc/alloc.h"
#include "config/settings/pubsub.h"
#include "pubsub/tracker.h"
#include "resp/encode.h"

/* Readers are kept by ID, so that a client can leave without a search for its keys. */
typedef struct {
    uint64_t *reader_ids; /* Ascending. Points to `first_id` until there is a second. */
    uint64_t first_id;
    uint32_t count;
    uint32_t capacity;
    size_t name_length;
    char name[];
} ReadKey;

static Hashtable keys;
static size_t reader_count;

static Slice nameOf(const void *entry) {
    const ReadKey *key = entry;
    return (Slice){key->name, key->name_length};
}

static void freeKey(void *entry) {
    ReadKey *key = entry;
    reader_count -= key->count;
    if (key->reader_ids != &key->first_id) {
        memFree(key->reader_ids);
    }
    memFree(key);
}

void readKeysInit(void) {
    hashtableInit(&keys, nameOf);
}

/* NULL if the client has gone, or no longer tracks what it reads. */
static Tracking *trackerOf(uint64_t id) {
    const Client *client = clientById(id);
    Tracking *tracker = client != NULL ? client->tracking : NULL;
    return tracker != NULL && !tracker->mode.is_broadcast ? tracker : NULL;
}

/* Drops departed readers before growing, so that a key that never changes does not collect them for ever. */
static void makeRoom(ReadKey *key) {
    uint32_t kept = 0;
    for (uint32_t i = 0; i < key->count; i++) {
        if (trackerOf(key->reader_ids[i]) != NULL) {
            key->reader_ids[kept++] = key->reader_ids[i];
        }
    }
    reader_count -= key->count - kept;
    key->count = kept;
    if (kept <= key->capacity / 2) {
        return;
    }
    key->capacity *= 2;
    uint64_t *ids = memAlloc(key->capacity * sizeof(uint64_t));
    memcpy(ids, key->reader_ids, kept * sizeof(uint64_t));
    if (key->reader_ids != &key->first_id) {
        memFree(key->reader_ids);
    }
    key->reader_ids = ids;
}

static size_t countIdsBelow(const ReadKey *key, uint64_t id) {
    size_t low = 0;
    size_t high = key->count;
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (key->reader_ids[middle] < id) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low;
}

static ReadKey *findOrCreateKey(Slice name) {
    ReadKey *key = hashtableFind(&keys, name);
    if (key == NULL) {
        key = memAlloc(sizeof(ReadKey) + name.length);
        *key = (ReadKey){.reader_ids = &key->first_id, .capacity = 1, .name_length = name.length};
        memcpy(key->name, name.data, name.length);
        hashtableAdd(&keys, key);
    }
    return key;
}

void readKeysRemember(Slice key, const Client *reader) {
    ReadKey *entry = findOrCreateKey(key);
    size_t position = countIdsBelow(entry, reader->id);
    if (position < entry->count && entry->reader_ids[position] == reader->id) {
        return;
    }
    if (entry->count == entry->capacity) {
        makeRoom(entry);
        position = countIdsBelow(entry, reader->id);
    }
    uint64_t *slot = &entry->reader_ids[position];
    memmove(slot + 1, slot, (entry->count - position) * sizeof(uint64_t));
    *slot = reader->id;
    entry->count++;
    reader_count++;
}

void readKeysInvalidate(Slice key, const Client *author) {
    ReadKey *entry = hashtableRemove(&keys, key);
    if (entry == NULL) {
        return;
    }
    Buffer encoded = {0};
    respAppendBulk(&encoded, key);
    for (size_t i = 0; i < entry->count; i++) {
        Tracking *tracker = trackerOf(entry->reader_ids[i]);
        if (tracker != NULL && !(tracker->mode.ignores_own_changes && tracker->client == author)) {
            trackerInvalidate(tracker, 1, bufferSlice(&encoded));
        }
    }
    bufferFree(&encoded);
    freeKey(entry);
}

void readKeysShrink(size_t effort) {
    size_t most = pubsub_settings.tracking_table_max_keys;
    for (size_t i = 0; i < effort && most != 0 && hashtableSize(&keys) > most; i++) {
        readKeysInvalidate(nameOf(hashtableRandom(&keys)), NULL);
    }
}

void readKeysClear(void) {
    hashtableClear(&keys, freeKey);
}

size_t readKeysCount(void) {
    return hashtableSize(&keys);
}

size_t readKeysReaderCount(void) {
    return reader_count;
}
