#include "observe/statistics.h"

#include <inttypes.h>
#include <math.h>

#include "config/settings/monitor.h"
#include "dispatch/call.h"
#include "dispatch/table.h"

/* Scripts can invent codes, so only the first so many get a line. */
enum {
    ERROR_CODES_MAX = 128,
    ERROR_CODE_LENGTH_MAX = 32
};

typedef struct {
    char code[ERROR_CODE_LENGTH_MAX + 1];
    uint64_t count;
} ErrorCount;

static ErrorCount errors[ERROR_CODES_MAX]; /* sorted by code */
static size_t error_code_count;
static uint64_t error_total;

/* Bytes that would break INFO's syntax become '_'. A message with no code counts as ERR. */
static ErrorCount codeOf(Slice message) {
    Slice start = slicePrefix(message, ERROR_CODE_LENGTH_MAX);
    const char *space = start.length > 0 ? memchr(start.data, ' ', start.length) : NULL;
    Slice code = space != NULL && space != start.data ? slicePrefix(start, (size_t)(space - start.data))
                                                      : SLICE("ERR");
    ErrorCount error = {0};
    for (size_t i = 0; i < code.length; i++) {
        unsigned char byte = (unsigned char)code.data[i];
        error.code[i] = byte > ' ' && byte < 0x7f && strchr("#:,=", byte) == NULL ? (char)byte : '_';
    }
    return error;
}

void statisticsCountError(Slice message) {
    error_total++;
    ErrorCount error = codeOf(message);
    size_t index = 0;
    while (index < error_code_count && strcmp(errors[index].code, error.code) < 0) {
        index++;
    }
    if (index == error_code_count || strcmp(errors[index].code, error.code) != 0) {
        if (error_code_count == ERROR_CODES_MAX) {
            return;
        }
        memmove(errors + index + 1, errors + index, (error_code_count++ - index) * sizeof(ErrorCount));
        errors[index] = error;
    }
    errors[index].count++;
}

void statisticsInfoTotals(Buffer *out) {
    bufferPrintf(out, "eventloop_duration_cmd_sum:%" PRIu64 "\r\n", dispatch_command_nanoseconds / 1000);
    bufferPrintf(out, "total_error_replies:%" PRIu64 "\r\n", error_total);
}

void statisticsInfoErrors(Buffer *out) {
    for (size_t i = 0; i < error_code_count; i++) {
        bufferPrintf(out, "errorstat_%s:count=%" PRIu64 "\r\n", errors[i].code, errors[i].count);
    }
}

void statisticsInfoCommands(Buffer *out) {
    for (size_t id = 0; id < commandCount(); id++) {
        const CommandStats *stats = &commandAt(id)->stats;
        if (stats->calls == 0 && stats->rejected_calls == 0 && stats->failed_calls == 0) {
            continue;
        }
        double per_call = stats->calls == 0 ? 0 : (double)stats->nanoseconds / 1000 / (double)stats->calls;
        bufferPrintf(out,
                     "cmdstat_%s:calls=%" PRIu64 ",usec=%" PRIu64
                     ",usec_per_call=%.2f,rejected_calls=%" PRIu64 ",failed_calls=%" PRIu64 "\r\n",
                     commandAt(id)->name, stats->calls, stats->nanoseconds / 1000, per_call,
                     stats->rejected_calls, stats->failed_calls);
    }
}

uint64_t histogramTotal(const uint64_t *histogram) {
    uint64_t total = 0;
    for (size_t bucket = 0; histogram != NULL && bucket < HISTOGRAM_BUCKETS; bucket++) {
        total += histogram[bucket];
    }
    return total;
}

/* The top of the bucket that holds the percentile. */
static uint64_t percentileNanoseconds(const uint64_t *histogram, uint64_t total, double percentile) {
    double rank = fmax(1, round(percentile / 100 * (double)total));
    size_t bucket = 0;
    for (uint64_t seen = histogram[0]; (double)seen < rank && bucket + 1 < HISTOGRAM_BUCKETS;) {
        seen += histogram[++bucket];
    }
    return histogramBucketStart(bucket + 1) - 1;
}

void statisticsInfoLatencies(Buffer *out) {
    const Percentiles *percentiles = &monitor_settings.latency_tracking_info_percentiles;
    if (!monitor_settings.latency_tracking || percentiles->count == 0) {
        return;
    }
    for (size_t id = 0; id < commandCount(); id++) {
        const uint64_t *histogram = commandAt(id)->stats.histogram;
        uint64_t total = histogramTotal(histogram);
        if (total == 0) {
            continue;
        }
        bufferPrintf(out, "latency_percentiles_usec_%s:", commandAt(id)->name);
        for (size_t i = 0; i < percentiles->count; i++) {
            uint64_t nanoseconds = percentileNanoseconds(histogram, total, percentiles->values[i]);
            bufferPrintf(out, "%sp%.8g=%.3f", i == 0 ? "" : ",", percentiles->values[i],
                         (double)nanoseconds / 1000);
        }
        bufferAppendText(out, "\r\n");
    }
}

void statisticsReset(void) {
    commandResetStats();
    error_code_count = 0;
    error_total = 0;
    dispatch_command_nanoseconds = 0;
}
