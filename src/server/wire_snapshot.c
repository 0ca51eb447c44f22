/* Snapshots: their guard, and what they hold besides keys. */
#include "commands/keyspace/database.h"
#include "config/config.h"
#include "dispatch/snapshot_guard.h"
#include "rdb/snapshot.h"
#include "script/persistence.h"
#include "server/wire.h"

void wireSnapshots(void) {
    scriptInstallSnapshotHooks();
    snapshot_hooks.health_changed = snapshotGuardUpdate;
    configOnChange("save", snapshotGuardUpdate);
    configOnChange("stop-writes-on-bgsave-error", snapshotGuardUpdate);
    flushOnFlushAll(snapshotFollowFlushAll);
    snapshotMarkClean();
}
