/* The slow log: the latest commands that took at least slowlog-log-slower-than. */
#pragma once

#include "config/words.h"
#include "net/client.h"

typedef struct {
    Link link;
    uint64_t id;
    int64_t unix_seconds;
    uint64_t microseconds;
    Words arguments; /* shortened, and without secrets */
    char address[CLIENT_ADDRESS_SIZE];
    char *client_name;
} SlowlogEntry;

/* Records the command that the client has just run. */
void slowlogAdd(const Client *client, uint64_t microseconds);

/* Oldest first. */
const LinkList *slowlogEntries(void);
void slowlogTrim(size_t length);
