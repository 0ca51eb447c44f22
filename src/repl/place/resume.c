#include "repl/place/resume.h"

#include <inttypes.h>

#include "os/clock.h"
#include "os/log.h"
#include "rdb/snapshot.h"
#include "repl/backlog.h"
#include "repl/replica/local_changes.h"
#include "repl/stream.h"
#include "store/expiry.h"

static void takeUp(const Place *place) {
    if (backlog_end != place->offset) {
        backlogReset(place->offset);
    }
    historyRestore(&place->history);
    replStreamResume(place->db_id, place->last_write_offset);
    serverLog(LEVEL_NOTICE, "The data stands at offset %" PRIu64 " of replication ID %s", place->offset,
              place->history.id);
}

static void resumeAsReplica(const Place *place) {
    if (place->is_known) {
        takeUp(place);
    }
    if (place->has_own_data) {
        localChangesNote();
    }
    if (place->is_spoiled) {
        serverLog(LEVEL_WARNING,
                  "Replication had stopped on a command that failed here, so this replica must "
                  "not be promoted until it has had a full sync");
        replStreamSpoil();
    }
}

static void resumeAsPrimary(const Place *place) {
    if (place->is_known && !place->has_own_data) {
        takeUp(place);
        /* The last run may have sent more than the file holds, and no offset may be used twice. */
        replStreamBranch();
    }
    /* The loader has left them for now, when their removal reaches the replicas. */
    if (snapshotLastLoad()->keys_expired > 0 && snapshotLastLoad()->replication.present) {
        clockRefresh();
        expirySweepFully();
    }
}

void resumeFromFiles(bool is_replica) {
    Place place = placeOfSnapshot(&snapshotLastLoad()->replication);
    if (is_replica) {
        resumeAsReplica(&place);
    } else {
        resumeAsPrimary(&place);
    }
}
