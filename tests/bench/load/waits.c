#include "waits.h"

enum {
    COUNTED_US = 1000000
};

static uint32_t count_by_us[COUNTED_US];
static uint64_t total;
static int64_t longest_us;

void waitsAdd(int64_t microseconds) {
    if (microseconds < COUNTED_US) {
        count_by_us[microseconds]++;
    }
    longest_us = microseconds > longest_us ? microseconds : longest_us;
    total++;
}

double waitsQuantileMs(double share) {
    uint64_t answered = 0;
    for (int64_t us = 0; us < COUNTED_US; us++) {
        answered += count_by_us[us];
        if ((double)answered >= share * (double)total) {
            return (double)us / 1000;
        }
    }
    return (double)longest_us / 1000;
}
