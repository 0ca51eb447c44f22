/* Which arguments of a request are keys. */
#pragma once

#include "dispatch/command.h"

typedef struct KeyReference {
    size_t index;   /* in argv */
    unsigned flags; /* KeyFlag */
} KeyReference;

/* Zeroed is empty. */
typedef struct KeyList {
    KeyReference *items;
    size_t count;
    size_t capacity;
} KeyList;

void keyListAdd(KeyList *keys, size_t index, unsigned flags);
void keyListFree(KeyList *keys);

/* Replaces the list's contents. The arity has been checked. Arguments flagged KEY_NOT_KEY (shard channels)
 * are included. Returns false if the arguments are too malformed to tell. */
bool commandFindKeys(const Command *command, const Slice *argv, size_t argc, KeyList *keys);
