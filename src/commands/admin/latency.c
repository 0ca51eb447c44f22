/* LATENCY. */
#include "commands/admin/latency_report.h"
#include "dispatch/table.h"
#include "net/reply.h"
#include "observe/statistics.h"

static const LatencyEvent *findEvent(Slice name) {
    for (size_t i = 0; i < latencyEventCount(); i++) {
        if (sliceEquals(name, sliceOf(latencyEventAt(i)->name))) {
            return latencyEventAt(i);
        }
    }
    return NULL;
}

static void latestCommand(Client *client) {
    replyArray(client, latencyEventCount());
    for (size_t i = 0; i < latencyEventCount(); i++) {
        const LatencyEvent *event = latencyEventAt(i);
        replyArray(client, 4);
        replyBulkText(client, event->name);
        replyInteger(client, event->samples[event->count - 1].unix_seconds);
        replyInteger(client, event->samples[event->count - 1].milliseconds);
        replyInteger(client, event->worst_milliseconds);
    }
}

static void historyCommand(Client *client) {
    const LatencyEvent *event = findEvent(client->argv[2]);
    size_t count = event != NULL ? event->count : 0;
    replyArray(client, count);
    for (size_t i = 0; i < count; i++) {
        replyArray(client, 2);
        replyInteger(client, event->samples[i].unix_seconds);
        replyInteger(client, event->samples[i].milliseconds);
    }
}

/* With no names at all, everything is meant. */
static bool isAskedFor(const Client *client, const char *name) {
    for (size_t i = 2; i < client->argc; i++) {
        if (sliceIs(client->argv[i], name)) {
            return true;
        }
    }
    return client->argc == 2;
}

static void resetCommand(Client *client) {
    int64_t count = 0;
    for (size_t i = latencyEventCount(); i-- > 0;) {
        if (isAskedFor(client, latencyEventAt(i)->name)) {
            latencyResetEventAt(i);
            count++;
        }
    }
    replyInteger(client, count);
}

static void graphCommand(Client *client) {
    const LatencyEvent *event = findEvent(client->argv[2]);
    if (event == NULL) {
        replyError(client, "ERR No samples available for event '%.*s'",
                   SLICE_FORMAT(slicePrefix(client->argv[2], 128)));
        return;
    }
    Buffer text = {0};
    latencyDrawGraph(event, &text);
    replyVerbatim(client, bufferSlice(&text));
    bufferFree(&text);
}

static void doctorCommand(Client *client) {
    Buffer text = {0};
    latencyDiagnose(&text);
    replyVerbatim(client, bufferSlice(&text));
    bufferFree(&text);
}

/* For each doubling of time that some calls fall in: its top in microseconds, and the calls up to there. */
static void replyCumulativeCounts(Client *client, const uint64_t *histogram) {
    ReplyMark mark = replyMark(client);
    size_t steps = 0;
    uint64_t seen = 0;
    size_t bucket = 0;
    for (uint64_t top = 1024; bucket < HISTOGRAM_BUCKETS; top *= 2) {
        uint64_t seen_before = seen;
        while (bucket < HISTOGRAM_BUCKETS && histogramBucketStart(bucket) < top) {
            seen += histogram[bucket++];
        }
        if (seen > seen_before) {
            replyInteger(client, (int64_t)(top / 1000));
            replyInteger(client, (int64_t)seen);
            steps++;
        }
    }
    replyMapAt(client, mark, steps);
}

static void histogramCommand(Client *client) {
    ReplyMark mark = replyMark(client);
    size_t count = 0;
    for (size_t id = 0; id < commandCount(); id++) {
        const Command *command = commandAt(id);
        uint64_t calls = histogramTotal(command->stats.histogram);
        if (calls == 0 || !(isAskedFor(client, command->name) ||
                            (command->container != NULL && isAskedFor(client, command->container->name)))) {
            continue;
        }
        replyBulkText(client, command->name);
        replyMap(client, 2);
        replyBulkText(client, "calls");
        replyInteger(client, (int64_t)calls);
        replyBulkText(client, "histogram_usec");
        replyCumulativeCounts(client, command->stats.histogram);
        count++;
    }
    replyMapAt(client, mark, count);
}

enum {
    ADMIN_FLAGS = CMD_ADMIN | CMD_NOSCRIPT | CMD_LOADING | CMD_STALE
};

#define REPORT_TIPS "nondeterministic_output request_policy:all_nodes response_policy:special"

static const Command commands[] = {
    {"latency", NULL, -2, 0, .since = "2.8.13", .summary = "Reports what has delayed the server."},
    {"latency|doctor", doctorCommand, 2, ADMIN_FLAGS, .since = "2.8.13", .tips = REPORT_TIPS,
     .summary = "Describes the recorded delays, with a remedy for each."},
    {"latency|graph", graphCommand, 3, ADMIN_FLAGS, .since = "2.8.13", .syntax = "event", .tips = REPORT_TIPS,
     .summary = "Draws an event's latest samples as text."},
    {"latency|histogram", histogramCommand, -2, ADMIN_FLAGS, .since = "7.0.0", .syntax = "[command...]",
     .tips = REPORT_TIPS, .summary = "Gives the cumulative distribution of commands' durations."},
    {"latency|history", historyCommand, 3, ADMIN_FLAGS, .since = "2.8.13", .syntax = "event",
     .tips = REPORT_TIPS, .summary = "Lists an event's samples as times and milliseconds."},
    {"latency|latest", latestCommand, 2, ADMIN_FLAGS, .since = "2.8.13", .tips = REPORT_TIPS,
     .summary = "Gives the last and the worst sample of each event."},
    {"latency|reset", resetCommand, -2, ADMIN_FLAGS, .since = "2.8.13", .syntax = "[event...]",
     .tips = "request_policy:all_nodes response_policy:agg_sum",
     .summary = "Forgets the samples of some events, or of all."},
};

const CommandFamily latency_commands = {"server", 0, commands, COUNT_OF(commands)};
