/* Translates the log's progress, which is counted in the gate's tickets, into an offset of the stream. */
#pragma once

#include <stddef.h>
#include <stdint.h>

/* The stream up to `offset` depends on no ticket after `ticket`. */
typedef struct Milestone {
    uint64_t ticket;
    uint64_t offset;
} Milestone;

typedef struct Watermark {
    uint64_t reached;
    Milestone ahead[8]; /* oldest first; with no room left, the last is moved on */
    size_t count;
} Watermark;

/* Notes where the stream ends now, and moves `reached` over all that `passed_ticket` covers. */
void watermarkAdvance(Watermark *mark, Milestone end, uint64_t passed_ticket);
