/* Choosing connections, for CLIENT LIST and CLIENT KILL. */
#pragma once

#include "net/client.h"

enum {
    FILTER_CRITERIA = 14
};

typedef struct {
    bool is_set;
    Slice text;
    int64_t number;
    const struct AclUser *user;
    uint64_t *ids; /* sorted */
    size_t id_count;
} Criterion;

/* A zeroed filter matches every connection. Of criteria of one name, the last counts. */
typedef struct {
    Criterion criteria[FILTER_CRITERIA][2]; /* the second is the NOT- form */
    const Client *spared;
} ClientFilter;

/* Adds the command's arguments from the third on. Returns false after replying with an error. */
bool filterParse(Client *client, ClientFilter *filter);
void filterByAddress(ClientFilter *filter, Slice address);
bool filterMatches(const ClientFilter *filter, const Client *client);
void filterFree(ClientFilter *filter);

/* Whether the word begins a criterion. */
bool filterHasWord(Slice word);
