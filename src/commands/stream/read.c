/* XREAD and XREADGROUP: following streams, alone or as a member of a group. */
#include "alloc/alloc.h"
#include "commands/arguments.h"
#include "commands/stream/common.h"
#include "dispatch/blocking.h"
#include "dispatch/command.h"
#include "dispatch/keys.h"
#include "net/reply.h"
#include "os/clock.h"
#include "store/events.h"

/* An XREAD or XREADGROUP. */
typedef struct {
    Client *client;
    bool is_xreadgroup;
    int64_t count; /* For each stream. */
    bool may_block;
    int64_t deadline_ms;
    bool no_ack;
    bool claims;
    int64_t min_idle;
    const Slice *group_and_consumer; /* NULL without GROUP. */
    size_t first_key;                /* 0 without STREAMS. */
    size_t key_count;
} Read;

/* One of the streams that it names. */
typedef struct {
    Slice key;
    Stream *stream;     /* NULL if the key is missing. */
    StreamGroup *group; /* NULL for XREAD. */
    bool wants_history; /* The consumer's pending entries, rather than new ones. */
    bool wants_last;
    StreamId after;
    int64_t claimable_ms; /* When a pending entry will have been idle long enough, or 0. */
} Source;

static bool parseStreamsOption(Read *read, size_t at) {
    size_t remaining = read->client->argc - at - 1;
    if (remaining % 2 != 0) {
        replyError(
            read->client,
            "ERR Unbalanced '%s' list of streams: for each stream key an ID or '%c' must be specified.",
            read->is_xreadgroup ? "xreadgroup" : "xread", read->is_xreadgroup ? '>' : '$');
        return false;
    }
    read->first_key = at + 1;
    read->key_count = remaining / 2;
    return true;
}

static bool checkGroupOption(const Read *read, const char *option) {
    if (!read->is_xreadgroup) {
        replyError(read->client,
                   "ERR The %s option is only supported by XREADGROUP. You called XREAD instead.", option);
    }
    return read->is_xreadgroup;
}

static bool parseMinIdle(Read *read, Slice text) {
    read->claims = true;
    if (!checkGroupOption(read, "CLAIM") ||
        !argumentInt64(read->client, text, &read->min_idle,
                       "ERR min-idle-time is not an integer or out of range")) {
        return false;
    }
    if (read->min_idle < 0) {
        replyError(read->client, "ERR min-idle-time must be a positive integer");
    }
    return read->min_idle >= 0;
}

/* Parses the option at `*at`, and steps past it. */
static bool parseReadOption(Read *read, size_t *at) {
    Client *client = read->client;
    size_t start = *at;
    Slice word = client->argv[start];
    size_t remaining = client->argc - start - 1;
    *at = start + 2;
    if (remaining >= 1 && sliceIs(word, "streams")) {
        return parseStreamsOption(read, start);
    }
    if (remaining >= 1 && sliceIs(word, "count")) {
        return argumentInt64(client, client->argv[start + 1], &read->count, NULL);
    }
    if (remaining >= 1 && sliceIs(word, "block")) {
        read->may_block = true;
        return argumentTimeoutMilliseconds(client, client->argv[start + 1], &read->deadline_ms);
    }
    if (remaining >= 1 && sliceIs(word, "claim")) {
        return parseMinIdle(read, client->argv[start + 1]);
    }
    if (remaining >= 2 && sliceIs(word, "group")) {
        read->group_and_consumer = &client->argv[start + 1];
        *at = start + 3;
        return checkGroupOption(read, "GROUP");
    }
    if (sliceIs(word, "noack")) {
        read->no_ack = true;
        *at = start + 1;
        return checkGroupOption(read, "NOACK");
    }
    replySyntaxError(client);
    return false;
}

static bool parseRead(Read *read) {
    for (size_t at = 1; read->first_key == 0;) {
        if (at >= read->client->argc) {
            replySyntaxError(read->client);
            return false;
        }
        if (!parseReadOption(read, &at)) {
            return false;
        }
    }
    if (read->is_xreadgroup && read->group_and_consumer == NULL) {
        replyError(read->client, "ERR Missing GROUP option for XREADGROUP");
        return false;
    }
    if (read->count <= 0) {
        read->count = INT64_MAX;
    }
    return true;
}

