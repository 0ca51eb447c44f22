#include "repl/place/resume.h"

#include <inttypes.h>

#include "aof/format/last_note.h"
#include "aof/rewrite/unchecked.h"
#include "config/settings/repl.h"
#include "dispatch/loading.h"
#include "os/clock.h"
#include "os/file.h"
#include "os/log.h"
#include "repl/backlog.h"
#include "repl/place/expected.h"
#include "repl/place/trail.h"
#include "repl/replica/local_changes.h"
#include "repl/role.h"
#include "repl/stream.h"
#include "store/expiry.h"

enum {
    /* An idle stream's keep-alives take about this many times their size in the log. */
    LOG_BYTES_PER_STREAM_BYTE = 8
};

/* What the file has said so far. */
typedef struct Loaded {
    Place place;
    Place forecast;
    bool had_notes;
    bool holds_expired_keys;
} Loaded;

static Loaded loaded;

void resumeNoteSnapshotLoaded(const RdbLoadResult *result) {
    loaded.place = placeOfSnapshot(&result->replication);
    loaded.holds_expired_keys = result->keys_expired > 0 && result->replication.present;
}

/* --- The log --- */

void resumeLookAhead(const char *path) {
    if (!roleIsReplica() || repl_settings.min_replicas_to_ack == 0) {
        return;
    }
    FileWindow file;
    Buffer note = {0};
    int fd = fileOpen(path, FILE_READ);
    if (fd >= 0 && fileWindowOpen(&file, fd)) {
        aofFindLastNote(&file, &note);
        fileWindowClose(&file);
    }
    fileClose(fd);
    /* Few notes repeat the ID, and any will do here. */
    loaded.forecast.history = *historyInForce();
    placeRead(&loaded.forecast, sliceOf(bufferText(&note)));
    bufferFree(&note);
    if (loaded.forecast.is_known) {
        loadingAllowPromotion();
    }
}

const Place *resumeForecast(void) {
    return &loaded.forecast;
}

void resumeFollowBatch(Slice note, Slice commands, uint64_t bytes_left) {
    Place *place = &loaded.place;
    loaded.had_notes |= note.length > 0;
    if (!loaded.had_notes) {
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
    loaded.place.is_known &= !result->is_unchecked && !result->was_tampered_with;
    if (result->is_unchecked) {
        aofNoteUncheckedPart();
    }
    if (loaded.had_notes && !loaded.place.is_known && !loaded.place.is_spoiled) {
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
    if (loaded.holds_expired_keys) {
        clockRefresh();
        expirySweepFully();
    }
}

void resumeFromFiles(bool is_replica) {
    if (is_replica) {
        resumeAsReplica(&loaded.place);
    } else {
        resumeAsPrimary(&loaded.place);
    }
    if (!replStreamIsOpen()) {
        backlogReset(0);
    }
    loaded = (Loaded){0};
}
