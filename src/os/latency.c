#include "os/latency.h"

#include <string.h>
#include <time.h>

/* Events are named in the source, so their number is small and fixed. */
enum {
    EVENTS_MAX = 32
};

static int64_t threshold_milliseconds;
static LatencyEvent events[EVENTS_MAX];
static size_t event_count;

static int64_t monotonicMicroseconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (int64_t)now.tv_sec * 1000000 + now.tv_nsec / 1000;
}

void latencySetThreshold(int64_t milliseconds) {
    threshold_milliseconds = milliseconds;
}

LatencyTimer latencyStart(void) {
    return (LatencyTimer){threshold_milliseconds == 0 ? 0 : monotonicMicroseconds()};
}

void latencyStop(const char *event, LatencyTimer timer) {
    if (timer.started_microseconds != 0) {
        latencyRecord(event, monotonicMicroseconds() - timer.started_microseconds);
    }
}

static LatencyEvent *findOrAddEvent(const char *name) {
    for (size_t i = 0; i < event_count; i++) {
        if (strcmp(events[i].name, name) == 0) {
            return &events[i];
        }
    }
    if (event_count == EVENTS_MAX) {
        return NULL;
    }
    events[event_count] = (LatencyEvent){.name = name};
    return &events[event_count++];
}

static void addSample(LatencyEvent *event, LatencySample sample) {
    if (sample.milliseconds > event->worst_milliseconds) {
        event->worst_milliseconds = sample.milliseconds;
    }
    if (event->count > 0 && event->samples[event->count - 1].unix_seconds == sample.unix_seconds) {
        LatencySample *last = &event->samples[event->count - 1];
        if (sample.milliseconds > last->milliseconds) {
            *last = sample;
        }
        return;
    }
    if (event->count == LATENCY_HISTORY_LENGTH) {
        event->count--;
        memmove(event->samples, event->samples + 1, event->count * sizeof(LatencySample));
    }
    event->samples[event->count++] = sample;
}

void latencyRecord(const char *event, int64_t microseconds) {
    if (threshold_milliseconds == 0 || microseconds / 1000 < threshold_milliseconds) {
        return;
    }
    LatencyEvent *history = findOrAddEvent(event);
    if (history != NULL) {
        addSample(history, (LatencySample){time(NULL), microseconds / 1000});
    }
}

size_t latencyEventCount(void) {
    return event_count;
}

const LatencyEvent *latencyEventAt(size_t index) {
    return &events[index];
}

void latencyResetEventAt(size_t index) {
    event_count--;
    memmove(events + index, events + index + 1, (event_count - index) * sizeof(LatencyEvent));
}
