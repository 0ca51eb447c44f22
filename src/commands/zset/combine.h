/* Union, intersection and difference of sorted sets and plain sets. */
#pragma once

#include "types/zset.h"

typedef struct {
    const Object *object; /* NULL for a missing key; in a plain set every score is 1 */
    double weight;
    size_t length;
    size_t position; /* among the arguments */
} ZsetInput;

typedef enum {
    AGGREGATE_SUM,
    AGGREGATE_MIN,
    AGGREGATE_MAX,
    AGGREGATE_COUNT /* a sum in which every score is 1 */
} Aggregate;

/* These may reorder the inputs, of which there is at least one. */
ZsetBuilder *combineUnion(ZsetInput *inputs, size_t count, Aggregate aggregate);
ZsetBuilder *combineIntersection(ZsetInput *inputs, size_t count, Aggregate aggregate);
ZsetBuilder *combineDifference(ZsetInput *inputs, size_t count);
size_t countIntersection(ZsetInput *inputs, size_t count, size_t limit);
