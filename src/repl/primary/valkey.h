/* Replicas that are Valkey.
 *
 * Their snapshots are in Valkey's dialect, but all replicas share one stream, and Valkey passes over a
 * command that it does not know. So none is ever sent words that only Redis has: it is disconnected before
 * them, and comes back with a full sync. */
#pragma once

#include "repl/primary/replicas.h"

void valkeyInit(void);

bool replicaIsValkey(const Replica *replica);

/* Whether the stream from `offset` on is known to hold no such words. */
bool valkeyCanResumeAt(uint64_t offset);

/* A Valkey replica is being sent a snapshot of the data at `offset`, the present end of the stream. */
void valkeyNoteFullSync(uint64_t offset);