static bool resolveGroupSource(const Read *read, Slice id, Source *source) {
    Slice name = read->group_and_consumer[0];
    source->group = source->stream != NULL ? streamGroupFind(source->stream, name) : NULL;
    if (source->group == NULL) {
        replyError(read->client,
                   "NOGROUP No such key '%.*s' or consumer group '%.*s' in XREADGROUP with GROUP option",
                   SLICE_FORMAT(source->key), SLICE_FORMAT(name));
        return false;
    }
    if (sliceEquals(id, SLICE("$")) || sliceEquals(id, SLICE("+"))) {
        replyError(
            read->client,
            "ERR The %c ID is meaningless in the context of XREADGROUP: you want to read the history of "
            "this consumer by specifying a proper ID, or use the > ID to get new messages. The %c ID "
            "would just return an empty result set.",
            id.data[0], id.data[0]);
        return false;
    }
    source->wants_history = !sliceEquals(id, SLICE(">"));
    return !source->wants_history || argumentStreamId(read->client, id, &source->after);
}

static bool resolveSource(const Read *read, size_t index, Source *source) {
    Client *client = read->client;
    *source = (Source){.key = client->argv[read->first_key + index]};
    Slice id = client->argv[read->first_key + read->key_count + index];
    if (!lookupStreamForRead(client, source->key, &source->stream)) {
        return false;
    }
    if (read->group_and_consumer != NULL) {
        return resolveGroupSource(read, id, source);
    }
    if (sliceEquals(id, SLICE(">"))) {
        replyError(client, "ERR The > ID can be specified only when calling XREADGROUP using the GROUP "
                           "<group> <consumer> option.");
        return false;
    }
    source->wants_last = sliceEquals(id, SLICE("+"));
    if (source->wants_last) {
        source->after = source->stream != NULL ? streamTopId(source->stream) : STREAM_ID_MIN;
        streamIdDecrement(&source->after);
        return true;
    }
    if (sliceEquals(id, SLICE("$"))) {
        source->after = source->stream != NULL ? source->stream->last_id : STREAM_ID_MIN;
        return true;
    }
    return argumentStreamId(client, id, &source->after);
}

/* Makes the first entry after `id` current, if there is one. */
static bool seekAfter(StreamIterator *entries, const Stream *stream, StreamId id) {
    if (stream == NULL || !streamIdLess(id, stream->last_id)) {
        return false;
    }
    streamIdIncrement(&id);
    streamIterate(entries, stream, id, STREAM_ID_MAX, STREAM_FORWARD);
    return streamNextEntry(entries);
}

/* Begins one stream's part of the reply. The mark is for its array of entries. */
static ReplyMark beginSourceReply(Client *client, const Source *source) {
    if (client->protocol == 2) {
        replyArray(client, 2);
    }
    replyBulk(client, source->key);
    return replyMark(client);
}

static bool serveReader(const Read *read, const Source *source) {
    StreamIterator entries;
    if (!seekAfter(&entries, source->stream, source->after)) {
        return false;
    }
    ReplyMark mark = beginSourceReply(read->client, source);
    int64_t count = 0;
    do {
        replyStreamEntry(read->client, &entries);
    } while (++count < read->count && streamNextEntry(&entries));
    replyArrayAt(read->client, mark, (size_t)count);
    return true;
}

static const PendingEntry *makePending(StreamGroup *group, StreamConsumer *consumer, StreamId id) {
    PendingEntry *pending = streamPendingCreate(group, id, clockNow(), 1);
    if (pending == NULL) {
        /* The group was moved back, over an entry that it had delivered. */
        pending = streamPendingFind(group, id);
        pending->delivery_count = 1;
    }
    streamPendingDeliver(group, id, pending, consumer, clockNow());
    consumer->active_time = clockNow();
    return pending;
}

/* With CLAIM, an entry comes with how long it was idle and how often it was delivered before. */
static void replyDelivery(const Read *read, StreamIterator *entry, int64_t idle, uint64_t deliveries) {
    replyStreamEntryWith(read->client, entry, read->claims ? 2 : 0);
    if (read->claims) {
        replyInteger(read->client, idle);
        replyInteger(read->client, (int64_t)deliveries);
    }
}

static void findIdleEntries(const Read *read, Source *source, Buffer *ids) {
    int64_t next =
        streamFindClaimable(source->stream, source->group, clockNow() - read->min_idle, read->count, ids);
    if (next == INT64_MAX || __builtin_add_overflow(next, read->min_idle, &source->claimable_ms)) {
        source->claimable_ms = 0;
    }
}

