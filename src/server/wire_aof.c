/* The log: its way up to the dispatcher, and its directives. */
#include "aof/reconfigure.h"
#include "aof/switch.h"
#include "dispatch/log_replay.h"
#include "rdb/snapshot.h"
#include "server/wire.h"

void wireAof(void) {
    aofSetLoadHooks(logReplayHooks());
    snapshot_hooks.saved = aofNoteSnapshotSaved;
    aofFollowConfig();
}
