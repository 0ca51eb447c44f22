/* A client that caches values, and how it is told that they are stale. */
#pragma once

#include "net/client.h"
#include "types/name_tree.h"

typedef struct {
    uint64_t redirect_id; /* The client that gets its invalidations, or 0 for itself. */
    bool is_broadcast;    /* It hears of all keys under its prefixes, not of those that it read. */
    bool is_opt_in;
    bool is_opt_out;
    bool ignores_own_changes;
} TrackingMode;

/* `client->tracking`, which is NULL while tracking is off. */
typedef struct Tracking {
    Client *client;
    TrackingMode mode;
    bool has_caching_exception; /* CLIENT CACHING has reversed the default for its next command. */
    bool is_redirect_broken;
    NameTree prefixes; /* Kept by broadcast.c. */
    Link link;
} Tracking;

/* Names `count` keys, which `encoded_keys` holds as RESP bulk strings. A count of 0 stands for all keys. */
void trackerInvalidate(Tracking *tracker, size_t count, Slice encoded_keys);
