/* FAILOVER: a primary pauses writes, waits until a replica has them all, and changes places with it. */
#pragma once

#include <stdint.h>

#include "repl/primary/replicas.h"

typedef enum FailoverState {
    FAILOVER_NONE,
    FAILOVER_AWAITING_REPLICA,
    FAILOVER_IN_PROGRESS,
} FailoverState;

FailoverState failoverState(void);

/* With a NULL target, the first replica to catch up is taken. At the deadline, unless that is 0, the failover
 * is given up, or if forced goes ahead with a target that is behind. */
void failoverBegin(const Replica *target, int64_t deadline_ms, bool is_forced);
void failoverAbort(const char *cause);

/* Call it in each turn, outside long jobs. */
void failoverAdvance(void);
