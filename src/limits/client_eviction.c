#include "limits/client_eviction.h"

#include <stdlib.h>

#include "alloc/alloc.h"
#include "config/settings/memory.h"
#include "net/client_memory.h"
#include "net/stats.h"
#include "os/log.h"

enum {
    LEAST_LIMIT = 128 * 1024
};

typedef struct Candidate {
    Client *client;
    size_t bytes;
} Candidate;

static size_t largest_bytes; /* no client that may be closed has been seen to hold more */

/* 0 if there is none. */
static size_t clientMemoryLimit(void) {
    BytesOrPercentage setting = memory_settings.maxmemory_clients;
    size_t limit = setting.is_percentage ? memory_settings.maxmemory / 100 * setting.amount : setting.amount;
    return limit > 0 && limit < LEAST_LIMIT ? LEAST_LIMIT : limit;
}

static size_t evictableBytes(const Client *client) {
    return client->charge.class == CHARGE_EVICTABLE ? clientMemory(client) : 0;
}

static int largestFirst(const void *left, const void *right) {
    const Candidate *candidates[] = {left, right};
    return (candidates[0]->bytes < candidates[1]->bytes) - (candidates[0]->bytes > candidates[1]->bytes);
}

static void evict(Candidate candidate) {
    char address[CLIENT_ADDRESS_SIZE];
    clientPeerAddress(candidate.client, address);
    serverLog(LEVEL_NOTICE,
              "Evicting client %llu at %s, which holds %zu bytes: clients are over maxmemory-clients. Raise "
              "that, or exempt the client with CLIENT NO-EVICT.",
              (unsigned long long)candidate.client->id, address, candidate.bytes);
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
    size_t evicted = 0;
    for (size_t freed = 0; evicted < count && freed < excess; evicted++) {
        freed += candidates[evicted].bytes;
        evict(candidates[evicted]);
    }
    largest_bytes = evicted < count ? candidates[evicted].bytes : 0;
    memFree(candidates);
}

void evictClients(void) {
    size_t limit = clientMemoryLimit();
    size_t total = 0;
    for (Client *client = clientFirst(); limit > 0 && client != NULL; client = clientNext(client)) {
        clientReviewCharge(client);
        total += evictableBytes(client);
    }
    if (total > limit) {
        evictLargest(total - limit);
    }
}

/* One message can take thousands of subscribers over the limit in turn. Each is then as large as any other,
 * which saves a search for the largest. */
static void onGrowth(Client *client) {
    size_t limit = clientMemoryLimit();
    size_t bytes = evictableBytes(client);
    if (limit == 0 || bytes == 0 || clientsEvictableMemory() <= limit) {
        largest_bytes = bytes > largest_bytes ? bytes : largest_bytes;
    } else if (bytes >= largest_bytes) {
        evict((Candidate){client, bytes});
    } else {
        evictClients();
    }
}

void clientEvictionInit(void) {
    clientsOnGrowth(onGrowth);
}
