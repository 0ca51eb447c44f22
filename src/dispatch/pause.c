#include "dispatch/pause.h"

#include "dispatch/guard.h"
#include "os/ae.h"
#include "os/clock.h"
#include "store/expiry.h"

typedef struct Pause {
    PauseScope scope;
    int64_t end_ms;
    AeTimer timer;
} Pause;

static Pause pauses[PAUSE_PURPOSE_COUNT];
static PauseScope strictest;

static GuardVerdict postponeWhilePaused(Client *client, unsigned flags, Buffer *error) {
    (void)error;
    bool is_paused = strictest == PAUSE_EVERYTHING || (flags & (CMD_WRITE | CMD_MAY_REPLICATE));
    return is_paused && client->kind != CLIENT_REPLICA ? GUARD_POSTPONE : GUARD_PASS;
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
    aeTimerStop(&pause->timer);
    *pause = (Pause){0};
    applyPauses();
    guardRetryPostponed();
}

void pauseBegin(PausePurpose purpose, PauseScope scope, int64_t end_ms) {
    Pause *pause = &pauses[purpose];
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
