#include "server/loop.h"

#include "config/settings/server.h"
#include "dispatch/blocking.h"
#include "dispatch/serve.h"
#include "net/input.h"
#include "net/output.h"
#include "os/ae.h"
#include "os/clock.h"
#include "server/subsystem.h"

static AeTimer cron_timer;

static void serverCron(void *context) {
    clockRefresh();
    SUBSYSTEMS_CALL(cron);
    aeTimerStart(&cron_timer, 1000000 / server_settings.hz, serverCron, context);
}

/* Everything that can change data comes before the log is flushed, and replies come after. */
void beforeSleep(void) {
    blockServeReady();
    inputServeResumed();
    serveGathered();
    SUBSYSTEMS_CALL(before_sleep);
    SUBSYSTEMS_CALL(flush_log);
    SUBSYSTEMS_CALL(after_flush);
    outputSendAll();
    clientFreeClosed();
}

void loopInit(void) {
    aeSetHooks(beforeSleep, serveGathered);
}

void loopRun(void) {
    aeTimerStart(&cron_timer, 0, serverCron, NULL);
    aeMain();
}
