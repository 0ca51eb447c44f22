#include "os/ae.h"

#include <limits.h>
#include <poll.h>
#include <string.h>
#include <sys/epoll.h>

#include "alloc/alloc.h"
#include "os/clock.h"

enum {
    EVENTS_PER_TURN = 1024
};

typedef struct FileEvent {
    AeFileHandler on_readable;
    AeFileHandler on_writable;
    void *context;
} FileEvent;

static int epoll_fd = -1;
static FileEvent *file_events; /* by descriptor */
static size_t file_event_capacity;

static AeTimer **timers; /* a binary heap from index 1, soonest first */
static size_t timer_count;
static size_t timer_capacity;

AeStats ae_stats;
static uint64_t woken_ticks;

static void (*before_sleep_hook)(void);
static void (*after_events_hook)(void);
static bool skips_sleep;
static unsigned nesting;

bool aeInit(void) {
    epoll_fd = epoll_create1(EPOLL_CLOEXEC);
    return epoll_fd >= 0;
}

static uint32_t epollMask(const FileEvent *file_event) {
    return (file_event->on_readable != NULL ? EPOLLIN : 0U) |
           (file_event->on_writable != NULL ? EPOLLOUT : 0U);
}

static bool setFileEvent(int fd, unsigned events, AeFileHandler handler, void *context) {
    FileEvent file_event = file_events[fd];
    uint32_t before = epollMask(&file_event);
    file_event.on_readable = (events & AE_READABLE) ? handler : file_event.on_readable;
    file_event.on_writable = (events & AE_WRITABLE) ? handler : file_event.on_writable;
    file_event.context = context;
    struct epoll_event event = {.events = epollMask(&file_event), .data.fd = fd};
    if (event.events != before) {
        int operation = before == 0 ? EPOLL_CTL_ADD : EPOLL_CTL_MOD;
        operation = event.events == 0 ? EPOLL_CTL_DEL : operation;
        if (epoll_ctl(epoll_fd, operation, fd, &event) != 0 && handler != NULL) {
            return false;
        }
    }
    file_events[fd] = file_event;
    return true;
}

bool aeCreateFileEvent(int fd, unsigned events, AeFileHandler handler, void *context) {
    if ((size_t)fd >= file_event_capacity) {
        size_t capacity = (size_t)fd * 2 + 64;
        file_events = memRealloc(file_events, capacity * sizeof(FileEvent));
        memset(file_events + file_event_capacity, 0, (capacity - file_event_capacity) * sizeof(FileEvent));
        file_event_capacity = capacity;
    }
    return setFileEvent(fd, events, handler, context);
}

void aeDeleteFileEvent(int fd, unsigned events) {
    if (fd >= 0 && (size_t)fd < file_event_capacity) {
        setFileEvent(fd, events, NULL, file_events[fd].context);
    }
}

static void placeTimer(AeTimer *timer, size_t position) {
    timers[position] = timer;
    timer->heap_position = position;
}

/* Puts the timer where it belongs, beginning at a vacant position. */
static void settleTimer(AeTimer *timer, size_t position) {
    while (position > 1 && timer->due_us < timers[position / 2]->due_us) {
        placeTimer(timers[position / 2], position);
        position /= 2;
    }
    for (size_t child = position * 2; child <= timer_count; child = position * 2) {
        child += child < timer_count && timers[child + 1]->due_us < timers[child]->due_us;
        if (timer->due_us <= timers[child]->due_us) {
            break;
        }
        placeTimer(timers[child], position);
        position = child;
    }
    placeTimer(timer, position);
}

void aeTimerStop(AeTimer *timer) {
    if (timer->heap_position == 0) {
        return;
    }
    AeTimer *last = timers[timer_count--];
    if (last != timer) {
        settleTimer(last, timer->heap_position);
    }
    timer->heap_position = 0;
}

