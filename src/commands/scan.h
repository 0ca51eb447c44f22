/* What SCAN, HSCAN, SSCAN and ZSCAN share:
 *
 *     Scan scan;
 *     if (!scanParseCursor(client, client->argv[2], &scan)) return;
 *     ... look the key up; if it is missing, scanReply(client, &scan) gives the empty answer ...
 *     if (!scanParseOptions(client, 3, &scan)) return;
 *     scanTable(&scan, table, visit);       or, for a compact encoding, call scanOffer for every element
 *     scanReply(client, &scan);
 */
#pragma once

#include "net/client.h"

typedef struct Scan {
    uint64_t cursor;      /* as given */
    uint64_t next_cursor; /* 0 unless scanTable sets it */
    size_t wanted;
    size_t visited;
    Slice pattern; /* data is NULL without MATCH */
    Slice type;    /* the same for TYPE, which only SCAN accepts */
    bool omits_values;
    Buffer elements;
    size_t element_count;
} Scan;

bool scanParseCursor(Client *client, Slice text, Scan *scan);
bool scanParseOptions(Client *client, size_t first_option, Scan *scan);

/* `visit` gets each entry, with the Scan as its context, and calls scanOffer. */
void scanTable(Scan *scan, const Hashtable *table, HashtableVisitor visit);

/* Adds the name if it matches. Returns whether its value or score should follow, by scanAdd. */
bool scanOffer(Scan *scan, Slice name);
void scanAdd(Scan *scan, Slice element);

/* Also frees what the scan holds. */
void scanReply(Client *client, Scan *scan);
