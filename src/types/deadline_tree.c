/* The level of `width` nodes begins at index `width`. Its node `group` covers the hashes that leave that
 * remainder, so its children are `group` and `group + width` of the next level, and a resize only adds or
 * drops levels. A node stores how far its bound lies before DEADLINE_NEVER: a new tree is all zeros, which a
 * large one gets from the system without touching them. */
#include "types/deadline_tree.h"

#include <string.h>

#include "alloc/alloc.h"

static size_t bytesFor(size_t groups) {
    return 2 * groups * sizeof(int64_t);
}

DeadlineTree deadlineTreeCreate(size_t groups) {
    return (DeadlineTree){memAllocZeroed(bytesFor(groups)), groups};
}

void deadlineTreeFree(DeadlineTree *tree) {
    memFree(tree->nodes);
}

void deadlineTreeResize(DeadlineTree *tree, size_t groups) {
    if (groups == tree->groups) {
        return;
    }
    tree->nodes = memRealloc(tree->nodes, bytesFor(groups));
    for (size_t width = tree->groups; width < groups; width *= 2) {
        memcpy(tree->nodes + 2 * width, tree->nodes + width, width * sizeof(int64_t));
        memcpy(tree->nodes + 3 * width, tree->nodes + width, width * sizeof(int64_t));
    }
    tree->groups = groups;
}

static int64_t boundAt(const DeadlineTree *tree, size_t width, size_t group) {
    return DEADLINE_NEVER - tree->nodes[width + group];
}

int64_t deadlineTreeBound(const DeadlineTree *tree, size_t group) {
    return boundAt(tree, tree->groups, group);
}

void deadlineTreeSetBound(DeadlineTree *tree, size_t group, int64_t bound) {
    for (size_t width = tree->groups; boundAt(tree, width, group) != bound; width /= 2) {
        tree->nodes[width + group] = DEADLINE_NEVER - bound;
        if (width == 1) {
            return;
        }
        int64_t sibling = boundAt(tree, width, group ^ width / 2);
        bound = sibling < bound ? sibling : bound;
        group &= width / 2 - 1;
    }
}

int64_t deadlineTreeEarliest(const DeadlineTree *tree) {
    return boundAt(tree, 1, 0);
}

size_t deadlineTreeEarliestGroup(const DeadlineTree *tree) {
    int64_t earliest = deadlineTreeEarliest(tree);
    size_t group = 0;
    for (size_t width = 1; width < tree->groups; width *= 2) {
        group += boundAt(tree, 2 * width, group) == earliest ? 0 : width;
    }
    return group;
}

typedef struct Search {
    const DeadlineTree *tree;
    int64_t time;
    GroupPredicate *holds;
    const void *context;
} Search;

static bool searchBelow(const Search *search, size_t width, size_t group) {
    if (boundAt(search->tree, width, group) >= search->time) {
        return false;
    }
    if (width == search->tree->groups) {
        return search->holds(group, search->context);
    }
    return searchBelow(search, 2 * width, group) || searchBelow(search, 2 * width, group + width);
}

bool deadlineTreeAnyBefore(const DeadlineTree *tree, int64_t time, GroupPredicate *holds,
                           const void *context) {
    return searchBelow(&(Search){tree, time, holds, context}, 1, 0);
}
