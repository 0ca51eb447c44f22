/* XCLAIM and XAUTOCLAIM: handing a group's pending entries to another consumer. */
#include "commands/arguments.h"
#include "commands/stream/common.h"
#include "dispatch/command.h"
#include "dispatch/propagate.h"
#include "net/reply.h"
#include "os/clock.h"
#include "store/events.h"

/* An XCLAIM or XAUTOCLAIM. */
typedef struct {
    Client *client;
    Stream *stream;
    StreamGroup *group;
    StreamConsumer *consumer;
    int64_t min_idle;
    int64_t delivery_time;
    int64_t delivery_count; /* If negative, the count goes up by one, unless only IDs are wanted. */
    bool is_forced;
    bool wants_ids_only;
    bool has_changed;
    StreamWriter effects;
    ClaimRun run;
} Claim;

static void beginClaiming(Claim *claim) {
    Client *client = claim->client;
    claim->consumer = touchConsumer(client, client->argv[1], claim->group, client->argv[3]);
    claim->effects = streamEffectWriter(client, client->argv[1]);
    claimRunStart(&claim->run, &claim->effects, claim->group);
}

static void endClaiming(Claim *claim) {
    claimRunFlush(&claim->run);
    if (claim->has_changed) {
        dbKeyChangedQuietly(claim->client->db, claim->client->argv[1]);
    }
    if (claim->has_changed && claim->group->queues_deliveries) {
        /* A reader that waits to claim may now have less long to wait. */
        dbWakeWaiters(claim->client->db, claim->client->argv[1]);
    }
}

static void takeOver(Claim *claim, StreamId id, PendingEntry *pending) {
    streamPendingDeliver(claim->group, id, pending, claim->consumer, claim->delivery_time);
    if (claim->delivery_count >= 0) {
        pending->delivery_count = (uint64_t)claim->delivery_count;
    } else if (!claim->wants_ids_only) {
        streamPendingCountDelivery(pending);
    }
    claim->consumer->active_time = clockNow();
    claimRunAdd(&claim->run, id, pending);
    claim->has_changed = true;
}

/* For a pending ID whose entry has left the stream. */
static void dropPending(Claim *claim, StreamId id) {
    if (streamPendingRemove(claim->group, id)) {
        StreamIdText text;
        PROPAGATE_AS(claim->client, SLICE("XACK"), claim->effects.key, claim->group->node.name,
                     streamIdText(id, &text));
        claim->has_changed = true;
    }
}

/* Replies with the entry and returns true, if it could be claimed. */
static bool claimId(Claim *claim, StreamId id) {
    StreamIterator entry;
    if (!streamSeek(&entry, claim->stream, id)) {
        dropPending(claim, id);
        return false;
    }
    PendingEntry *pending = streamPendingFind(claim->group, id);
    if (pending == NULL ? !claim->is_forced : !isIdleFor(pending, claim->min_idle)) {
        return false;
    }
    takeOver(claim, id, pending != NULL ? pending : streamPendingCreate(claim->group, id, clockNow(), 1));
    if (claim->wants_ids_only) {
        replyStreamId(claim->client, id);
    } else {
        replyStreamEntry(claim->client, &entry);
    }
    return true;
}

/* Parses the option at `*at`, and leaves that on its last word. */
static bool parseClaimOption(Claim *claim, size_t *at, StreamId *last_id) {
    Client *client = claim->client;
    Slice word = client->argv[*at];
    bool has_value = *at + 1 < client->argc;
    if (sliceIs(word, "force")) {
        claim->is_forced = true;
        return true;
    }
    if (sliceIs(word, "justid")) {
        claim->wants_ids_only = true;
        return true;
    }
    if (has_value && sliceIs(word, "idle")) {
        int64_t idle = 0;
        bool is_valid =
            argumentInt64(client, client->argv[++*at], &idle, "ERR Invalid IDLE option argument for XCLAIM");
        claim->delivery_time = idle > 0 ? clockNow() - idle : clockNow();
        return is_valid;
    }
    if (has_value && sliceIs(word, "time")) {
        return argumentInt64(client, client->argv[++*at], &claim->delivery_time,
                             "ERR Invalid TIME option argument for XCLAIM");
    }
    if (has_value && sliceIs(word, "retrycount")) {
        return argumentInt64(client, client->argv[++*at], &claim->delivery_count,
                             "ERR Invalid RETRYCOUNT option argument for XCLAIM");
    }
    if (has_value && sliceIs(word, "lastid")) {
        return argumentStreamId(client, client->argv[++*at], last_id);
    }
    replyError(client, "ERR Unrecognized XCLAIM option '%.*s'", SLICE_FORMAT(word));
    return false;
}

static bool parseClaimOptions(Claim *claim, size_t first, StreamId *last_id) {
    for (size_t at = first; at < claim->client->argc; at++) {
        if (!parseClaimOption(claim, &at, last_id)) {
            return false;
        }
    }
    /* A client's clock may be ahead of ours. A logged time stays as it is, whatever the clock says now. */
    if (claim->delivery_time < 0 ||
        (claim->delivery_time > clockNow() && !isAlreadyAccepted(claim->client))) {
        claim->delivery_time = clockNow();
    }
    return true;
}

