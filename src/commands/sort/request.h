/* The arguments of SORT. */
#pragma once

#include "commands/sort/pattern.h"
#include "dispatch/keys.h"

typedef struct {
    SortPattern by;   /* without a star, the elements are their own weights */
    bool keeps_order; /* a BY pattern had no star */
    bool is_alpha;
    bool is_descending;
    int64_t offset;
    int64_t count; /* negative: all */
    SortPattern *gets;
    size_t get_count;
    const Slice *destination; /* NULL without STORE */
} SortRequest;

/* Returns false after an error reply. The request must be freed either way. */
bool sortRequestParse(Client *client, bool may_store, SortRequest *request);
void sortRequestFree(SortRequest *request);

/* Command.find_keys for SORT and for SORT_RO. */
void sortFindKeys(const Slice *argv, size_t argc, KeyList *keys);
void sortFindSourceKey(const Slice *argv, size_t argc, KeyList *keys);
