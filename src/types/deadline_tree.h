/* Tells where in a hash table the earliest deadline is, without a pointer to any entry.
 *
 * The entries fall into groups by the low bits of their hash, as they do into the table's buckets. Each leaf
 * holds a bound for one group: no deadline in the group is earlier. Each node above holds the earlier of two
 * bounds. A bound may be too early, which costs one needless look at the group. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* The bound of a group without deadlines. */
#define DEADLINE_NEVER INT64_MAX

typedef struct DeadlineTree {
    int64_t *nodes;
    size_t groups; /* a power of two */
} DeadlineTree;

DeadlineTree deadlineTreeCreate(size_t groups);
void deadlineTreeFree(DeadlineTree *tree);

/* Both halves of a group that is split keep its bound. */
void deadlineTreeResize(DeadlineTree *tree, size_t groups);

static inline size_t deadlineTreeGroupOf(const DeadlineTree *tree, uint64_t hash) {
    return hash & (tree->groups - 1);
}

int64_t deadlineTreeBound(const DeadlineTree *tree, size_t group);
void deadlineTreeSetBound(DeadlineTree *tree, size_t group, int64_t bound);

int64_t deadlineTreeEarliest(const DeadlineTree *tree);
size_t deadlineTreeEarliestGroup(const DeadlineTree *tree);

/* Whether `holds` is true of some group whose bound is before `time`. */
typedef bool GroupPredicate(size_t group, const void *context);
bool deadlineTreeAnyBefore(const DeadlineTree *tree, int64_t time, GroupPredicate *holds,
                           const void *context);
