#include "limits/client_eviction.h"

#include <stdlib.h>

#include "alloc/alloc.h"
#include "config/settings/memory.h"
#include "net/stats.h"
#include "os/log.h"
#include "pubsub/channels.h"

enum {
    LEAST_LIMIT = 128 * 1024
};

typedef struct Candidate {
    Client *client;
    size_t bytes;
} Candidate;

static size_t used_at_last_check;

/* 0 if there is none. */
static size_t clientMemoryLimit(void) {
    BytesOrPercentage setting = memory_settings.maxmemory_clients;
    size_t limit = setting.is_percentage ? memory_settings.maxmemory / 100 * setting.amount : setting.amount;
    return limit > 0 && limit < LEAST_LIMIT ? LEAST_LIMIT : limit;
}

static size_t evictableBytes(const Client *client) {
    bool is_exempt = client->kind != CLIENT_NORMAL || (client->flags & (CLIENT_NO_EVICT | CLIENT_CLOSING));
    return is_exempt ? 0 : clientMemory(client) + pubsubClientMemory(client);
}

static int largestFirst(const void *left, const void *right) {
    const Candidate *candidates[] = {left, right};
    return (candidates[0]->bytes < candidates[1]->bytes) - (candidates[0]->bytes > candidates[1]->bytes);
}

static void evict(Candidate candidate) {
    serverLog(LEVEL_NOTICE, "Evicting client %llu, which holds %zu bytes: clients are over maxmemory-clients",
              (unsigned long long)candidate.client->id, candidate.bytes);
    net_stats.evicted_clients++;
    clientClose(candidate.client);
}

static void evictLargest(size_t excess) {
    Candidate *candidates = memAlloc(clientCount() * sizeof *candidates);
    size_t count = 0;
    for (Client *client = clientFirst(); client != NULL; client = clientNext(client)) {
        candidates[count++] = (Candidate){client, evictableBytes(client)};
    }
    qsort(candidates, count, sizeof *candidates, largestFirst);
    for (size_t i = 0, freed = 0; i < count && freed < excess; i++) {
        freed += candidates[i].bytes;
        evict(candidates[i]);
    }
    memFree(candidates);
}

void evictClients(void) {
    size_t limit = clientMemoryLimit();
    size_t total = 0;
    for (Client *client = clientFirst(); limit > 0 && client != NULL; client = clientNext(client)) {
        total += evictableBytes(client);
    }
    if (total > limit) {
        evictLargest(total - limit);
    }
    used_at_last_check = memUsed();
}

void evictClientsIfMemoryGrew(void) {
    size_t limit = clientMemoryLimit();
    if (limit > 0 && memUsed() > used_at_last_check + limit / 8) {
        evictClients();
    }
}
