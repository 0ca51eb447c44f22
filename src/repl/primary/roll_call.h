/* Under min-replicas-to-ack, a primary that has just started may have lost writes that a replica holds. A
 * full sync would then destroy the last copy.
 *
 *     CALLING --> WATCHING --> OVER      CALLING   commands on data wait while the replicas reconnect
 *        |           |          ^        WATCHING  until the first write
 *        +-----------+-> BEHIND-+        BEHIND    a replica has more: syncs, data and PING are refused
 *
 * Sentinel then promotes the replica and demotes us, which ends it. So does an operator's word. */
#pragma once

#include "repl/primary/replicas.h"

/* For a primary, once its data is loaded. */
void rollCallBegin(void);
void rollCallEnd(void);

/* Call it in each turn. */
void rollCallAdvance(void);

/* Takes note of the place from which a replica asks to go on. `wanted` is as PSYNC gives it. */
void rollCallHear(const Replica *replica, Slice id, int64_t wanted);

/* NULL, or the error with which to refuse a sync. */
const char *rollCallRefusal(void);

/* While this holds, replicas are sent nothing. Sentinel ranks them by offset alone, so one that has followed
 * us even by a few messages could outrank the one that has what we lost. */
bool rollCallHoldsReplicas(void);
