#include "repl/watermark.h"

#include "base/count_of.h"

static void note(Watermark *mark, Milestone end) {
    Milestone *last = mark->count > 0 ? &mark->ahead[mark->count - 1] : NULL;
    if (end.offset == (last != NULL ? last->offset : mark->reached)) {
        return;
    }
    if (last != NULL && (last->ticket == end.ticket || mark->count == COUNT_OF(mark->ahead))) {
        *last = end;
    } else {
        mark->ahead[mark->count++] = end;
    }
}

void watermarkAdvance(Watermark *mark, Milestone end, uint64_t passed_ticket) {
    note(mark, end);
    size_t kept = 0;
    for (size_t i = 0; i < mark->count; i++) {
        if (mark->ahead[i].ticket <= passed_ticket) {
            mark->reached = mark->ahead[i].offset;
        } else {
            mark->ahead[kept++] = mark->ahead[i];
        }
    }
    mark->count = kept;
}
