/* The log: its way up to the dispatcher, and its directives. */
#include "aof/reconfigure.h"
#include "dispatch/log_replay.h"
#include "server/wire.h"

void wireAof(void) {
    aofSetLoadHooks(logReplayHooks());
    aofFollowConfig();
}
