#include "repl/watermark.h"

#include "base/count_of.h"

void watermarkNote(Watermark *mark, Milestone newest) {
    Milestone *last = mark->count > 0 ? &mark->ahead[mark->count - 1] : NULL;
    if (newest.gives == (last != NULL ? last->gives : mark->reached)) {
        return;
    }
    if (last != NULL && (last->needs == newest.needs || mark->count == COUNT_OF(mark->ahead))) {
        *last = newest;
    } else {
        mark->ahead[mark->count++] = newest;
    }
}

void watermarkPass(Watermark *mark, uint64_t passed) {
    size_t kept = 0;
    for (size_t i = 0; i < mark->count; i++) {
        if (mark->ahead[i].needs <= passed) {
            mark->reached = mark->ahead[i].gives;
        } else {
            mark->ahead[kept++] = mark->ahead[i];
        }
    }
    mark->count = kept;
}
