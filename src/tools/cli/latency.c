/* --latency and --latency-history: the round-trip time of PING. */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include "os/clock.h"
#include "tools/cli/tasks.h"

enum {
    SAMPLE_GAP_NS = 10 * 1000 * 1000,
    DEFAULT_SAMPLING_SECONDS = 1,
    DEFAULT_HISTORY_SECONDS = 15,
};

typedef struct Samples {
    int64_t count;
    int64_t min_us;
    int64_t max_us;
    int64_t total_us;
} Samples;

static void takeSample(Connection *connection, Samples *samples) {
    int64_t started = clockMonotonicMicroseconds();
    connectionQueue(connection, WORDS(SLICE("PING")));
    Reply reply = connectionDemand(connection, "PING");
    int64_t elapsed = clockMonotonicMicroseconds() - started;
    replyDiscard(&reply);
    samples->min_us = samples->count == 0 || elapsed < samples->min_us ? elapsed : samples->min_us;
    samples->max_us = elapsed > samples->max_us ? elapsed : samples->max_us;
    samples->total_us += elapsed;
    samples->count++;
}

static void printSamples(const Samples *samples, OutputMode mode) {
    int64_t min = samples->min_us / 1000;
    int64_t max = (samples->max_us + 999) / 1000;
    double mean = (double)samples->total_us / (double)samples->count / 1000;
    if (mode == OUTPUT_STANDARD) {
        printf("\033[0G\033[2Kmin: %" PRId64 ", max: %" PRId64 ", avg: %.2f (%" PRId64 " samples)", min, max,
               mean, samples->count);
    } else if (mode == OUTPUT_RAW || mode == OUTPUT_CSV) {
        char gap = mode == OUTPUT_RAW ? ' ' : ',';
        printf("%" PRId64 "%c%" PRId64 "%c%.2f%c%" PRId64 "\n", min, gap, max, gap, mean, gap,
               samples->count);
    } else {
        printf("{\"min\": %" PRId64 ", \"max\": %" PRId64 ", \"avg\": %.2f, \"count\": %" PRId64 "}\n", min,
               max, mean, samples->count);
    }
    fflush(stdout);
}

/* People get a running figure, and programs one line at the end. */
static void sampleFor(Connection *connection, OutputMode mode, double seconds, bool never_ends) {
    int64_t deadline = clockMonotonicMicroseconds() + (int64_t)(seconds * 1e6);
    Samples samples = {0};
    do {
        takeSample(connection, &samples);
        if (mode == OUTPUT_STANDARD) {
            printSamples(&samples, mode);
        }
        nanosleep(&(struct timespec){.tv_nsec = SAMPLE_GAP_NS}, NULL);
    } while (never_ends || clockMonotonicMicroseconds() < deadline);
    if (mode == OUTPUT_STANDARD) {
        printf(" -- %.2f seconds range\n", seconds);
    } else {
        printSamples(&samples, mode);
    }
}

int runLatency(Connection *connection, const Options *options) {
    OutputMode mode = options->style.mode;
    double seconds = options->interval_seconds;
    if (options->task == TASK_LATENCY) {
        sampleFor(connection, mode, seconds > 0 ? seconds : DEFAULT_SAMPLING_SECONDS,
                  mode == OUTPUT_STANDARD);
        return EXIT_SUCCESS;
    }
    for (int64_t round = 0; optionsAllowRound(options, round); round++) {
        sampleFor(connection, mode, seconds > 0 ? seconds : DEFAULT_HISTORY_SECONDS, false);
    }
    return EXIT_SUCCESS;
}
