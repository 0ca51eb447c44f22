/* Holds the clients' memory to maxmemory-clients, by closing the largest. That happens as soon as a client's
 * charge (net/client_memory.h) passes the limit, so before any key is evicted for it. */
#pragma once

void clientEvictionInit(void);

/* For the cron: also sees a lowered limit, and the small buffers that the running totals leave out. */
void evictClients(void);