static void xclaimCommand(Client *client) {
    enum {
        FIRST_ID = 5
    };
    Claim claim = {.client = client, .delivery_time = clockNow(), .delivery_count = -1};
    claim.group = lookupKeyAndGroup(client, &claim.stream);
    if (claim.group == NULL || !argumentInt64(client, client->argv[4], &claim.min_idle,
                                              "ERR Invalid min-idle-time argument for XCLAIM")) {
        return;
    }
    StreamId id;
    size_t ids_end = FIRST_ID;
    while (ids_end < client->argc && parseStreamId(client->argv[ids_end], 0, &id)) {
        ids_end++;
    }
    StreamId last_id = STREAM_ID_MIN;
    if (!parseClaimOptions(&claim, ids_end, &last_id)) {
        return;
    }
    beginClaiming(&claim);
    if (streamIdLess(claim.group->last_id, last_id)) {
        claim.group->last_id = last_id;
        streamWriteGroupPosition(&claim.effects, claim.group);
        claim.has_changed = true;
    }
    ReplyMark mark = replyMark(client);
    size_t count = 0;
    for (size_t i = FIRST_ID; i < ids_end; i++) {
        count += parseStreamId(client->argv[i], 0, &id) && claimId(&claim, id);
    }
    replyArrayAt(client, mark, count);
    endClaiming(&claim);
}

enum {
    ATTEMPTS_PER_CLAIM = 10
};

static bool parseAutoclaim(Claim *claim, StreamId *start, int64_t *count) {
    Client *client = claim->client;
    if (!argumentInt64(client, client->argv[4], &claim->min_idle,
                       "ERR Invalid min-idle-time argument for XAUTOCLAIM") ||
        !argumentRangeStart(client, client->argv[5], start)) {
        return false;
    }
    for (size_t i = 6; i < client->argc; i++) {
        if (sliceIs(client->argv[i], "justid")) {
            claim->wants_ids_only = true;
        } else if (i + 1 == client->argc || !sliceIs(client->argv[i], "count")) {
            replySyntaxError(client);
            return false;
        } else if (!argumentInRange(client, client->argv[++i], 1, INT64_MAX / (int64_t)sizeof(StreamId),
                                    count, "ERR COUNT must be > 0")) {
            return false;
        }
    }
    return true;
}

/* Sorts pending IDs from `start` on into those to claim and those whose entry is gone, until there are
 * `count` in all. Returns where the next call should go on, or 0-0. */
static StreamId scanPending(const Claim *claim, StreamId start, int64_t count, Buffer *idle, Buffer *gone) {
    IdCursor at = idIndexCeiling(&claim->group->pending, start);
    for (int64_t attempts = count * ATTEMPTS_PER_CLAIM; at.value != NULL && count > 0 && attempts > 0;
         attempts--) {
        bool is_gone = !streamContains(claim->stream, at.id);
        if (is_gone || isIdleFor(at.value, claim->min_idle)) {
            streamIdsAdd(is_gone ? gone : idle, at.id);
            count--;
        }
        idCursorNext(&at);
    }
    return at.value != NULL ? at.id : STREAM_ID_MIN;
}

static void xautoclaimCommand(Client *client) {
    enum {
        DEFAULT_COUNT = 100
    };
    Claim claim = {.client = client, .delivery_time = clockNow(), .delivery_count = -1};
    StreamId start;
    int64_t count = DEFAULT_COUNT;
    if (!parseAutoclaim(&claim, &start, &count)) {
        return;
    }
    claim.group = lookupKeyAndGroup(client, &claim.stream);
    if (claim.group == NULL) {
        return;
    }
    beginClaiming(&claim);
    Buffer idle = {0};
    Buffer gone = {0};
    replyArray(client, 3);
    replyStreamId(client, scanPending(&claim, start, count, &idle, &gone));
    replyArray(client, streamIdsCount(&idle));
    for (size_t i = 0; i < streamIdsCount(&idle); i++) {
        claimId(&claim, streamIdsAt(&idle, i));
    }
    replyArray(client, streamIdsCount(&gone));
    for (size_t i = 0; i < streamIdsCount(&gone); i++) {
        dropPending(&claim, streamIdsAt(&gone, i));
        replyStreamId(client, streamIdsAt(&gone, i));
    }
    bufferFree(&idle);
    bufferFree(&gone);
    endClaiming(&claim);
}

static const Command commands[] = {
    {"xclaim", xclaimCommand, -6, CMD_WRITE | CMD_FAST, .keys = {KEY_AT(1, KEY_RW | KEY_UPDATE)},
     .since = "5.0.0",
     .syntax =
         "key group consumer min-idle-time id... [IDLE ms:integer] [TIME unix-time-milliseconds:unix-time] "
         "[RETRYCOUNT count:integer] [FORCE] [JUSTID] [LASTID lastid]",
     .summary = "Hands the named pending entries to a consumer, if they have been idle long enough.",
     .complexity = "O(log N) for each ID", .tips = "nondeterministic_output"},
    {"xautoclaim", xautoclaimCommand, -6, CMD_WRITE | CMD_FAST, .keys = {KEY_AT(1, KEY_RW | KEY_DELETE)},
     .since = "6.2.0", .syntax = "key group consumer min-idle-time start [COUNT count:integer] [JUSTID]",
     .summary = "Finds pending entries that have been idle long enough, and hands them to a consumer.",
     .complexity = "O(COUNT log N)", .tips = "nondeterministic_output"},
};

const CommandFamily stream_claim_commands = {"stream", ACL_STREAM, commands, COUNT_OF(commands)};
