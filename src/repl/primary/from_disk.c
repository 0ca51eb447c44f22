#include "repl/primary/from_disk.h"

#include <inttypes.h>

#include "config/settings/rdb.h"
#include "os/bio.h"
#include "os/file.h"
#include "rdb/snapshot.h"
#include "repl/primary/replicas.h"
#include "repl/sync_files.h"

/* Each has its own descriptor, which keeps the file whole if a later save takes its name. */
static void beginSending(Replica *replica) {
    FileStatus status;
    replica->snapshot_fd = fileOpen(rdb_settings.dbfilename, FILE_READ);
    if (replica->snapshot_fd < 0 || !fileStatus(replica->snapshot_fd, &status)) {
        replicaDisconnect(replica, "the snapshot cannot be opened");
        return;
    }
    bufferPrintf(&replica->outbox, "$%" PRIu64 "\r\n", status.size);
    replicaSetState(replica, REPLICA_READING_FILE);
}

static void onSaveEnded(bool is_saved) {
    for (Replica *replica = replicaFirst(); replica != NULL; replica = replicaNext(replica)) {
        if (replica->state == REPLICA_SAVING && is_saved) {
            beginSending(replica);
        } else if (replica->state == REPLICA_SAVING) {
            replicaDisconnect(replica, "its snapshot was not saved");
        }
    }
    if (is_saved && !syncFilesAreKept()) {
        bioRemoveFile(rdb_settings.dbfilename);
    }
}

bool fromDiskStart(const RdbSaveOptions *options) {
    return snapshotSaveInBackground(options, onSaveEnded);
}
