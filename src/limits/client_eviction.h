/* Holds the clients' memory to maxmemory-clients, by closing the largest. */
#pragma once

void evictClients(void);

/* For each turn of the loop. Adding up all clients there would cost too much, so only growth prompts it. */
void evictClientsIfMemoryGrew(void);
