#include "upkeep/keyspace.h"

#include "config/settings/server.h"
#include "os/ae.h"
#include "os/child.h"
#include "os/clock.h"
#include "store/access.h"
#include "store/expiry.h"

/* With rounds of a millisecond, expiry takes at most about half of the loop's time. */
enum {
    PAUSE_BETWEEN_ROUNDS_US = 500
};

static AeTimer sweep_timer;

static void sweep(void *context) {
    clockRefresh();
    if (expirySweep()) {
        aeTimerStart(&sweep_timer, PAUSE_BETWEEN_ROUNDS_US, sweep, context);
    }
}

void databasesCron(void) {
    sweep(NULL);
    if (server_settings.activerehashing) {
        dbResizeTables();
    }
}

static void sharePages(bool has_child) {
    hashtableAvoidResizing(has_child);
    accessFreeze(has_child);
}

static void onChildStarted(ChildKind kind) {
    (void)kind;
    sharePages(true);
}

static void onChildEnded(ChildKind kind) {
    (void)kind;
    sharePages(false);
}

void keyspaceUpkeepInit(void) {
    childAddListener((ChildListener){.started = onChildStarted, .ended = onChildEnded});
}
