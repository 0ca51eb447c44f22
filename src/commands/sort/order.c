#include "commands/sort/order.h"

#include "base/random.h"

typedef struct {
    SortOrder order;
    bool is_descending;
    size_t first;
    size_t end;
} Plan;

static inline int compareKeys(const SortItem *a, const SortItem *b, SortOrder order) {
    if (order == ORDER_BY_SCORE && a->score != b->score) {
        return a->score < b->score ? -1 : 1;
    }
    if (!a->text.data || !b->text.data) {
        return (a->text.data != NULL) - (b->text.data != NULL);
    }
    return order == ORDER_BY_LOCALE ? strcoll(a->text.data, b->text.data) : sliceCompare(a->text, b->text);
}

static inline bool precedes(const SortItem *a, const SortItem *b, const Plan *plan) {
    int comparison = compareKeys(a, b, plan->order);
    return comparison == 0 ? a->index < b->index : (comparison < 0) != plan->is_descending;
}

static inline void swap(SortItem *a, SortItem *b) {
    SortItem held = *a;
    *a = *b;
    *b = held;
}

/* Returns where the pivot ends up. It is random and no two items tie, so no input is a bad case. */
static size_t partition(SortItem *items, size_t low, size_t high, const Plan *plan) {
    swap(&items[low], &items[low + randomBelow(high - low)]);
    size_t boundary = low;
    for (size_t i = low + 1; i < high; i++) {
        if (precedes(&items[i], &items[low], plan)) {
            swap(&items[++boundary], &items[i]);
        }
    }
    swap(&items[low], &items[boundary]);
    return boundary;
}

/* Quicksort that skips the parts outside the window. Recursing into the smaller part bounds the depth. */
static void sortRange(SortItem *items, size_t low, size_t high, const Plan *plan) {
    while (high - low > 1 && low < plan->end && high > plan->first) {
        size_t pivot = partition(items, low, high, plan);
        if (pivot - low < high - pivot) {
            sortRange(items, low, pivot, plan);
            low = pivot + 1;
        } else {
            sortRange(items, pivot + 1, high, plan);
            high = pivot;
        }
    }
}

void sortWindow(SortItem *items, size_t total, size_t first, size_t count, SortOrder order,
                bool is_descending) {
    sortRange(items, 0, total, &(Plan){order, is_descending, first, first + count});
}
