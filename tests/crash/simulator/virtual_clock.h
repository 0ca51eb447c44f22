/* The server's clocks, replaced at link time. Time passes between the turns of the event loop and hardly at
 * all within one. A retry after a second thus takes milliseconds, and no load on the machine can come between
 * the server's look at the clock and its reply. */
#pragma once

#include <stdint.h>

/* Keeps the time in shared memory, where children and a restarted server find it. */
void virtualClockShare(_Atomic int64_t *elapsed_ns);

/* The real time since the Unix epoch. */
int64_t realUnixNanoseconds(void);
