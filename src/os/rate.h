/* How fast a counter has grown over the last second or two. */
#pragma once

#include <stddef.h>
#include <stdint.h>

enum {
    RATE_SAMPLES = 16
};

/* Zeroed is "no samples yet". */
typedef struct Rate {
    uint64_t totals[RATE_SAMPLES];
    int64_t times_ms[RATE_SAMPLES];
    size_t count;
} Rate;

/* Call it at least ten times a second; more are ignored. */
void rateSample(Rate *rate, uint64_t total, int64_t now_ms);
double ratePerSecond(const Rate *rate);
