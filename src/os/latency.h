/* The latency monitor: a short history of the slow occurrences of each named event. Main thread only.
 *
 *     LatencyTimer timer = latencyStart();
 *     ...
 *     latencyStop("aof-write", timer);
 *
 * While the monitor is off, neither call reads the clock. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    LATENCY_HISTORY_LENGTH = 160
};

typedef struct {
    int64_t unix_seconds;
    int64_t milliseconds;
} LatencySample;

typedef struct {
    const char *name;
    int64_t worst_milliseconds;
    size_t count;
    LatencySample samples[LATENCY_HISTORY_LENGTH]; /* oldest first, at most one a second */
} LatencyEvent;

typedef struct {
    int64_t started_microseconds; /* 0 while the monitor is off */
} LatencyTimer;

/* Durations from this many milliseconds up are kept. 0 turns the monitor off. */
void latencySetThreshold(int64_t milliseconds);

LatencyTimer latencyStart(void);

/* `event` must live for ever, as a string literal does. One timer may be stopped under several names. */
void latencyStop(const char *event, LatencyTimer timer);

/* Records a duration that the caller measured. */
void latencyRecord(const char *event, int64_t microseconds);

/* The events that have samples. A pointer is valid until the next record or reset. */
size_t latencyEventCount(void);
const LatencyEvent *latencyEventAt(size_t index);
void latencyResetEventAt(size_t index);