void aeTimerStart(AeTimer *timer, int64_t delay_us, AeTimerHandler handler, void *context) {
    aeTimerStop(timer);
    if (timer_count + 1 >= timer_capacity) {
        timer_capacity = timer_capacity * 2 + 16;
        timers = memRealloc(timers, timer_capacity * sizeof(AeTimer *));
    }
    int64_t now = clockMonotonicMicroseconds();
    int64_t due = delay_us > INT64_MAX - now ? INT64_MAX : now + delay_us;
    *timer = (AeTimer){.due_us = due, .handler = handler, .context = context};
    settleTimer(timer, ++timer_count);
}

static void runDueTimers(void) {
    int64_t now = clockMonotonicMicroseconds();
    while (timer_count > 0 && timers[1]->due_us < now) {
        AeTimer *timer = timers[1];
        aeTimerStop(timer);
        timer->handler(timer->context);
    }
}

static int sleepMilliseconds(void) {
    if (skips_sleep) {
        return 0;
    }
    if (timer_count == 0) {
        return -1;
    }
    int64_t wait_us = timers[1]->due_us - clockMonotonicMicroseconds();
    if (wait_us < 0) {
        return 0;
    }
    return wait_us / 1000 >= INT_MAX ? INT_MAX : (int)(wait_us / 1000) + 1;
}

static void serveDescriptors(int timeout_ms) {
    struct epoll_event events[EVENTS_PER_TURN];
    int count = epoll_wait(epoll_fd, events, EVENTS_PER_TURN, timeout_ms);
    if (nesting == 0) {
        clockRefresh();
        woken_ticks = clockTicks();
    }
    for (int i = 0; i < count; i++) {
        int fd = events[i].data.fd;
        /* A handler may delete any event or move the array, so each is looked up afresh. */
        if ((events[i].events & (EPOLLIN | EPOLLERR | EPOLLHUP)) && file_events[fd].on_readable != NULL) {
            file_events[fd].on_readable(fd, file_events[fd].context);
        }
        if ((events[i].events & (EPOLLOUT | EPOLLERR | EPOLLHUP)) && file_events[fd].on_writable != NULL) {
            file_events[fd].on_writable(fd, file_events[fd].context);
        }
    }
    if (after_events_hook != NULL) {
        after_events_hook();
    }
}

void aeSetHooks(void (*before_sleep)(void), void (*after_events)(void)) {
    before_sleep_hook = before_sleep;
    after_events_hook = after_events;
}

void aeSkipNextSleep(void) {
    skips_sleep = true;
}

static void countTurn(void) {
    uint64_t now = clockTicks();
    ae_stats.turns++;
    ae_stats.busy_nanoseconds += now > woken_ticks ? clockTicksToNanoseconds(now - woken_ticks) : 0;
}

void aeMain(void) {
    woken_ticks = clockTicks();
    for (;;) {
        if (before_sleep_hook != NULL) {
            before_sleep_hook();
        }
        int timeout_ms = sleepMilliseconds();
        skips_sleep = false;
        countTurn();
        serveDescriptors(timeout_ms);
        runDueTimers();
    }
}

void aeProcessReadyEvents(void) {
    /* A new connection takes a turn to be accepted and another to be read. */
    enum {
        TURNS = 2
    };
    nesting++;
    for (int turn = 0; turn < TURNS; turn++) {
        serveDescriptors(0);
        if (before_sleep_hook != NULL) {
            before_sleep_hook();
        }
    }
    nesting--;
}

bool aeIsNested(void) {
    return nesting > 0;
}

unsigned aeWait(int fd, unsigned events, int64_t timeout_ms) {
    short wanted = (short)(((events & AE_READABLE) ? POLLIN : 0) | ((events & AE_WRITABLE) ? POLLOUT : 0));
    struct pollfd request = {.fd = fd, .events = wanted};
    if (poll(&request, 1, timeout_ms > INT_MAX ? INT_MAX : (int)timeout_ms) <= 0) {
        return 0;
    }
    if (request.revents & (POLLERR | POLLHUP)) {
        return events;
    }
    return ((request.revents & POLLIN) ? AE_READABLE : 0U) | ((request.revents & POLLOUT) ? AE_WRITABLE : 0U);
}
