#include "repl/place/resume.h"

#include <inttypes.h>

#include "os/clock.h"
#include "os/log.h"
#include "rdb/snapshot.h"
#include "repl/backlog.h"
#include "repl/place/expected.h"
#include "repl/place/record.h"
#include "repl/place/trail.h"
#include "repl/replica/local_changes.h"
#include "repl/stream.h"
#include "store/expiry.h"

enum {
    /* An idle stream's keep-alives take about this many times their size in the log. */
    LOG_BYTES_PER_STREAM_BYTE = 8
};

/* What the log has said so far. */
static struct {
    bool is_loaded;
    bool had_notes;
    Place place;
} logged;

/* --- The log --- */

void resumeFollowBatch(Slice note, Slice commands, uint64_t bytes_left) {
    Place *place = &logged.place;
    logged.had_notes |= note.length > 0;
    if (!logged.had_notes) {
        return;
    }
    if (commands.length > 0) {
        /* Unless the note is more exact, this becomes its offset. */
        place->last_write_offset = UINT64_MAX;
    }
    placeRead(place, note);
    uint64_t kept = expectedRestoredSize(place->replica_count);
    if (bytes_left / LOG_BYTES_PER_STREAM_BYTE <= kept) {
        trailFollow(note, commands, kept);
    }
    if (place->is_known && backlog_end != place->offset) {
        backlogReset(place->offset);
    }
}

void resumeNoteLogLoaded(const AofLoadResult *result) {
    logged.is_loaded = true;
    logged.place.is_known &= !result->is_unchecked && !result->was_tampered_with;
    if (result->is_unchecked) {
        recordNoteUncheckedLog();
    }
    if (logged.had_notes && !logged.place.is_known && !logged.place.is_spoiled) {
        serverLog(LEVEL_NOTICE, "The log has no place in the replication stream: it was written on without "
                                "replicas, or cut, edited or appended to. The next sync will be a full one.");
    }
}

/* --- Taking it up --- */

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
        expectedAfterStart(place->replica_count);
    }
    /* The loader has left them for now, when their removal reaches the replicas. */
    if (snapshotLastLoad()->keys_expired > 0 && snapshotLastLoad()->replication.present) {
        clockRefresh();
        expirySweepFully();
    }
}

void resumeFromFiles(bool is_replica) {
    Place place = logged.is_loaded ? logged.place : placeOfSnapshot(&snapshotLastLoad()->replication);
    if (is_replica) {
        resumeAsReplica(&place);
    } else {
        resumeAsPrimary(&place);
    }
    if (!replStreamIsOpen()) {
        backlogReset(0);
    }
}
