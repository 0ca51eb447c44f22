/* Commands on a group's pending entries: listing, acknowledging and releasing them. */
#include "commands/arguments.h"
#include "commands/stream/common.h"
#include "dispatch/command.h"
#include "dispatch/propagate.h"
#include "net/reply.h"
#include "store/events.h"

static void xackCommand(Client *client) {
    Stream *stream;
    if (!lookupStreamForRead(client, client->argv[1], &stream)) {
        return;
    }
    StreamGroup *group = stream != NULL ? streamGroupFind(stream, client->argv[2]) : NULL;
    if (group != NULL && !argumentsAreStreamIds(client, 3)) {
        return;
    }
    int64_t acknowledged = 0;
    for (size_t i = 3; group != NULL && i < client->argc; i++) {
        StreamId id;
        acknowledged += parseStreamId(client->argv[i], 0, &id) && streamPendingRemove(group, id);
    }
    if (acknowledged > 0) {
        dbKeyChangedQuietly(client->db, client->argv[1]);
    }
    replyInteger(client, acknowledged);
}

/* An XNACK. */
typedef struct {
    bool undoes_delivery;
    int64_t delivery_count; /* To set, unless it is negative. */
    bool is_forced;
    IdArguments ids;
} Release;

static bool parseReleaseOption(Client *client, size_t *at, Release *release) {
    Slice word = client->argv[*at];
    bool has_value = *at + 1 < client->argc;
    if (has_value && sliceIs(word, "ids")) {
        return parseIdArguments(client, at, &release->ids, INT32_MAX, "ERR numids must be a positive integer",
                                "ERR number of IDs doesn't match numids");
    }
    ++*at;
    if (sliceIs(word, "force")) {
        release->is_forced = true;
        return true;
    }
    if (!has_value || !sliceIs(word, "retrycount")) {
        replyError(client, "ERR Unrecognized XNACK option '%.*s'", SLICE_FORMAT(word));
        return false;
    }
    if (!argumentInt64(client, client->argv[(*at)++], &release->delivery_count, NULL)) {
        return false;
    }
    if (release->delivery_count < 0) {
        replyError(client, "ERR Invalid RETRYCOUNT value, must be >= 0");
    }
    return release->delivery_count >= 0;
}

static bool parseRelease(Client *client, Release *release) {
    Slice mode = client->argv[3];
    bool is_fatal = sliceIs(mode, "fatal");
    *release =
        (Release){.undoes_delivery = sliceIs(mode, "silent"), .delivery_count = is_fatal ? INT64_MAX : -1};
    if (!is_fatal && !release->undoes_delivery && !sliceIs(mode, "fail")) {
        replyError(client, "ERR mode must be SILENT, FAIL, or FATAL");
        return false;
    }
    for (size_t at = 4; at < client->argc;) {
        if (!parseReleaseOption(client, &at, release)) {
            return false;
        }
    }
    if (release->ids.count == 0) {
        replyError(client, "ERR syntax error, expected IDS keyword");
    }
    return release->ids.count > 0;
}

static bool releaseId(const Stream *stream, StreamGroup *group, const Release *release, StreamId id) {
    PendingEntry *entry = streamPendingFind(group, id);
    if (entry == NULL && release->is_forced && streamContains(stream, id)) {
        entry = streamPendingCreate(group, id, 0, 0);
    }
    if (entry == NULL) {
        return false;
    }
    streamPendingRelease(group, id, entry);
    if (release->delivery_count >= 0) {
        entry->delivery_count = (uint64_t)release->delivery_count;
    } else if (release->undoes_delivery && entry->delivery_count > 0) {
        entry->delivery_count--;
    }
    return true;
}

static void xnackCommand(Client *client) {
    Stream *stream;
    StreamGroup *group = lookupKeyAndGroup(client, &stream);
    Release release;
    Buffer ids = {0};
    if (group != NULL && parseRelease(client, &release) && collectIdArguments(client, release.ids, &ids)) {
        int64_t released = 0;
        for (size_t i = 0; i < streamIdsCount(&ids); i++) {
            released += releaseId(stream, group, &release, streamIdsAt(&ids, i));
        }
        if (released > 0) {
            propagateNewWords(NEW_WORDS_OF_REDIS);
            dbKeyChangedQuietly(client->db, client->argv[1]);
            dbWakeWaiters(client->db, client->argv[1]);
        }
        replyInteger(client, released);
    }
    bufferFree(&ids);
}

