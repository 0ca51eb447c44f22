/* Brings a new replica to a place in the stream: from the backlog if it can, or else with a snapshot. */
#pragma once

#include "repl/primary/replicas.h"

/* `wanted` is as PSYNC gives it: the replica's offset plus one. */
void resyncFrom(Replica *replica, Slice id, int64_t wanted);
void resyncFully(Replica *replica);

/* Forks for the replicas that wait, when it is time. Call it in each turn, outside long jobs. */
void resyncStartIfDue(void);
