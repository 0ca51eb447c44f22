/* What INFO says about the turns of the event loop. */
#include "os/ae.h"
#include "os/clock.h"
#include "os/rate.h"
#include "server/info.h"
#include "server/subsystem.h"

static Rate turn_rate;
static Rate busy_rate;

static uint64_t busyMicroseconds(void) {
    return ae_stats.busy_nanoseconds / 1000;
}

static void cron(void) {
    int64_t now = clockMonotonicMilliseconds();
    rateSample(&turn_rate, ae_stats.turns, now);
    rateSample(&busy_rate, busyMicroseconds(), now);
}

static void appendStatsInfo(Buffer *out) {
    double turns_per_second = ratePerSecond(&turn_rate);
    infoNumber(out, "eventloop_cycles", ae_stats.turns);
    infoNumber(out, "eventloop_duration_sum", busyMicroseconds());
    infoNumber(out, "instantaneous_eventloop_cycles_per_sec", (uint64_t)turns_per_second);
    infoNumber(out, "instantaneous_eventloop_duration_usec",
               turns_per_second > 0 ? (uint64_t)(ratePerSecond(&busy_rate) / turns_per_second) : 0);
}

static void resetStats(void) {
    ae_stats = (AeStats){0};
    turn_rate = (Rate){0};
    busy_rate = (Rate){0};
}

const Subsystem loop_subsystem = {
    .order = ORDER_CORE,
    .cron = cron,
    .info = {[INFO_STATS] = appendStatsInfo},
    .reset_stats = resetStats,
};
