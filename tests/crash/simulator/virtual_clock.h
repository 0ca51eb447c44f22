/* The server's clocks, replaced at link time. Time passes between the turns of the event loop and hardly at
 * all within one. A retry after a second thus takes milliseconds, and no load on the machine can come between
 * the server's look at the clock and its reply. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* Keeps the time in shared memory, where children and a restarted server find it. */
void virtualClockShare(_Atomic int64_t *elapsed_ns);

/* Makes turns so short that the server finds itself busy, and its syncs fast. */
void virtualClockUseShortTurns(void);

/* How long the loop really waits when it asks for `timeout_ms`, and the time that then passes. */
int virtualClockRealWait(int timeout_ms);
void virtualClockPassTurn(int timeout_ms, bool is_busy);

/* The real time since the Unix epoch. */
int64_t realUnixNanoseconds(void);
