#include "store/compact.h"

#include "alloc/alloc.h"
#include "os/clock.h"
#include "store/timed_hashes.h"

enum {
    KEYS_PER_STEP = 128,
    ROUND_BUDGET_US = 1000,
    /* A pass is due when scattered memory has grown by this much, and by this part of what is in use. */
    LEAST_GROWTH_BYTES = 8 << 20,
    GROWTH_DIVISOR = 4,
};

CompactionStats compaction_stats;

static struct {
    bool is_running;
    int db_id;
    size_t position;
    size_t scattered_at_start;
    size_t settled_bytes; /* scattered memory that another pass would not free */
} pass;

static bool shouldMove(const void *block) {
    bool should_move = memShouldMove(block);
    compaction_stats.moved_blocks += should_move;
    compaction_stats.kept_blocks += !should_move;
    return should_move;
}

static void compactObject(Db *db, Object *object) {
    bool has_moved = false;
    if (objectHasFlatPayload(object) && shouldMove(objectPayload(object))) {
        objectSetPayload(object, objectEncoding(object), memMove(objectPayload(object)));
        has_moved = true;
    }
    if (shouldMove(object)) {
        HashtableSlot slot;
        hashtableLocate(&db->keys, objectKey(object), hashBytes(objectKey(object)), &slot);
        timedHashesRemove(db, object);
        object = memMove(object);
        timedHashesAdd(db, object);
        hashtableReplaceAt(&slot, object);
        has_moved = true;
    }
    compaction_stats.moved_keys += has_moved;
    compaction_stats.kept_keys += !has_moved;
}

static void endPass(void) {
    /* If more has been scattered meanwhile, keys are still being deleted and another pass may be due. */
    size_t scattered = memScatteredBytes();
    pass.settled_bytes = scattered < pass.scattered_at_start ? scattered : pass.scattered_at_start;
    pass.is_running = false;
}

static void step(void) {
    Db *db = dbAt(pass.db_id);
    void *objects[KEYS_PER_STEP];
    size_t count = hashtableSweep(&db->keys, &pass.position, false, objects, KEYS_PER_STEP);
    for (size_t i = 0; i < count; i++) {
        compactObject(db, objects[i]);
    }
    if (pass.position == 0 && ++pass.db_id == dbCount()) {
        endPass();
    }
}

static void beginPassIfDue(void) {
    size_t scattered = memScatteredBytes();
    pass.settled_bytes = scattered < pass.settled_bytes ? scattered : pass.settled_bytes;
    size_t growth = scattered - pass.settled_bytes;
    if (growth > LEAST_GROWTH_BYTES && growth > memUsed() / GROWTH_DIVISOR) {
        pass.is_running = true;
        pass.db_id = 0;
        pass.scattered_at_start = scattered;
    }
}

bool compactKeyspace(void) {
    if (!pass.is_running) {
        beginPassIfDue();
    }
    int64_t start = clockMonotonicMicroseconds();
    int64_t elapsed = 0;
    while (pass.is_running && elapsed < ROUND_BUDGET_US) {
        step();
        elapsed = clockMonotonicMicroseconds() - start;
    }
    compaction_stats.microseconds += (uint64_t)elapsed;
    compaction_stats.running_microseconds =
        pass.is_running ? compaction_stats.running_microseconds + (uint64_t)elapsed : 0;
    return pass.is_running;
}

bool compactionIsRunning(void) {
    return pass.is_running;
}
