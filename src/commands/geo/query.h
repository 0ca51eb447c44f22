/* A search for the places in an area, however the command spelled it. */
#pragma once

#include "net/client.h"
#include "types/geo.h"

typedef enum {
    GEO_UNSORTED,
    GEO_NEAREST_FIRST,
    GEO_FARTHEST_FIRST
} GeoOrder;

typedef struct {
    Object *zset; /* NULL if the key is missing */
    GeoArea area;
    double metres_per_unit;
    GeoOrder order;
    size_t limit;   /* 0: none */
    bool takes_any; /* stop at the limit, rather than look for the best */
    bool with_distance;
    bool with_hash;
    bool with_point;
    const Slice *destination; /* NULL to reply with the places */
    bool stores_distance;
    const char *store_event;
} GeoQuery;

/* Searches, stores if asked to, and replies. */
void geoRunQuery(Client *client, const GeoQuery *query);
