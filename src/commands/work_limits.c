#include "commands/work_limits.h"

#include <stdlib.h>

#include "alloc/alloc.h"
#include "dispatch/call.h"
#include "glob/glob.h"
#include "net/reply.h"

enum {
    /* Repeats are limited only beyond this many, so no size of data makes a sensible request fail. */
    FREE_REPEATS = 16,
    MAX_STEPS = 10 * 1000 * 1000,
    MAX_MEGABYTES = 256,
    MAX_BYTES = MAX_MEGABYTES << 20,
    MAX_PATTERN_ELEMENT = 1024,
};

bool checkRepeatedPicks(Client *client, uint64_t picks, size_t members, size_t bytes) {
    double expected_bytes = (double)bytes / (double)members * (double)picks;
    if (picks <= members || (picks <= MAX_STEPS && expected_bytes <= MAX_BYTES)) {
        return true;
    }
    replyError(client, "ERR value is out of range, random picks with repeats are limited to %d and to %d MB",
               MAX_STEPS, MAX_MEGABYTES);
    return false;
}

static int compareKeys(const void *left, const void *right) {
    return sliceCompare(*(const Slice *)left, *(const Slice *)right);
}

static size_t bytesOfExcessRepeats(const Db *db, const Slice *keys, size_t count) {
    Slice *sorted = memcpy(memAlloc(count * sizeof *keys), keys, count * sizeof *keys);
    qsort(sorted, count, sizeof *sorted, compareKeys);
    size_t bytes = 0;
    for (size_t i = FREE_REPEATS; i < count && bytes <= MAX_BYTES; i++) {
        const Object *object =
            sliceEquals(sorted[i], sorted[i - FREE_REPEATS]) ? dbPeek(db, sorted[i]) : NULL;
        bytes += object != NULL ? objectMemory(object, OBJECT_USUAL_SAMPLES) : 0;
    }
    memFree(sorted);
    return bytes;
}

bool checkRepeatedKeys(Client *client, const Slice *keys, size_t count) {
    if (count <= FREE_REPEATS || dispatchHasRunBefore() ||
        bytesOfExcessRepeats(client->db, keys, count) <= MAX_BYTES) {
        return true;
    }
    replyError(client, "ERR keys that are named more than %d times are limited to %d MB of repeated reading",
               FREE_REPEATS, MAX_MEGABYTES);
    return false;
}

bool checkPattern(Client *client, Slice pattern) {
    if (pattern.length <= MAX_PATTERN_ELEMENT || globLongestElement(pattern) <= MAX_PATTERN_ELEMENT) {
        return true;
    }
    replyError(client, "ERR a [set] or a run of stars in a pattern is limited to %d bytes",
               MAX_PATTERN_ELEMENT);
    return false;
}

bool checkLookups(Client *client, size_t elements, size_t lookups_each) {
    if (lookups_each <= FREE_REPEATS || elements <= MAX_STEPS / lookups_each || dispatchHasRunBefore()) {
        return true;
    }
    replyError(client, "ERR more than %d GET patterns are limited to %d results", FREE_REPEATS, MAX_STEPS);
    return false;
}

/* Copies that outweigh everything else in memory can only be repeats. */
bool checkCopies(Client *client, size_t bytes) {
    if (bytes <= MAX_BYTES || bytes - MAX_BYTES <= memUsed() - bytes || dispatchHasRunBefore()) {
        return true;
    }
    replyError(client, "ERR repeated copies of values are limited to %d MB", MAX_MEGABYTES);
    return false;
}
