/* Clients that wait: for a key to get data, or for whatever a subsystem wakes them for. */
#pragma once

#include "net/client.h"

/* False inside a transaction or script, and for the log and a primary. The command then replies as if its
 * time had run out. */
bool blockIsAllowed(const Client *client);

typedef struct KeyWait {
    const Slice *keys;
    size_t key_count;
    ObjectType type;
    int64_t deadline_ms;    /* Unix time; 0 is never */
    int64_t retry_ms;       /* Unix time at which to run it again although no key has changed; 0 is never */
    bool wakes_on_deletion; /* also when the key goes or changes type, as for XREADGROUP */
    /* What to run in place of the client's own arguments, such as XREAD with "$" resolved. May be NULL. */
    const Slice *argv;
    size_t argc;
} KeyWait;

/* The command calls this instead of replying; everything is copied. When one of the keys changes and holds
 * the type, the command is run again, first come first served. If it then calls this again, the client
 * keeps its place and its first deadline. At the deadline it gets a null array. */
void blockOnKeys(Client *client, const KeyWait *wait);

/* Whether the running command is such a second run. */
bool blockIsRetry(const Client *client);

typedef struct CustomWait {
    int64_t deadline_ms;
    void (*reply_at_deadline)(Client *client, void *context);
    void (*ended)(Client *client, void *context); /* however the wait ends; may be NULL */
    void *context;
} CustomWait;

void blockCustom(Client *client, const CustomWait *wait);

/* Ends the wait as its deadline would, or with this error if it is not NULL. */
void blockInterrupt(Client *client, const char *error);

typedef struct BlockingStats {
    size_t clients;
    size_t clients_with_deadline;
    size_t keys;
    size_t keys_waking_on_deletion;
} BlockingStats;

BlockingStats blockStats(void);

/* For the dispatcher: runs the clients whose keys have changed. */
void blockServeReady(void);
void blockInit(void);
