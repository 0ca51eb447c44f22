/* Putting the elements of a SORT in order. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "base/slice.h"

typedef enum {
    ORDER_BY_SCORE, /* then by the bytes of the text */
    ORDER_BY_BYTES,
    ORDER_BY_LOCALE,
} SortOrder;

typedef struct {
    Slice text; /* followed by a zero byte; if data is NULL, it comes before all others */
    double score;
    size_t index; /* in the input; decides between equal items, so that the sort is stable */
} SortItem;

/* Gives items[first] to items[first + count - 1] the values that a full sort would, in time proportional to
 * total + count * log(count). */
void sortWindow(SortItem *items, size_t total, size_t first, size_t count, SortOrder order,
                bool is_descending);
