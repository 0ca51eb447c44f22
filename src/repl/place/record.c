#include "repl/place/record.h"

#include "aof/append/feed.h"
#include "aof/append/flush.h"
#include "aof/rewrite/schedule.h"
#include "config/settings/repl.h"
#include "os/clock.h"
#include "os/log.h"
#include "repl/backlog.h"
#include "repl/place/trail.h"
#include "repl/primary/replicas.h"
#include "repl/stream.h"

enum {
    CARRIED_PER_NOTE = 256 * 1024
};

/* What the latest note said. */
static struct {
    uint64_t history_version;
    uint64_t offset;
    bool is_spoiled;
} recorded;

/* The furthest behind of the replicas that have gone. */
static struct {
    bool exists;
    uint64_t offset;
    int64_t since_ms;
} absent;

static bool log_is_unchecked;

/* --- Batches --- */

static bool hasNewHistory(void) {
    return replStreamIsOpen() && recorded.history_version != historyVersion();
}

static bool hasNews(void) {
    return (replStreamIsOpen() && recorded.offset != backlog_end) || hasNewHistory() ||
           recorded.is_spoiled != replStreamIsSpoiled();
}

static void describeBatch(Buffer *note) {
    recorded.is_spoiled = replStreamIsSpoiled();
    if (!replStreamIsOpen() && !recorded.is_spoiled) {
        return;
    }
    Place place = replStreamPlace();
    trailTake(note);
    placeWrite(note, &place, hasNewHistory());
    recorded.history_version = historyVersion();
    recorded.offset = backlog_end;
}

static void restart(void) {
    recorded.history_version = 0;
    recorded.is_spoiled = false;
    trailRestart();
}

uint64_t recordHistoryTicket(void) {
    static uint64_t version;
    static uint64_t ticket;
    if (version != historyVersion()) {
        version = historyVersion();
        ticket = aofNoteTicket();
    }
    return ticket;
}

/* --- Bases --- */

static bool expectsAbsentReplica(void) {
    int64_t patience_ms = (int64_t)repl_settings.repl_backlog_ttl * 1000;
    return absent.exists && absent.offset >= backlogStart() && absent.offset <= backlog_end &&
           (patience_ms == 0 || clockMonotonicMilliseconds() - absent.since_ms <= patience_ms);
}

void recordExpectReplicaAt(uint64_t offset) {
    if (!expectsAbsentReplica() || offset < absent.offset) {
        absent.offset = offset;
    }
    absent.exists = true;
    absent.since_ms = clockMonotonicMilliseconds();
}

/* One that has yet to acknowledge anything may have all that it was sent, or none. */
static uint64_t offsetHeldBy(const Replica *replica) {
    if (replica->state < REPLICA_SAVING || replica->traits.wants_snapshot_only) {
        return backlog_end;
    }
    uint64_t held = replica->received.is_given ? replica->received.offset : 0;
    return held < backlogStart() ? backlogStart() : held;
}

static void onClientClosing(Client *client) {
    if (client->replica != NULL && replicaIsOnline(client->replica)) {
        recordExpectReplicaAt(offsetHeldBy(client->replica));
    }
}

/* A rewrite is to leave no old values behind, so it carries only what a replica may still lack. */
static uint64_t firstWantedOffset(void) {
    uint64_t first = expectsAbsentReplica() ? absent.offset : backlog_end;
    for (const Replica *replica = replicaFirst(); replica != NULL; replica = replicaNext(replica)) {
        first = offsetHeldBy(replica) < first ? offsetHeldBy(replica) : first;
    }
    return backlog_end - first > repl_settings.repl_backlog_size
               ? backlog_end - repl_settings.repl_backlog_size
               : first;
}

/* The place comes last, in a note of its own: a log that ends sooner has none. */
static bool describeBase(AofNoteWriter write, void *context) {
    Place place = replStreamPlace();
    Buffer note = {0};
    bool ok = true;
    for (uint64_t from = place.is_known ? firstWantedOffset() : backlog_end; ok && from < backlog_end;
         from += CARRIED_PER_NOTE) {
        trailSpellOut(&note, from,
                      backlog_end - from > CARRIED_PER_NOTE ? from + CARRIED_PER_NOTE : backlog_end);
        ok = write(context, bufferSlice(&note));
        note.length = 0;
    }
    placeWrite(&note, &place, true);
    ok = ok && (note.length == 0 || write(context, bufferSlice(&note)));
    bufferFree(&note);
    log_is_unchecked = false;
    return ok;
}

void recordNoteUncheckedLog(void) {
    log_is_unchecked = true;
}

void recordCron(void) {
    log_is_unchecked &= !aofRewriteIsRunning() && aofFeedTakesNotes();
    if (log_is_unchecked && replicaFirst() != NULL && replicaIsOnline(replicaFirst())) {
        serverLog(LEVEL_NOTICE, "Part of the log has no checksums. Rewriting it, so that replicas can resume "
                                "after a restart.");
        aofRewriteSchedule();
        log_is_unchecked = false;
    }
}

void recordInit(void) {
    static const AofNoteSource source = {.has_news = hasNews,
                                         .describe_batch = describeBatch,
                                         .restart = restart,
                                         .describe_base = describeBase};
    aofSetNoteSource(&source);
    clientAddListener((ClientListener){.closing = onClientClosing});
}
