/* Putting off clients' commands for a while. Nothing expires or is evicted meanwhile, so the data and the
 * replication offset stand still. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* Each has its own pause, and the strictest counts. */
typedef enum PausePurpose {
    PAUSE_FOR_CLIENT,
    PAUSE_FOR_SHUTDOWN,
    PAUSE_FOR_FAILOVER,
    PAUSE_PURPOSE_COUNT,
} PausePurpose;

typedef enum PauseScope {
    PAUSE_NOTHING,
    PAUSE_WRITES,
    PAUSE_EVERYTHING,
} PauseScope;

/* Until a Unix time in milliseconds, or with 0 until pauseEnd. A pause in force is never shortened or eased.
 */
void pauseBegin(PausePurpose purpose, PauseScope scope, int64_t end_ms);
void pauseEnd(PausePurpose purpose);
bool pauseIsInForce(void);
