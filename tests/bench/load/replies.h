/* Counts RESP2 replies as their bytes pass, and keeps none of them. */
#pragma once

#include <stdint.h>

#include "base/slice.h"

typedef struct ReplyCounter {
    int64_t awaited;   /* replies, and elements of the arrays that have begun */
    size_t bulk_left;  /* bytes of the current bulk string, with its line end */
    char type;         /* of the current line, or 0 between lines */
    bool is_negative;  /* the current line's number */
    int64_t magnitude; /* the same */
    uint64_t nulls;
} ReplyCounter;

/* Returns where an error reply begins, or NULL if there is none. */
const char *repliesCount(ReplyCounter *counter, Slice bytes);
