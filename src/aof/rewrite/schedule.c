#include "aof/rewrite/schedule.h"

#include "aof/append/output.h"
#include "aof/state.h"
#include "config/settings/aof.h"
#include "os/clock.h"

enum {
    SECOND_MS = 1000,
    /* The delay after a failure doubles from a second up to these. */
    RESTORE_RETRY_LIMIT_MS = 1 * SECOND_MS,
    FIRST_REWRITE_RETRY_LIMIT_MS = 16 * SECOND_MS,
    AUTOMATIC_RETRY_LIMIT_MS = 600 * SECOND_MS,
};

static AofRewriteStatus status = {.last_seconds = -1};
static int64_t began_ms;
static int64_t retry_at_ms;

void aofRewriteSchedule(void) {
    status.is_scheduled = true;
    retry_at_ms = 0;
}

void aofRewriteUnschedule(void) {
    status.is_scheduled = false;
    retry_at_ms = 0;
}

static bool hasOutgrownBase(void) {
    const uint64_t size = aofOutputLive()->size;
    const uint64_t base = status.base_size > 0 ? status.base_size : 1;
    const int percentage = aof_settings.auto_aof_rewrite_percentage;
    return aofState() == AOF_ON && percentage > 0 && size > aof_settings.auto_aof_rewrite_min_size &&
           (double)size / (double)base * 100 - 100 >= percentage;
}

bool aofRewriteIsDue(void) {
    return !status.is_running && (status.is_scheduled || hasOutgrownBase()) &&
           clockMonotonicMilliseconds() >= retry_at_ms;
}

AofRewriteStatus aofRewriteStatus(void) {
    AofRewriteStatus now = status;
    now.current_seconds = status.is_running ? (clockMonotonicMilliseconds() - began_ms) / SECOND_MS : -1;
    return now;
}

bool aofRewriteIsRunning(void) {
    return status.is_running;
}

void aofRewriteResetStats(void) {
    status.count = 0;
    status.consecutive_failures = 0;
}

void aofRewriteNoteAttempt(void) {
    status.is_scheduled = false;
    began_ms = clockMonotonicMilliseconds();
}

void aofRewriteNoteRunning(void) {
    status.is_running = true;
    status.count++;
}

void aofRewriteNoteCopyOnWrite(uint64_t bytes) {
    status.last_cow_bytes = bytes;
}

void aofRewriteNoteStopped(void) {
    status.is_running = false;
    status.is_scheduled = status.is_scheduled || aofNeedsRewrite();
}

static int64_t retryDelayMs(void) {
    int64_t limit_ms = AUTOMATIC_RETRY_LIMIT_MS;
    if (aofNeedsRewrite()) {
        limit_ms = aofState() == AOF_RESTORING ? RESTORE_RETRY_LIMIT_MS : FIRST_REWRITE_RETRY_LIMIT_MS;
    }
    int64_t delay_ms = SECOND_MS;
    for (uint64_t i = 1; i < status.consecutive_failures && delay_ms < limit_ms; i++) {
        delay_ms *= 2;
    }
    return delay_ms < limit_ms ? delay_ms : limit_ms;
}

void aofRewriteNoteOutcome(bool failed) {
    const int64_t now_ms = clockMonotonicMilliseconds();
    status.last_failed = failed;
    status.last_seconds = (now_ms - began_ms) / SECOND_MS;
    status.consecutive_failures = failed ? status.consecutive_failures + 1 : 0;
    retry_at_ms = failed ? now_ms + retryDelayMs() : 0;
}

void aofRewriteNoteBaseSize(uint64_t size) {
    status.base_size = size;
}