static void replyPendingSummary(Client *client, const StreamGroup *group) {
    replyArray(client, 4);
    replyInteger(client, (int64_t)group->pending.count);
    if (group->pending.count == 0) {
        replyNull(client);
        replyNull(client);
        replyNullArray(client);
        return;
    }
    replyStreamId(client, idIndexFirst(&group->pending).id);
    replyStreamId(client, idIndexLast(&group->pending).id);
    ReplyMark mark = replyMark(client);
    size_t count = 0;
    const StreamConsumer *consumer = NULL;
    while ((consumer = streamConsumerNext(group, consumer)) != NULL) {
        if (consumer->pending.count > 0) {
            replyArray(client, 2);
            replyBulk(client, consumer->node.name);
            replyBulkInteger(client, (int64_t)consumer->pending.count);
            count++;
        }
    }
    replyArrayAt(client, mark, count);
}

typedef struct {
    int64_t min_idle;
    StreamId start;
    StreamId end;
    int64_t count;
    const Slice *consumer; /* NULL for all. */
} PendingFilter;

static bool parsePendingFilter(Client *client, PendingFilter *filter) {
    size_t at = 3;
    bool fits = client->argc >= 6 && client->argc <= 9;
    if (fits && sliceIs(client->argv[at], "idle")) {
        if (!argumentInt64(client, client->argv[at + 1], &filter->min_idle, NULL)) {
            return false;
        }
        at += 2;
    }
    if (!fits || client->argc < at + 3) {
        replySyntaxError(client);
        return false;
    }
    filter->consumer = at + 3 < client->argc ? &client->argv[at + 3] : NULL;
    return argumentInt64(client, client->argv[at + 2], &filter->count, NULL) &&
           argumentRangeStart(client, client->argv[at], &filter->start) &&
           argumentRangeEnd(client, client->argv[at + 1], &filter->end);
}

static void replyPendingEntries(Client *client, const IdIndex *pending, const PendingFilter *filter) {
    ReplyMark mark = replyMark(client);
    int64_t count = 0;
    IdCursor at = idIndexCeiling(pending, filter->start);
    for (; at.value != NULL && count < filter->count && !streamIdLess(filter->end, at.id);
         idCursorNext(&at)) {
        const PendingEntry *entry = at.value;
        if (isIdleFor(entry, filter->min_idle)) {
            replyArray(client, 4);
            replyStreamId(client, at.id);
            replyOwner(client, entry);
            replyInteger(client, entry->consumer != NULL ? millisecondsSince(entry->delivery_time) : -1);
            replyInteger(client, (int64_t)entry->delivery_count);
            count++;
        }
    }
    replyArrayAt(client, mark, (size_t)count);
}

static void xpendingCommand(Client *client) {
    bool wants_summary = client->argc == 3;
    PendingFilter filter = {0};
    if (!wants_summary && !parsePendingFilter(client, &filter)) {
        return;
    }
    Stream *stream;
    const StreamGroup *group = lookupKeyAndGroup(client, &stream);
    if (group == NULL) {
        return;
    }
    if (wants_summary) {
        replyPendingSummary(client, group);
    } else if (filter.consumer == NULL) {
        replyPendingEntries(client, &group->pending, &filter);
    } else {
        const StreamConsumer *consumer = streamConsumerFind(group, *filter.consumer);
        replyPendingEntries(client, consumer != NULL ? &consumer->pending : &(IdIndex){0}, &filter);
    }
}

static const Command commands[] = {
    {"xack", xackCommand, -4, CMD_WRITE | CMD_FAST, .keys = {KEY_AT(1, KEY_RW | KEY_UPDATE)},
     .since = "5.0.0", .syntax = "key group id...", .summary = "Marks pending entries of a group as done.",
     .complexity = "O(log N) for each ID"},
    {"xnack", xnackCommand, -7, CMD_WRITE | CMD_FAST, .keys = {KEY_AT(1, KEY_RW | KEY_UPDATE)},
     .since = "8.8.0",
     .syntax = "key group <SILENT|FAIL|FATAL> IDS numids:integer id... [RETRYCOUNT count:integer] [FORCE]",
     .summary = "Gives pending entries back to their group, for any consumer to claim at once.",
     .complexity = "O(log N) for each ID"},
    {"xpending", xpendingCommand, -3, CMD_READONLY, .keys = {KEY_AT(1, KEY_RO | KEY_ACCESS)},
     .since = "5.0.0",
     .syntax = "key group [[IDLE min-idle-time:integer] start end count:integer [consumer]]",
     .summary = "Sums up or lists what a group has delivered and not seen acknowledged.",
     .complexity = "O(log N + M) for M entries or consumers examined", .tips = "nondeterministic_output"},
};

const CommandFamily stream_pending_commands = {"stream", ACL_STREAM, commands, COUNT_OF(commands)};
