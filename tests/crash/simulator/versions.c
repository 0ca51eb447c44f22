#include "versions.h"

#include "array.h"
#include "dispatch/loading.h"
#include "fingerprint.h"
#include "store/digest.h"
#include "store/events.h"

typedef struct KeyHistory {
    uint64_t name;  /* a fingerprint, with the database */
    uint64_t value; /* 0 while the key is missing */
    uint64_t value_found;
    uint64_t version;
} KeyHistory;

static struct {
    Recording *recording;
    Buffer keys; /* of KeyHistory */
    uint64_t first;
    uint64_t newest;
    uint64_t fingerprint;
    uint64_t change_count;
    size_t key_count;
} versions;

static uint64_t nameOf(const Db *db, Slice key) {
    return fingerprintAdd(fingerprintAdd(1, (Slice){(const char *)&db->id, sizeof db->id}), key);
}

static KeyHistory *historyOf(uint64_t name) {
    for (size_t i = 0; i < ARRAY_COUNT(KeyHistory, &versions.keys); i++) {
        if (ARRAY_ITEMS(KeyHistory, &versions.keys)[i].name == name) {
            return &ARRAY_ITEMS(KeyHistory, &versions.keys)[i];
        }
    }
    ARRAY_APPEND(KeyHistory, &versions.keys, .name = name, .version = versions.first);
    return &ARRAY_ITEMS(KeyHistory, &versions.keys)[ARRAY_COUNT(KeyHistory, &versions.keys) - 1];
}

static uint64_t scanData(bool notes_values) {
    uint64_t sum = 0;
    for (int id = 0; id < dbCount(); id++) {
        HashtableIterator iterator = hashtableIterate(&dbAt(id)->keys);
        for (const Object *object; (object = hashtableNext(&iterator)) != NULL;) {
            const Digest digest = digestOfValue(object);
            const uint64_t name = nameOf(dbAt(id), objectKey(object));
            const uint64_t value = fingerprintAdd(name, (Slice){(const char *)digest.bytes, SHA1_SIZE});
            if (notes_values) {
                historyOf(name)->value_found = value;
            }
            sum += value;
        }
    }
    return sum;
}

uint64_t dataFingerprint(void) {
    return scanData(false);
}

static size_t countKeys(void) {
    size_t count = 0;
    for (int id = 0; id < dbCount(); id++) {
        count += dbSize(dbAt(id));
    }
    return count;
}

/* Returns whether it has recorded the event. */
static bool noteData(EventKind kind, bool is_noticed_late) {
    const uint64_t fingerprint = scanData(true);
    const bool is_new = kind == EVENT_START || fingerprint != versions.fingerprint;
    if (is_new) {
        const uint64_t began_step = is_noticed_late ? versions.newest : versions.recording->steps;
        const Event event = {.kind = kind, .began_step = began_step, .value = fingerprint};
        versions.newest = recordingAdd(versions.recording, event, SLICE(""));
    }
    for (size_t i = 0; i < ARRAY_COUNT(KeyHistory, &versions.keys); i++) {
        KeyHistory *key = &ARRAY_ITEMS(KeyHistory, &versions.keys)[i];
        key->version = key->value_found != key->value ? versions.newest : key->version;
        key->value = key->value_found;
        key->value_found = 0;
    }
    versions.fingerprint = fingerprint;
    versions.change_count = db_change_count;
    versions.key_count = countKeys();
    return is_new;
}

void versionsStart(Recording *recording) {
    versions.recording = recording;
    noteData(EVENT_START, false);
    versions.first = versions.newest;
}

static bool noteIfChanged(void) {
    /* Expiry, eviction and loading are not counted as changes. A thread may have logged them by now. */
    const bool is_counted = db_change_count != versions.change_count;
    return (is_counted || countKeys() != versions.key_count) && noteData(EVENT_VERSION, !is_counted) &&
           is_counted;
}

bool versionsNoteChange(void) {
    return !loadingIsActive() && noteIfChanged();
}

void versionsNoteBeforeRename(void) {
    (void)noteIfChanged();
}

uint64_t versionNewest(void) {
    return versions.newest;
}

uint64_t versionOfKey(const Db *db, Slice key) {
    return historyOf(nameOf(db, key))->version;
}
