#include "repl/place/record.h"

#include "aof/append/feed.h"
#include "aof/append/flush.h"
#include "aof/rewrite/schedule.h"
#include "aof/rewrite/unchecked.h"
#include "os/log.h"
#include "repl/backlog.h"
#include "repl/place/expected.h"
#include "repl/place/trail.h"
#include "repl/primary/replicas.h"
#include "repl/role.h"
#include "repl/stream.h"

enum {
    CARRIED_PER_NOTE = 256 * 1024
};

/* What the latest note said. */
static struct {
    uint64_t history_version;
    uint64_t history_ticket; /* of the batch that first said that */
    uint64_t offset;
    size_t replica_count;
    bool is_spoiled;
} recorded;

/* Whoever was told of news waits for the next batch, which must come even if the news is undone. */
static bool owes_note;

/* --- Batches --- */

static bool hasNewHistory(void) {
    return replStreamIsOpen() && recorded.history_version != historyVersion();
}

static bool hasMovedOn(void) {
    return recorded.offset != backlog_end || recorded.replica_count != expectedReplicaCount();
}

static bool hasNews(void) {
    owes_note = owes_note || (replStreamIsOpen() && hasMovedOn()) || hasNewHistory() ||
                recorded.is_spoiled != replStreamIsSpoiled();
    return owes_note;
}

static void describeBatch(Buffer *note) {
    owes_note = false;
    recorded.is_spoiled = replStreamIsSpoiled();
    if (!replStreamIsOpen() && !recorded.is_spoiled) {
        return;
    }
    Place place = replStreamPlace();
    trailTake(note);
    placeWrite(note, &place, hasNewHistory());
    recorded.history_ticket = hasNewHistory() ? gateOpenTicket() - 1 : recorded.history_ticket;
    recorded.history_version = historyVersion();
    recorded.offset = place.offset;
    recorded.replica_count = place.replica_count;
}

static void restart(void) {
    owes_note = false;
    recorded.history_version = 0;
    recorded.is_spoiled = false;
    trailRestart();
}

uint64_t recordHistoryTicket(void) {
    return hasNewHistory() ? aofNoteTicket() : recorded.history_ticket;
}

/* --- Bases --- */

/* The place comes last, in a note of its own: a log that ends sooner has none. */
static bool describeBase(AofNoteWriter write, void *context) {
    Place place = replStreamPlace();
    Buffer note = {0};
    bool ok = true;
    for (uint64_t from = place.is_known ? expectedFirstOffset() : backlog_end; ok && from < backlog_end;
         from += CARRIED_PER_NOTE) {
        trailSpellOut(&note, from,
                      backlog_end - from > CARRIED_PER_NOTE ? from + CARRIED_PER_NOTE : backlog_end);
        ok = write(context, bufferSlice(&note));
        note.length = 0;
    }
    placeWrite(&note, &place, true);
    ok = ok && (note.length == 0 || write(context, bufferSlice(&note)));
    bufferFree(&note);
    return ok;
}

static bool needsPlace(void) {
    return roleIsReplica() ? upstreamStatus()->state == UPSTREAM_CONNECTED
                           : replicaFirst() != NULL && replicaIsOnline(replicaFirst());
}

void recordCron(void) {
    if (aofHasUncheckedPart() && aofFeedTakesNotes() && needsPlace() && !aofRewriteIsRunning() &&
        !aofRewriteStatus().is_scheduled) {
        serverLog(LEVEL_NOTICE,
                  "The log has commands that lack checksums or that failed. Rewriting it, so that "
                  "replicas can resume after a restart.");
        aofRewriteSchedule();
    }
}

void recordInit(void) {
    static const AofNoteSource source = {.has_news = hasNews,
                                         .describe_batch = describeBatch,
                                         .restart = restart,
                                         .describe_base = describeBase};
    aofSetNoteSource(&source);
    expectedInit();
}
