#include "repl/feed.h"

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
} feed;

__attribute__((noinline)) static void selectDatabase(int db_id) {
    char digits[INT64_TEXT_SIZE];
    Buffer command = {0};
    respAppendCommand(&command, 2, (Slice[]){SLICE("SELECT"), {digits, formatInt64(digits, db_id)}});
    backlogAppend(bufferSlice(&command));
    bufferFree(&command);
    feed.selected_db = db_id;
    feed.assumed_db = db_id;
}

static void feedChange(int db_id, const char *bytes, size_t length) {
    if (db_id != feed.assumed_db && db_id != PROPAGATE_ANY_DB) {
        selectDatabase(db_id);
    }
    backlogAppend((Slice){bytes, length});
    feed.last_change_offset = backlog_end;
}

static bool isProducing(void) {
    return feed.is_open && feed.is_originating;
}

static void updateSink(void) {
    feedRestateDatabase();
    propagateSetReplicaSink(isProducing() ? feedChange : NULL, &backlog_end);
}

void feedOpen(uint64_t offset, int db_id) {
    backlogReset(offset);
    feed.is_open = true;
    feed.selected_db = db_id;
    feed.last_change_offset = offset;
    feed.last_request_offset = 0;
    feed.released = (Watermark){0};
    feed.synced = (Watermark){0};
    updateSink();
}

void feedClose(void) {
    backlogReset(backlog_end);
    historyBegin(NULL);
    feed.is_open = false;
    updateSink();
}

bool feedIsOpen(void) {
    return feed.is_open;
}

void feedSetOriginating(bool is_originating) {
    feed.is_originating = is_originating;
    updateSink();
}

void feedRelay(Slice commands, int db_id) {
    backlogAppend(commands);
    feed.selected_db = db_id;
    feed.last_change_offset = backlog_end;
}

void feedKeepAlive(void) {
    if (isProducing()) {
        backlogAppend(SLICE("*1\r\n$4\r\nping\r\n"));
    }
}

void feedRequestAcknowledgements(void) {
    feed.wants_acknowledgements = true;
}

void feedRestateDatabase(void) {
    feed.assumed_db = PROPAGATE_ANY_DB;
}

int feedSelectedDatabase(void) {
    return feed.selected_db;
}

RdbReplicationInfo feedPlace(void) {
    RdbReplicationInfo place = {
        .present = feed.is_open, .offset = (int64_t)backlog_end, .stream_db = feed.selected_db};
    memcpy(place.id, historyInForce()->id, sizeof place.id);
    return place;
}

/* One request serves all who asked in this turn, and all later ones until the stream grows. */
static void addAcknowledgementRequest(void) {
    if (feed.wants_acknowledgements && isProducing() && feed.last_request_offset != backlog_end) {
        backlogAppend(SLICE("*3\r\n$8\r\nREPLCONF\r\n$6\r\nGETACK\r\n$1\r\n*\r\n"));
        feed.last_request_offset = backlog_end;
    }
    feed.wants_acknowledgements = false;
}

void feedFollowLog(void) {
    addAcknowledgementRequest();
    Milestone end = {gateNewestTicket(), backlog_end};
    watermarkAdvance(&feed.released, end, gateReleasedTicket());
    watermarkAdvance(&feed.synced, end, aofSyncedTicket());
}

uint64_t feedReleasedOffset(void) {
    return feed.released.reached;
}

uint64_t feedSyncedOffset(void) {
    return feed.synced.reached;
}

uint64_t feedLastChangeOffset(void) {
    return feed.last_change_offset;
}
