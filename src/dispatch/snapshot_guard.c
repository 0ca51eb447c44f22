#include "dispatch/snapshot_guard.h"

#include "config/settings/rdb.h"
#include "dispatch/guard.h"
#include "rdb/snapshot.h"

/* PING is refused too, as in Redis, so that monitors notice. */
static GuardVerdict refuseWrites(Client *client, unsigned flags, Buffer *error) {
    if (!(flags & CMD_WRITE) && strcmp(client->command->name, "ping") != 0) {
        return GUARD_PASS;
    }
    bufferAppendText(error,
                     "MISCONF Redis is configured to save RDB snapshots, but it's currently unable to "
                     "persist to disk. Commands that may modify the data set are disabled, because this "
                     "instance is configured to report errors during writes if RDB snapshotting fails "
                     "(stop-writes-on-bgsave-error option). Please check the Redis logs for details about "
                     "the RDB error.");
    return GUARD_REFUSE;
}

void snapshotGuardUpdate(void) {
    bool refuses =
        snapshotIsFailing() && rdb_settings.stop_writes_on_bgsave_error && rdb_settings.save.count > 0;
    guardSet(GUARD_SNAPSHOT_FAULT, refuses ? refuseWrites : NULL);
}
