#include "store/evict.h"

#include <math.h>

#include "base/buffer.h"
#include "base/random.h"
#include "config/settings/memory.h"
#include "os/clock.h"
#include "os/latency.h"
#include "store/access.h"
#include "store/events.h"
#include "store/recency.h"

enum {
    POOL_SIZE = 16,
    MOST_SAMPLES = 64,
    /* A sweep takes whole chains, so it is given room for about one more. */
    SAMPLE_SLACK = 7,
    KEYS_BETWEEN_CHECKS = 16,
    KEPT_KEY_CAPACITY = 1024,
};

/* The best candidates of earlier samples, the best last. Their keys may have gone or been used since. */
typedef struct Candidate {
    uint64_t merit;
    Db *db;
    Buffer key;
} Candidate;

uint64_t evicted_key_count;

static Candidate pool[POOL_SIZE];
static size_t pool_count;
static MaxmemoryPolicy pool_policy;
static int next_db;

static bool sparesKeysWithoutDeadline(void) {
    MaxmemoryPolicy policy = memory_settings.maxmemory_policy;
    return policy != MAXMEMORY_ALLKEYS_LRU && policy != MAXMEMORY_ALLKEYS_LFU &&
           policy != MAXMEMORY_ALLKEYS_RANDOM && policy != MAXMEMORY_ALLKEYS_LRM;
}

static bool hasVictims(const Db *db) {
    return (sparesKeysWithoutDeadline() ? db->deadline_count : dbSize(db)) > 0;
}

/* How good it would be to evict the key. It does not change as time passes, unless for all keys alike. */
static uint64_t meritOf(const Object *object) {
    if (memory_settings.maxmemory_policy == MAXMEMORY_VOLATILE_TTL) {
        return UINT64_MAX - (uint64_t)objectDeadline(object);
    }
    if (maxmemoryPolicyIsLfu(memory_settings.maxmemory_policy)) {
        return UINT8_MAX - accessFrequency(object);
    }
    return UINT64_MAX - (uint64_t)(clockNow() / 1000 - accessIdleSeconds(object));
}

static void offer(Db *db, const Object *object) {
    uint64_t merit = meritOf(object);
    size_t worse = 0;
    while (worse < pool_count && pool[worse].merit < merit) {
        worse++;
    }
    if (pool_count == POOL_SIZE && worse == 0) {
        return;
    }
    /* The entry that makes room lends its buffer: the worst, or else the first unused. */
    Buffer key = pool[pool_count == POOL_SIZE ? 0 : pool_count].key;
    if (pool_count == POOL_SIZE) {
        memmove(&pool[0], &pool[1], --worse * sizeof(Candidate));
    } else {
        memmove(&pool[worse + 1], &pool[worse], (pool_count++ - worse) * sizeof(Candidate));
    }
    if (key.capacity > KEPT_KEY_CAPACITY) {
        bufferFree(&key);
    }
    key.length = 0;
    bufferAppendSlice(&key, objectKey(object));
    pool[worse] = (Candidate){merit, db, key};
}

/* The database has victims, so some sweep finds one. */
static size_t sample(Db *db, size_t *position, void *objects[MOST_SAMPLES + SAMPLE_SLACK]) {
    size_t wanted = memory_settings.maxmemory_samples < MOST_SAMPLES
                        ? (size_t)memory_settings.maxmemory_samples
                        : MOST_SAMPLES;
    size_t count = 0;
    while (count == 0) {
        count =
            hashtableSweep(&db->keys, position, sparesKeysWithoutDeadline(), objects, wanted + SAMPLE_SLACK);
    }
    return count;
}

static bool refillPool(void) {
    bool has_victims = false;
    for (int id = 0; id < dbCount(); id++) {
        Db *db = dbAt(id);
        void *objects[MOST_SAMPLES + SAMPLE_SLACK];
        size_t count = hasVictims(db) ? sample(db, &db->eviction_position, objects) : 0;
        for (size_t i = 0; i < count; i++) {
            offer(db, objects[i]);
        }
        has_victims |= count > 0;
    }
    return has_victims;
}

static Object *pickBest(Db **db) {
    if (pool_policy != memory_settings.maxmemory_policy) {
        pool_policy = memory_settings.maxmemory_policy;
        pool_count = 0;
    }
    while (refillPool()) {
        while (pool_count > 0) {
            const Candidate *best = &pool[--pool_count];
            Object *object = dbPeek(best->db, bufferSlice(&best->key));
            if (object != NULL && (object->has_deadline || !sparesKeysWithoutDeadline()) &&
                meritOf(object) >= best->merit) {
                *db = best->db;
                return object;
            }
        }
    }
    return NULL;
}

static Object *pickAtRandom(Db **db) {
    for (int visited = 0; visited < dbCount(); visited++) {
        next_db = (next_db + 1) % dbCount();
        *db = dbAt(next_db);
        if (!hasVictims(*db)) {
            continue;
        }
        if (!sparesKeysWithoutDeadline()) {
            return hashtableRandom(&(*db)->keys);
        }
        void *objects[MOST_SAMPLES + SAMPLE_SLACK];
        size_t position = randomNext();
        size_t count = sample(*db, &position, objects);
        return objects[randomBelow(count)];
    }
    return NULL;
}

static Object *pickVictim(Db **db) {
    switch (memory_settings.maxmemory_policy) {
    case MAXMEMORY_NOEVICTION:
        return NULL;
    case MAXMEMORY_ALLKEYS_RANDOM:
    case MAXMEMORY_VOLATILE_RANDOM:
        return pickAtRandom(db);
    default:
        return pickBest(db);
    }
}

/* Half a millisecond at the default tenacity of 10, then 15% more for each step, and no limit at 100. */
static int64_t budgetMicroseconds(void) {
    int tenacity = memory_settings.maxmemory_eviction_tenacity;
    if (tenacity <= 10) {
        return 50 * (int64_t)tenacity;
    }
    return tenacity < 100 ? (int64_t)(500 * pow(1.15, tenacity - 10)) : INT64_MAX;
}

static EvictOutcome evictWithinBudget(size_t bytes) {
    int64_t start = 0;
    size_t freed = 0;
    for (size_t count = 1; freed < bytes; count++) {
        Db *db = NULL;
        Object *victim = pickVictim(&db);
        if (victim == NULL) {
            return EVICT_IMPOSSIBLE;
        }
        freed += objectMemory(victim, OBJECT_USUAL_SAMPLES);
        evicted_key_count++;
        /* Unlike an expiry, it would not happen again after a crash. */
        recencyNoteWrite(hashBytes(objectKey(victim)));
        dbRemoveAndAnnounce(db, victim, memory_settings.lazyfree_lazy_eviction, NOTIFY_EVICTED, "evicted");
        /* Most rounds take one key, and never read the clock. */
        if (count % KEYS_BETWEEN_CHECKS == 0) {
            int64_t now = clockMonotonicMicroseconds();
            start = start != 0 ? start : now;
            if (now - start >= budgetMicroseconds()) {
                return EVICT_UNFINISHED;
            }
        }
    }
    return EVICT_DONE;
}

EvictOutcome evictKeys(size_t bytes) {
    LatencyTimer timer = latencyStart();
    EvictOutcome outcome = evictWithinBudget(bytes);
    latencyStop("eviction-cycle", timer);
    return outcome;
}
