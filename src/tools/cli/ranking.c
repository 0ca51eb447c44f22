#include "tools/cli/ranking.h"

#include "alloc/alloc.h"

/* SCAN may give a key twice. */
static bool isRanked(const Ranking *ranking, Slice quoted) {
    for (size_t i = 0; i < ranking->count; i++) {
        if (sliceEquals(ranking->keys[i].name, quoted)) {
            return true;
        }
    }
    return false;
}

static const RankedKey *insert(Ranking *ranking, RankedKey key) {
    if (ranking->keys == NULL) {
        ranking->keys = memAlloc(ranking->places * sizeof(RankedKey));
    } else if (ranking->count == ranking->places) {
        sliceFree(ranking->keys[--ranking->count].name);
    }
    size_t place = ranking->count++;
    for (; place > 0 && ranking->keys[place - 1].score < key.score; place--) {
        ranking->keys[place] = ranking->keys[place - 1];
    }
    ranking->keys[place] = key;
    return &ranking->keys[place];
}

const RankedKey *rankingOffer(Ranking *ranking, Slice name, uint64_t score, const char *type) {
    if (ranking->count == ranking->places && score <= ranking->keys[ranking->count - 1].score) {
        return NULL;
    }
    Buffer quoted = {0};
    bufferAppendQuoted(&quoted, name);
    const RankedKey *entry = NULL;
    if (!isRanked(ranking, bufferSlice(&quoted))) {
        entry = insert(ranking, (RankedKey){sliceCopy(bufferSlice(&quoted)), score, type});
    }
    bufferFree(&quoted);
    return entry;
}

void rankingFree(Ranking *ranking) {
    for (size_t i = 0; i < ranking->count; i++) {
        sliceFree(ranking->keys[i].name);
    }
    memFree(ranking->keys);
}
