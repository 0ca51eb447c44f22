/* WATCH: noticing that a key changed between a client's read and its EXEC. */
#pragma once

#include "net/client.h"

/* Zeroed is empty. */
typedef struct WatchList {
    struct Watch *first;
    size_t count;
    bool is_spoilt;
} WatchList;

void watchAdd(WatchList *list, Client *client, Slice key);
void watchClear(WatchList *list);

/* Whether a watched key has changed or expired. */
bool watchIsSpoilt(const WatchList *list);

/* The keys that anyone watches. */
size_t watchedKeyCount(void);
