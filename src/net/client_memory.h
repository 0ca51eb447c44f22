/* What each client holds, and the running totals that maxmemory and maxmemory-clients go by.
 *
 * A client is charged for the bytes in its buffers, not for their capacity, and for what subsystems keep for
 * it. The totals leave out a buffer with no more than POOLED_BUFFER_SIZE in it, so that ordinary requests and
 * replies pay for no counting. Any rise may close clients, the one that is charged included. */
#pragma once

#include "net/buffer_pool.h"
#include "net/client.h"

/* About what an entry's share of a hash table is. */
enum {
    TABLE_ENTRY_CHARGE = 16
};

/* For what a subsystem allocates on a client's behalf, such as a watch or a queued command. */
void clientHold(Client *client, size_t bytes);
void clientRelease(Client *client, size_t bytes);

/* Sets `part`, which lies in client->charge. */
void clientSetCharge(Client *client, size_t *part, size_t bytes);

static inline void clientChargeBuffer(Client *client, size_t *part, size_t bytes) {
    if (bytes > POOLED_BUFFER_SIZE || *part != 0) {
        clientSetCharge(client, part, bytes > POOLED_BUFFER_SIZE ? bytes : 0);
    }
}

/* Takes note of a change in the client's kind or flags. */
void clientReviewCharge(Client *client);

/* All that the client holds now. */
size_t clientMemory(const Client *client);

/* The charges of the clients that maxmemory-clients may close. */
size_t clientsEvictableMemory(void);
void clientsOnGrowth(void (*listener)(Client *client));

/* The buffers' memory that no client is charged for, and what closed clients are about to give up. */
size_t clientsUnchargedMemory(void);
