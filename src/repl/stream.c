#include "repl/stream.h"

#include "aof/flush.h"
#include "dispatch/propagate.h"
#include "number/number.h"
#include "repl/backlog.h"
#include "repl/history.h"
#include "repl/watermark.h"
#include "resp/encode.h"

static struct {
    bool is_open;
    bool is_originating;
    int selected_db;
    int assumed_db; /* what every reader is known to have selected, or PROPAGATE_ANY_DB */
    uint64_t last_change_offset;
    bool wants_acknowledgements;
    uint64_t last_request_offset;
    Watermark released;
    Watermark synced;
} stream;

__attribute__((noinline)) static void selectDatabase(int db_id) {
    char digits[INT64_TEXT_SIZE];
    Buffer command = {0};
    respAppendCommand(&command, 2, (Slice[]){SLICE("SELECT"), {digits, formatInt64(digits, db_id)}});
    backlogAppend(bufferSlice(&command));
    bufferFree(&command);
    stream.selected_db = db_id;
    stream.assumed_db = db_id;
}

static void replicationFeedReplicas(int db_id, const char *bytes, size_t length) {
    if (db_id != stream.assumed_db && db_id != PROPAGATE_ANY_DB) {
        selectDatabase(db_id);
    }
    backlogAppend((Slice){bytes, length});
    stream.last_change_offset = backlog_end;
}

static bool isProducing(void) {
    return stream.is_open && stream.is_originating;
}

static void updateSink(void) {
    replStreamRestateDatabase();
    propagateSetReplicaSink(isProducing() ? replicationFeedReplicas : NULL, &backlog_end);
}

void replStreamOpen(uint64_t offset, int db_id) {
    backlogReset(offset);
    stream.is_open = true;
    stream.selected_db = db_id;
    stream.last_change_offset = offset;
    stream.last_request_offset = 0;
    stream.released = (Watermark){0};
    stream.synced = (Watermark){0};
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

void replStreamSetOriginating(bool is_originating) {
    stream.is_originating = is_originating;
    updateSink();
}

void replStreamRelay(Slice commands, int db_id) {
    backlogAppend(commands);
    stream.selected_db = db_id;
    stream.last_change_offset = backlog_end;
}

void replStreamKeepAlive(void) {
    if (isProducing()) {
        backlogAppend(SLICE("*1\r\n$4\r\nping\r\n"));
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

RdbReplicationInfo replStreamPlace(void) {
    RdbReplicationInfo place = {
        .present = stream.is_open, .offset = (int64_t)backlog_end, .stream_db = stream.selected_db};
    memcpy(place.id, historyInForce()->id, sizeof place.id);
    return place;
}

/* One request serves all who asked in this turn, and all later ones until the stream grows. */
static void addAcknowledgementRequest(void) {
    if (stream.wants_acknowledgements && isProducing() && stream.last_request_offset != backlog_end) {
        backlogAppend(SLICE("*3\r\n$8\r\nREPLCONF\r\n$6\r\nGETACK\r\n$1\r\n*\r\n"));
        stream.last_request_offset = backlog_end;
    }
    stream.wants_acknowledgements = false;
}

void replStreamFollowLog(void) {
    addAcknowledgementRequest();
    Milestone end = {gateNewestTicket(), backlog_end};
    watermarkAdvance(&stream.released, end, gateReleasedTicket());
    watermarkAdvance(&stream.synced, end, aofSyncedTicket());
}

uint64_t replStreamReleasedOffset(void) {
    return stream.released.reached;
}

uint64_t replStreamSyncedOffset(void) {
    return stream.synced.reached;
}

uint64_t replStreamLastChangeOffset(void) {
    return stream.last_change_offset;
}
