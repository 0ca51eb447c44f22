#include "os/clock.h"

#include <stdbool.h>
#include <time.h>

#ifdef __x86_64__
#include <cpuid.h>
#endif

enum {
    SCALE_BITS = 24,
    CALIBRATION_NS = 500000
};

int64_t clock_command_ms;

static bool uses_cycle_counter;
static uint64_t scaled_ns_per_tick = 1U << SCALE_BITS;

static int64_t nanoseconds(clockid_t clock) {
    struct timespec now;
    clock_gettime(clock, &now);
    return (int64_t)now.tv_sec * 1000000000 + now.tv_nsec;
}

int64_t clockUnixMicroseconds(void) {
    return nanoseconds(CLOCK_REALTIME) / 1000;
}

int64_t clockUnixMilliseconds(void) {
    return nanoseconds(CLOCK_REALTIME) / 1000000;
}

int64_t clockMonotonicMicroseconds(void) {
    return nanoseconds(CLOCK_MONOTONIC) / 1000;
}

int64_t clockMonotonicMilliseconds(void) {
    return nanoseconds(CLOCK_MONOTONIC) / 1000000;
}

void clockDelay(int microseconds) {
    static int64_t calls;
    int64_t span = microseconds >= 0 ? microseconds : ++calls % -(int64_t)microseconds == 0;
    if (span > 0) {
        nanosleep(&(struct timespec){span / 1000000, span % 1000000 * 1000}, NULL);
    }
}

void clockRefresh(void) {
    clock_command_ms = clockUnixMilliseconds();
}

uint64_t clockTicks(void) {
#ifdef __x86_64__
    if (uses_cycle_counter) {
        return __builtin_ia32_rdtsc();
    }
#endif
    return (uint64_t)nanoseconds(CLOCK_MONOTONIC);
}

uint64_t clockTicksToNanoseconds(uint64_t ticks) {
    return (uint64_t)(((__uint128_t)ticks * scaled_ns_per_tick) >> SCALE_BITS);
}

static bool hasSteadyCycleCounter(void) {
#ifdef __x86_64__
    enum {
        INVARIANT_TSC = 1 << 8
    };
    unsigned ignored;
    unsigned features;
    return __get_cpuid(0x80000007U, &ignored, &ignored, &ignored, &features) && (features & INVARIANT_TSC);
#else
    return false;
#endif
}

/* Reads both clocks at one moment: again if the thread was descheduled between them. */
static int64_t readBoth(uint64_t *ticks) {
    enum {
        TOLERANCE_NS = 5000,
        ATTEMPTS = 100
    };
    int64_t before = 0;
    for (int i = 0; i < ATTEMPTS; i++) {
        before = nanoseconds(CLOCK_MONOTONIC);
        *ticks = clockTicks();
        if (nanoseconds(CLOCK_MONOTONIC) - before < TOLERANCE_NS) {
            break;
        }
    }
    return before;
}

void clockCalibrate(void) {
    clockRefresh();
    uses_cycle_counter = hasSteadyCycleCounter();
    if (!uses_cycle_counter) {
        return;
    }
    uint64_t first_ticks = 0;
    uint64_t last_ticks = 0;
    int64_t start = readBoth(&first_ticks);
    int64_t elapsed = 0;
    while (elapsed < CALIBRATION_NS) {
        elapsed = readBoth(&last_ticks) - start;
    }
    scaled_ns_per_tick = ((uint64_t)elapsed << SCALE_BITS) / (last_ticks - first_ticks);
}
