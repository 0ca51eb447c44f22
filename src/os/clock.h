/* Time: the wall clock, a monotonic clock, and a cheap counter for timing single commands. */
#pragma once

#include <stdint.h>

int64_t clockUnixMicroseconds(void);
int64_t clockUnixMilliseconds(void);
int64_t clockMonotonicMicroseconds(void);
int64_t clockMonotonicMilliseconds(void);

/* Sleeps for so many microseconds. -N sleeps for one at every Nth call. */
void clockDelay(int microseconds);

/* The counter is the processor's where that is steady, else the monotonic clock. */
void clockCalibrate(void);
uint64_t clockTicks(void);
uint64_t clockTicksToNanoseconds(uint64_t ticks);

/* The wall clock as commands see it, which stands still during a command, transaction or script. The
 * dispatcher refreshes it between them. */
extern int64_t clock_command_ms;
void clockRefresh(void);

static inline int64_t clockNow(void) {
    return clock_command_ms;
}
