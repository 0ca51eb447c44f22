/* The event loop: descriptors on epoll, and timers. There is one, and it knows nothing of the server. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    AE_READABLE = 1,
    AE_WRITABLE = 2
};

typedef void (*AeFileHandler)(int fd, void *context);
typedef void (*AeTimerHandler)(void *context);

/* Lives in its owner. A zeroed timer is stopped. */
typedef struct AeTimer {
    int64_t due_us;
    AeTimerHandler handler;
    void *context;
    size_t heap_position; /* from 1; 0 when stopped */
} AeTimer;

/* False, with errno set, on failure. */
bool aeInit(void);

/* Sets the handler for AE_READABLE, AE_WRITABLE or both. A descriptor has one context. An error or a
 * hang-up calls both handlers. Delete the events of a descriptor before closing it. */
bool aeCreateFileEvent(int fd, unsigned events, AeFileHandler handler, void *context);
void aeDeleteFileEvent(int fd, unsigned events);

/* Calls the handler once, after the delay. Starting a running timer moves it. */
void aeTimerStart(AeTimer *timer, int64_t delay_us, AeTimerHandler handler, void *context);
void aeTimerStop(AeTimer *timer);

/* `before_sleep` runs before each wait, `after_events` after the handlers of the ready descriptors. */
void aeSetHooks(void (*before_sleep)(void), void (*after_events)(void));

/* Makes the coming wait return at once, for work that is left over. */
void aeSkipNextSleep(void);

typedef struct AeStats {
    uint64_t turns;
    uint64_t busy_nanoseconds; /* outside the wait */
} AeStats;

extern AeStats ae_stats;

/* Runs for ever. */
_Noreturn void aeMain(void);

/* Serves the descriptors that are ready now, with the hooks but without timers. For long jobs (loading,
 * a busy script) that must keep answering clients. */
void aeProcessReadyEvents(void);

/* Whether the caller runs inside aeProcessReadyEvents, and so in the middle of a long job. */
bool aeIsNested(void);

/* Waits for one descriptor outside the loop. Returns the events that are ready, or 0 after the timeout. */
unsigned aeWait(int fd, unsigned events, int64_t timeout_ms);
