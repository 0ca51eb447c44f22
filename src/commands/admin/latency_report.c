#include "commands/admin/latency_report.h"

#include <inttypes.h>

#include "base/count_of.h"
#include "config/settings/monitor.h"
#include "os/clock.h"

enum {
    GRAPH_HEIGHT = 6,
    GRAPH_WIDTH = 80
};

typedef struct {
    int64_t low;
    int64_t high;
    int64_t mean;
} Spread;

static Spread spreadOf(const LatencySample *samples, size_t count) {
    Spread spread = {.low = INT64_MAX};
    int64_t sum = 0;
    for (size_t i = 0; i < count; i++) {
        int64_t milliseconds = samples[i].milliseconds;
        spread.low = milliseconds < spread.low ? milliseconds : spread.low;
        spread.high = milliseconds > spread.high ? milliseconds : spread.high;
        sum += milliseconds;
    }
    spread.mean = sum / (int64_t)count;
    return spread;
}

static int64_t secondsSince(LatencySample sample) {
    return clockUnixMilliseconds() / 1000 - sample.unix_seconds;
}

void latencyDrawGraph(const LatencyEvent *event, Buffer *out) {
    size_t count = event->count < GRAPH_WIDTH ? event->count : GRAPH_WIDTH;
    const LatencySample *samples = event->samples + event->count - count;
    Spread spread = spreadOf(samples, count);
    bufferPrintf(out, "%s - high %" PRId64 " ms, low %" PRId64 " ms (all time high %" PRId64 " ms)\n",
                 event->name, spread.high, spread.low, event->worst_milliseconds);
    for (int64_t row = GRAPH_HEIGHT - 1; row >= 0; row--) {
        for (size_t i = 0; i < count; i++) {
            bufferAppendByte(out, samples[i].milliseconds * GRAPH_HEIGHT > spread.high * row ? '#' : ' ');
        }
        bufferAppendByte(out, '\n');
    }
    bufferPrintf(out, "One column for each sample, from %" PRId64 " s ago to %" PRId64 " s ago.\n",
                 secondsSince(samples[0]), secondsSince(samples[count - 1]));
}

static const char *adviceFor(const char *event) {
    static const struct {
        const char *prefix;
        const char *advice;
    } remedies[] = {
        {"command",
         "SLOWLOG GET names the commands. Prefer SCAN to KEYS, and UNLINK to DEL for large values."},
        {"fast-command", "Commands that do little work were slow, so the process was probably waiting for a "
                         "CPU or for swap."},
        {"fork",
         "Forking takes longer with more memory, and far less with transparent huge pages set to madvise."},
        {"expire",
         "Many keys, or large ones, expired together. Spread their deadlines, or set lazyfree-lazy-expire."},
        {"eviction", "Lower maxmemory-eviction-tenacity, or set lazyfree-lazy-eviction if values are large."},
        {"aof-fsync-always",
         "Syncs are slow. Use a faster disk, or appendfsync everysec if its promise is enough."},
        {"aof", "The disk was slow. Look for other writers on it, or give the log a disk of its own."},
    };
    for (size_t i = 0; i < COUNT_OF(remedies); i++) {
        if (strncmp(event, remedies[i].prefix, strlen(remedies[i].prefix)) == 0) {
            return remedies[i].advice;
        }
    }
    return "LATENCY HISTORY gives the times, to compare with the server log.";
}

void latencyDiagnose(Buffer *out) {
    int64_t threshold = monitor_settings.latency_monitor_threshold;
    if (threshold == 0) {
        bufferAppendText(out, "The latency monitor is off. Turn it on with CONFIG SET "
                              "latency-monitor-threshold MILLISECONDS.\n");
    } else if (latencyEventCount() == 0) {
        bufferPrintf(out, "No event has taken %" PRId64 " ms or more.\n", threshold);
    }
    for (size_t i = 0; i < latencyEventCount(); i++) {
        const LatencyEvent *event = latencyEventAt(i);
        bufferPrintf(out,
                     "%s: %zu latency spikes, mean %" PRId64 " ms, worst ever %" PRId64
                     " ms, the last %" PRId64 " s ago.\n  %s\n",
                     event->name, event->count, spreadOf(event->samples, event->count).mean,
                     event->worst_milliseconds, secondsSince(event->samples[event->count - 1]),
                     adviceFor(event->name));
    }
}