static void claimEntries(const Read *read, const Source *source, StreamConsumer *consumer, const Buffer *ids,
                         ClaimRun *claims) {
    for (size_t i = 0; i < streamIdsCount(ids); i++) {
        StreamId id = streamIdsAt(ids, i);
        PendingEntry *pending = streamPendingFind(source->group, id);
        StreamIterator entry;
        streamSeek(&entry, source->stream, id);
        replyDelivery(read, &entry, millisecondsSince(pending->delivery_time), pending->delivery_count);
        streamPendingDeliver(source->group, id, pending, consumer, clockNow());
        streamPendingCountDelivery(pending);
        consumer->active_time = clockNow();
        claimRunAdd(claims, id, pending);
    }
}

/* Gives the consumer what it may claim, and then what is new to its group. */
static bool serveConsumer(const Read *read, Source *source, StreamConsumer *consumer) {
    Client *client = read->client;
    Buffer idle = {0};
    if (read->claims) {
        findIdleEntries(read, source, &idle);
    }
    int64_t count = (int64_t)streamIdsCount(&idle);
    StreamIterator entries;
    bool has_new = count < read->count && seekAfter(&entries, source->stream, source->group->last_id);
    if (count == 0 && !has_new) {
        return false;
    }
    StreamWriter effects = streamEffectWriter(client, source->key);
    ClaimRun claims;
    claimRunStart(&claims, &effects, source->group);
    ReplyMark mark = beginSourceReply(client, source);
    claimEntries(read, source, consumer, &idle, &claims);
    bufferFree(&idle);
    for (bool has_more = has_new; has_more; has_more = ++count < read->count && streamNextEntry(&entries)) {
        StreamId id = entries.entry.id;
        streamGroupAdvance(source->stream, source->group, id);
        if (!read->no_ack) {
            claimRunAdd(&claims, id, makePending(source->group, consumer, id));
        }
        replyDelivery(read, &entries, 0, 0);
    }
    replyArrayAt(client, mark, (size_t)count);
    claimRunFlush(&claims);
    if (has_new) {
        streamWriteGroupPosition(&effects, source->group);
    }
    dbKeyChangedQuietly(client->db, source->key);
    return true;
}

static void serveHistory(const Read *read, const Source *source, StreamConsumer *consumer) {
    Client *client = read->client;
    StreamWriter effects = streamEffectWriter(client, source->key);
    ClaimRun claims;
    claimRunStart(&claims, &effects, source->group);
    ReplyMark mark = beginSourceReply(client, source);
    StreamId start = source->after;
    IdCursor at = streamIdIncrement(&start) ? idIndexCeiling(&consumer->pending, start) : (IdCursor){0};
    int64_t count = 0;
    bool has_delivered = false;
    for (; at.value != NULL && count < read->count; idCursorNext(&at), count++) {
        StreamIterator entry;
        if (streamSeek(&entry, source->stream, at.id)) {
            streamPendingDeliver(source->group, at.id, at.value, consumer, clockNow());
            streamPendingCountDelivery(at.value);
            claimRunAdd(&claims, at.id, at.value);
            replyStreamEntry(client, &entry);
            has_delivered = true;
        } else {
            replyArray(client, 2);
            replyStreamId(client, at.id);
            replyNullArray(client);
        }
    }
    replyArrayAt(client, mark, (size_t)count);
    claimRunFlush(&claims);
    if (has_delivered) {
        dbKeyChangedQuietly(client->db, source->key);
    }
}

/* Returns whether the stream has a part in the reply. */
static bool serveSource(const Read *read, Source *source) {
    if (read->group_and_consumer == NULL) {
        return serveReader(read, source);
    }
    StreamConsumer *consumer =
        touchConsumer(read->client, source->key, source->group, read->group_and_consumer[1]);
    if (source->wants_history) {
        serveHistory(read, source, consumer);
        return true;
    }
    return serveConsumer(read, source, consumer);
}

