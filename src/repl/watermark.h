/* Translates progress from one count into another: the log's tickets into offsets of the stream, or the
 * offsets that replicas acknowledge into tickets. Both counts only grow. */
#pragma once

#include <stddef.h>
#include <stdint.h>

/* Once the first count has passed `needs`, the second has reached `gives`. */
typedef struct Milestone {
    uint64_t needs;
    uint64_t gives;
} Milestone;

typedef struct Watermark {
    uint64_t reached;
    Milestone ahead[32]; /* oldest first; with no room left, the last is moved on */
    size_t count;
} Watermark;

void watermarkNote(Watermark *mark, Milestone newest);

/* Moves `reached` over all that needs no more than `passed`. */
void watermarkPass(Watermark *mark, uint64_t passed);

static inline void watermarkAdvance(Watermark *mark, Milestone newest, uint64_t passed) {
    watermarkNote(mark, newest);
    watermarkPass(mark, passed);
}
