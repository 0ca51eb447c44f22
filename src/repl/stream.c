#include "repl/stream.h"

#include "aof/append/flush.h"
#include "dispatch/propagate.h"
#include "number/number.h"
#include "repl/backlog.h"
#include "repl/history.h"
#include "repl/place/expected.h"
#include "repl/place/kinds.h"
#include "repl/place/trail.h"
#include "repl/replica/local_changes.h"
#include "repl/watermark.h"
#include "resp/encode.h"

static struct {
    bool is_open;
    bool is_originating;
    bool is_spoiled;
    int selected_db;
    int branch_db;  /* selected where the history last branched here */
    int assumed_db; /* what every reader is known to have selected, or PROPAGATE_ANY_DB */
    uint64_t last_change_offset;
    uint64_t last_write_offset;
    bool wants_acknowledgements;
    uint64_t last_request_offset;
    Watermark released;
    Watermark synced;
    Watermark recorded; /* in a note that is written, whatever the policy */
} stream;

static void append(Slice commands) {
    backlogAppend(commands);
    trailAdd(commands);
    if (streamKindOf(commands) == STREAM_WRITE) {
        stream.last_write_offset = backlog_end;
    }
}

__attribute__((noinline)) static void selectDatabase(int db_id) {
    char digits[INT64_TEXT_SIZE];
    Buffer command = {0};
    respAppendCommand(&command, 2, (Slice[]){SLICE("SELECT"), {digits, formatInt64(digits, db_id)}});
    append(bufferSlice(&command));
    bufferFree(&command);
    stream.selected_db = db_id;
    stream.assumed_db = db_id;
}

static void replicationFeedReplicas(int db_id, const char *bytes, size_t length) {
    if (db_id != stream.assumed_db && db_id != PROPAGATE_ANY_DB) {
        selectDatabase(db_id);
    }
    append((Slice){bytes, length});
    stream.last_change_offset = backlog_end;
}

/* A replica's own changes stay out of the stream. */
static void noteLocalChange(int db_id, const char *bytes, size_t length) {
    (void)db_id;
    if (streamKindOf((Slice){bytes, length}) == STREAM_WRITE) {
        localChangesNote();
    }
}

static bool isProducing(void) {
    return stream.is_open && stream.is_originating;
}

static void updateSink(void) {
    replStreamRestateDatabase();
    PropagateSink sink = stream.is_originating ? replicationFeedReplicas : noteLocalChange;
    propagateSetReplicaSink(stream.is_open ? sink : NULL, &backlog_end);
}

void replStreamOpen(uint64_t offset, int db_id) {
    backlogReset(offset);
    replStreamResume(db_id, offset);
}

void replStreamResume(int db_id, uint64_t last_write_offset) {
    stream.is_open = true;
    stream.is_spoiled = false;
    stream.selected_db = db_id;
    stream.last_change_offset = backlog_end;
    stream.last_write_offset = last_write_offset;
    stream.last_request_offset = 0;
    stream.released = (Watermark){0};
    stream.synced = (Watermark){0};
    stream.recorded = (Watermark){0};
    trailRestart();
    updateSink();
}

void replStreamClose(void) {
    backlogReset(backlog_end);
    historyBegin(NULL);
    stream.is_open = false;
    updateSink();
}

bool replStreamIsOpen(void) {
    return stream.is_open;
}

void replStreamSpoil(void) {
    replStreamClose();
    stream.is_spoiled = true;
}

bool replStreamIsSpoiled(void) {
    return stream.is_spoiled;
}

void replStreamBranch(void) {
    historyBranch(NULL, backlog_end);
    stream.branch_db = stream.selected_db;
}

/* A primary that was replaced while it was down comes back under an ID that no other server knows. Under the
 * old one, its successor can give it a partial sync. */
static void leaveUnusedBranch(void) {
    uint64_t branch_offset = historyInForce()->ancestors[0].end;
    if (!stream.is_open || !historyIsPrivate() || stream.last_write_offset > branch_offset) {
        return;
    }
    historyUnbranch();
    if (backlog_end != branch_offset) {
        backlogReset(branch_offset);
        replStreamResume(stream.branch_db, stream.last_write_offset);
    }
}

void replStreamSetOriginating(bool is_originating) {
    stream.is_originating = is_originating;
    if (is_originating) {
        stream.is_spoiled = false;
    } else {
        leaveUnusedBranch();
    }
    updateSink();
}

void replStreamRelay(Slice commands, int db_id) {
    append(commands);
    stream.selected_db = db_id;
    stream.last_change_offset = backlog_end;
}

void replStreamKeepAlive(void) {
    if (isProducing()) {
        append(SLICE("*1\r\n$4\r\nping\r\n"));
    }
}

void replStreamRequestAcknowledgements(void) {
    stream.wants_acknowledgements = true;
}

void replStreamRestateDatabase(void) {
    stream.assumed_db = PROPAGATE_ANY_DB;
}

int replStreamSelectedDatabase(void) {
    return stream.selected_db;
}

Place replStreamPlace(void) {
    return (Place){.is_known = stream.is_open,
                   .history = *historyInForce(),
                   .offset = backlog_end,
                   .last_write_offset = stream.last_write_offset,
                   .replica_count = expectedReplicaCount(),
                   .db_id = stream.selected_db,
                   .has_own_data = localChangesExist(),
                   .is_spoiled = stream.is_spoiled};
}

/* One request serves all who asked in this turn, and all later ones until the stream grows. */
void replStreamAddRequests(void) {
    if (stream.wants_acknowledgements && isProducing() && stream.last_request_offset != backlog_end) {
        append(SLICE("*3\r\n$8\r\nREPLCONF\r\n$6\r\nGETACK\r\n$1\r\n*\r\n"));
        stream.last_request_offset = backlog_end;
    }
    stream.wants_acknowledgements = false;
}

void replStreamFollowLog(void) {
    Milestone end = {gateNewestTicket(), backlog_end};
    watermarkAdvance(&stream.released, end, gateLoggedTicket());
    watermarkAdvance(&stream.synced, end, aofSyncedTicket());
    watermarkAdvance(&stream.recorded, (Milestone){aofNoteTicket(), backlog_end}, aofNotedTicket());
}

/* No other server may hear of an offset that a kill would make us forget. A keep-alive or a request need not
 * be synced for that, and WAIT would take two more syncs if it were. */
static uint64_t withinRecorded(const Watermark *mark) {
    return mark->reached < stream.recorded.reached ? mark->reached : stream.recorded.reached;
}

uint64_t replStreamReleasedOffset(void) {
    return withinRecorded(&stream.released);
}

uint64_t replStreamSyncedOffset(void) {
    return withinRecorded(&stream.synced);
}

uint64_t replStreamLastChangeOffset(void) {
    return stream.last_change_offset;
}