static void blockReader(const Read *read, const Source *sources) {
    Client *client = read->client;
    KeyWait wait = {.keys = &client->argv[read->first_key],
                    .key_count = read->key_count,
                    .type = OBJECT_STREAM,
                    .deadline_ms = read->deadline_ms,
                    .wakes_on_deletion = read->is_xreadgroup};
    if (read->is_xreadgroup) {
        for (size_t i = 0; i < read->key_count; i++) {
            if (sources[i].claimable_ms != 0 &&
                (wait.retry_ms == 0 || sources[i].claimable_ms < wait.retry_ms)) {
                wait.retry_ms = sources[i].claimable_ms;
            }
        }
        blockOnKeys(client, &wait);
        return;
    }
    /* "$" must go on meaning the entry that is last now. */
    size_t first_id = read->first_key + read->key_count;
    Slice *argv = memAlloc(client->argc * sizeof(Slice));
    StreamIdText *ids = memAlloc(read->key_count * sizeof(StreamIdText));
    memcpy(argv, client->argv, first_id * sizeof(Slice));
    for (size_t i = 0; i < read->key_count; i++) {
        argv[first_id + i] = sources[i].wants_last ? SLICE("+") : streamIdText(sources[i].after, &ids[i]);
    }
    wait.argv = argv;
    wait.argc = client->argc;
    blockOnKeys(client, &wait);
    memFree(ids);
    memFree(argv);
}

static void serveOrBlock(const Read *read, Source *sources) {
    Client *client = read->client;
    ReplyMark mark = replyMark(client);
    size_t served = 0;
    for (size_t i = 0; i < read->key_count && !clientIsClosing(client); i++) {
        served += serveSource(read, &sources[i]);
    }
    if (served > 0 && client->protocol == 2) {
        replyArrayAt(client, mark, served);
    } else if (served > 0) {
        replyMapAt(client, mark, served);
    } else if (read->may_block && blockIsAllowed(client)) {
        blockReader(read, sources);
    } else {
        replyNullArray(client);
    }
}

static void readStreams(Client *client, bool is_xreadgroup) {
    Read read = {.client = client, .is_xreadgroup = is_xreadgroup};
    if (!parseRead(&read)) {
        return;
    }
    Source *sources = memAlloc(read.key_count * sizeof(Source));
    bool is_valid = true;
    for (size_t i = 0; is_valid && i < read.key_count; i++) {
        is_valid = resolveSource(&read, i, &sources[i]);
    }
    if (is_valid) {
        serveOrBlock(&read, sources);
    }
    memFree(sources);
}

static void xreadCommand(Client *client) {
    readStreams(client, false);
}

static void xreadgroupCommand(Client *client) {
    readStreams(client, true);
}

/* A group or consumer may itself be named "streams", so the options are stepped over, not searched. */
static void findReadKeys(const Slice *argv, size_t argc, KeyList *keys) {
    size_t at = 1;
    while (at < argc && !sliceIs(argv[at], "streams")) {
        if (sliceIs(argv[at], "group")) {
            at += 3;
        } else {
            at += sliceIs(argv[at], "noack") ? 1 : 2;
        }
    }
    size_t key_count = at < argc ? (argc - at - 1) / 2 : 0;
    for (size_t i = 1; i <= key_count; i++) {
        keyListAdd(keys, at + i, KEY_RO | KEY_ACCESS);
    }
}

/* clang-format off */
#define STREAMS_KEYS(search_from) \
    {.flags = KEY_RO | KEY_ACCESS, .index = (search_from), .keyword = "STREAMS", .last = -1, .step = 1, .limit = 2}
/* clang-format on */

static const Command commands[] = {
    {"xread", xreadCommand, -4, CMD_READONLY | CMD_BLOCKING, .keys = {STREAMS_KEYS(1)},
     .find_keys = findReadKeys, .since = "5.0.0",
     .syntax = "[COUNT count:integer] [BLOCK milliseconds:integer] STREAMS key... id...",
     .summary = "Reads what follows an ID in each of several streams, and can wait for it.",
     .complexity = "O(log N + M) for each stream that gives M entries"},
    {"xreadgroup", xreadgroupCommand, -7, CMD_WRITE | CMD_BLOCKING, .keys = {STREAMS_KEYS(4)},
     .find_keys = findReadKeys, .since = "5.0.0",
     .syntax = "GROUP group consumer [COUNT count:integer] [BLOCK milliseconds:integer] [CLAIM "
               "min-idle-time:integer] [NOACK] "
               "STREAMS key... id...",
     .summary = "Gives a consumer the entries that are new to its group, or its own pending ones.",
     .complexity = "O(log N) for each entry"},
};

const CommandFamily stream_read_commands = {"stream", ACL_STREAM, commands, COUNT_OF(commands)};
