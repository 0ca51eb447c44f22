/* Settings of the slow log and of latency measurement. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct {
    double *values;
    size_t count;
} Percentiles;

typedef struct {
    int64_t slowlog_log_slower_than; /* microseconds; negative: off */
    size_t slowlog_max_len;
    int64_t latency_monitor_threshold; /* milliseconds; 0: off */
    bool latency_tracking;
    Percentiles latency_tracking_info_percentiles;
} MonitorSettings;

extern MonitorSettings monitor_settings;
