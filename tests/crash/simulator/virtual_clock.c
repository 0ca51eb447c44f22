#include "virtual_clock.h"

#include <stdatomic.h>
#include <time.h>

enum {
    SECOND_NS = 1000000000,
    MILLISECOND_NS = 1000000,
    /* The server measures its cycle counter by spinning until the clock moves. */
    READING_NS = 2000,
    BUSY_TURN_NS = 30 * MILLISECOND_NS,
    IDLE_TURN_NS = 100 * MILLISECOND_NS,
    SHORT_BUSY_TURN_NS = 1500000,
    /* With short turns, a client that is late by so many idle ones still seems to have come straight back. */
    SHORT_IDLE_TURN_NS = 200000,
    SHORT_IDLE_TURNS = 25,
    REAL_WAIT_MS = 2,
    UPTIME_AT_START_S = 1000,
};

int __real_clock_gettime(clockid_t clock, struct timespec *time);

static _Atomic int64_t private_elapsed_ns;
static _Atomic int64_t *elapsed = &private_elapsed_ns;
static bool has_short_turns;

void virtualClockShare(_Atomic int64_t *elapsed_ns) {
    elapsed = elapsed_ns;
}

int64_t realUnixNanoseconds(void) {
    struct timespec now;
    __real_clock_gettime(CLOCK_REALTIME, &now);
    return (int64_t)now.tv_sec * SECOND_NS + now.tv_nsec;
}

__attribute__((used)) int __wrap_clock_gettime(clockid_t clock, struct timespec *time) {
    const int64_t origin_ns =
        clock == CLOCK_REALTIME ? realUnixNanoseconds() : (int64_t)UPTIME_AT_START_S * SECOND_NS;
    const int64_t now_ns = origin_ns + atomic_fetch_add(elapsed, READING_NS);
    *time = (struct timespec){.tv_sec = now_ns / SECOND_NS, .tv_nsec = now_ns % SECOND_NS};
    return 0;
}

void virtualClockUseShortTurns(void) {
    has_short_turns = true;
}

int virtualClockRealWait(int timeout_ms) {
    return timeout_ms < 0 || timeout_ms > REAL_WAIT_MS ? REAL_WAIT_MS : timeout_ms;
}

void virtualClockPassTurn(int timeout_ms, bool is_busy) {
    static unsigned idle_turns;
    idle_turns = is_busy ? 0 : idle_turns + 1;
    int64_t turn_ns = is_busy ? BUSY_TURN_NS : IDLE_TURN_NS;
    if (has_short_turns && idle_turns <= SHORT_IDLE_TURNS) {
        turn_ns = is_busy ? SHORT_BUSY_TURN_NS : SHORT_IDLE_TURN_NS;
    }
    const int64_t timeout_ns = (int64_t)timeout_ms * MILLISECOND_NS;
    *elapsed += timeout_ms >= 0 && timeout_ns < turn_ns ? timeout_ns : turn_ns;
}
