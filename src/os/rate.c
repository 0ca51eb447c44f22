#include "os/rate.h"

enum {
    LEAST_INTERVAL_MS = 90
};

void rateSample(Rate *rate, uint64_t total, int64_t now_ms) {
    if (rate->count > 0 && now_ms - rate->times_ms[(rate->count - 1) % RATE_SAMPLES] < LEAST_INTERVAL_MS) {
        return;
    }
    rate->totals[rate->count % RATE_SAMPLES] = total;
    rate->times_ms[rate->count % RATE_SAMPLES] = now_ms;
    rate->count++;
}

double ratePerSecond(const Rate *rate) {
    if (rate->count < 2) {
        return 0;
    }
    size_t newest = (rate->count - 1) % RATE_SAMPLES;
    size_t oldest = rate->count > RATE_SAMPLES ? rate->count % RATE_SAMPLES : 0;
    return (double)(rate->totals[newest] - rate->totals[oldest]) * 1000 /
           (double)(rate->times_ms[newest] - rate->times_ms[oldest]);
}
