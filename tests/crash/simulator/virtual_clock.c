#include "virtual_clock.h"

#include <stdatomic.h>
#include <sys/epoll.h>
#include <time.h>

enum {
    SECOND_NS = 1000000000,
    MILLISECOND_NS = 1000000,
    /* The server measures its cycle counter by spinning until the clock moves. */
    READING_NS = 2000,
    BUSY_TURN_MS = 30,
    IDLE_TURN_MS = 100,
    REAL_WAIT_MS = 2,
    UPTIME_AT_START_S = 1000,
};

int __real_clock_gettime(clockid_t clock, struct timespec *time);
int __real_epoll_wait(int fd, struct epoll_event *events, int capacity, int timeout_ms);

static _Atomic int64_t private_elapsed_ns;
static _Atomic int64_t *elapsed = &private_elapsed_ns;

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

static int atMost(int timeout_ms, int limit_ms) {
    return timeout_ms < 0 || timeout_ms > limit_ms ? limit_ms : timeout_ms;
}

__attribute__((used)) int __wrap_epoll_wait(int fd, struct epoll_event *events, int capacity,
                                            int timeout_ms) {
    const int count = __real_epoll_wait(fd, events, capacity, atMost(timeout_ms, REAL_WAIT_MS));
    *elapsed += (int64_t)atMost(timeout_ms, count > 0 ? BUSY_TURN_MS : IDLE_TURN_MS) * MILLISECOND_NS;
    return count;
}
