#include "dispatch/pause.h"

#include "dispatch/guard.h"
#include "os/ae.h"
#include "os/clock.h"
#include "os/log.h"
#include "os/socket.h"
#include "store/expiry.h"

enum {
    DEPARTURE_CHECK_INTERVAL_US = 250000
};

typedef struct Pause {
    PauseScope scope;
    int64_t end_ms;
    AeTimer timer;
} Pause;

static Pause pauses[PAUSE_PURPOSE_COUNT];
static PauseScope strictest;
static AeTimer departure_timer;

static GuardVerdict postponeWhilePaused(Client *client, unsigned flags, Buffer *error) {
    (void)error;
    bool is_paused = strictest == PAUSE_EVERYTHING || (flags & (CMD_WRITE | CMD_MAY_REPLICATE));
    return is_paused && client->kind != CLIENT_REPLICA ? GUARD_POSTPONE : GUARD_PASS;
}

/* A client that was put off is not read from, so its leaving has to be looked for. It has given its command
 * up, and may have sent it to another server since. */
static void dropDeparted(void) {
    size_t dropped = 0;
    for (Client *client = clientFirst(); client != NULL; client = clientNext(client)) {
        if ((client->flags & CLIENT_POSTPONED) && client->kind == CLIENT_NORMAL &&
            !(client->flags & CLIENT_CLOSE_AFTER_REPLY) && socketPeerHasClosed(client->fd)) {
            clientCloseAfterReply(client);
            dropped++;
        }
    }
    if (dropped > 0) {
        serverLog(LEVEL_NOTICE,
                  "Clients that left during the pause: %zu. Their waiting commands did not run, and must be "
                  "sent again.",
                  dropped);
    }
}

static void checkDepartures(void *context) {
    if (pauseIsInForce()) {
        dropDeparted();
        aeTimerStart(&departure_timer, DEPARTURE_CHECK_INTERVAL_US, checkDepartures, context);
    }
}

static void applyPauses(void) {
    strictest = PAUSE_NOTHING;
    for (size_t i = 0; i < PAUSE_PURPOSE_COUNT; i++) {
        strictest = pauses[i].scope > strictest ? pauses[i].scope : strictest;
    }
    expirySetHold(EXPIRY_HOLD_PAUSED, pauseIsInForce());
    guardSet(GUARD_PAUSE, pauseIsInForce() ? postponeWhilePaused : NULL);
}

static void endPause(void *context) {
    Pause *pause = context;
    if (pause->scope != PAUSE_NOTHING) {
        dropDeparted();
    }
    aeTimerStop(&pause->timer);
    *pause = (Pause){0};
    applyPauses();
    guardRetryPostponed();
}

void pauseBegin(PausePurpose purpose, PauseScope scope, int64_t end_ms) {
    Pause *pause = &pauses[purpose];
    if (!pauseIsInForce()) {
        aeTimerStart(&departure_timer, DEPARTURE_CHECK_INTERVAL_US, checkDepartures, NULL);
    }
    pause->scope = scope > pause->scope ? scope : pause->scope;
    if (end_ms > pause->end_ms) {
        int64_t delay_ms = end_ms - clockNow();
        pause->end_ms = end_ms;
        aeTimerStart(&pause->timer, delay_ms < INT64_MAX / 1000 ? delay_ms * 1000 : INT64_MAX, endPause,
                     pause);
    }
    applyPauses();
}

void pauseEnd(PausePurpose purpose) {
    endPause(&pauses[purpose]);
}

bool pauseIsInForce(void) {
    return strictest != PAUSE_NOTHING;
}
