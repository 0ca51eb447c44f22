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
    StreamId after;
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
    if (sliceEquals(id, SLICE("$"))) {
        replyError(
            read->client,
            "ERR The $ ID is meaningless in the context of XREADGROUP: you want to read the history of "
            "this consumer by specifying a proper ID, or use the > ID to get new messages. The $ ID "
            "would just return an empty result set.");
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
        pending->delivery_time = clockNow();
        pending->delivery_count = 1;
    }
    streamPendingAssign(pending, id, consumer);
    consumer->active_time = clockNow();
    return pending;
}

static bool serveNewEntries(const Read *read, const Source *source, StreamConsumer *consumer) {
    Client *client = read->client;
    StreamIterator entries;
    if (!seekAfter(&entries, source->stream, source->group->last_id)) {
        return false;
    }
    StreamWriter effects = streamEffectWriter(client, source->key);
    ClaimRun claims;
    claimRunStart(&claims, &effects, source->group);
    ReplyMark mark = beginSourceReply(client, source);
    int64_t count = 0;
    do {
        StreamId id = entries.entry.id;
        streamGroupAdvance(source->stream, source->group, id);
        if (!read->no_ack) {
            claimRunAdd(&claims, id, makePending(source->group, consumer, id));
        }
        replyStreamEntry(client, &entries);
    } while (++count < read->count && streamNextEntry(&entries));
    replyArrayAt(client, mark, (size_t)count);
    claimRunFlush(&claims);
    streamWriteGroupPosition(&effects, source->group);
    dbKeyChangedQuietly(client->db, source->key);
    return true;
}

static void serveHistory(const Read *read, const Source *source, const StreamConsumer *consumer) {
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
            streamPendingRedeliver(at.value, clockNow());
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
static bool serveSource(const Read *read, const Source *source) {
    if (read->group_and_consumer == NULL) {
        return serveReader(read, source);
    }
    StreamConsumer *consumer =
        touchConsumer(read->client, source->key, source->group, read->group_and_consumer[1]);
    if (source->wants_history) {
        serveHistory(read, source, consumer);
        return true;
    }
    return serveNewEntries(read, source, consumer);
}

static void blockReader(const Read *read, const Source *sources) {
    Client *client = read->client;
    KeyWait wait = {.keys = &client->argv[read->first_key],
                    .key_count = read->key_count,
                    .type = OBJECT_STREAM,
                    .deadline_ms = read->deadline_ms,
                    .wakes_on_deletion = read->is_xreadgroup};
    if (read->is_xreadgroup) {
        blockOnKeys(client, &wait);
        return;
    }
    /* "$" must go on meaning the entry that is last now. */
    size_t first_id = read->first_key + read->key_count;
    Slice *argv = memAlloc(client->argc * sizeof(Slice));
    StreamIdText *ids = memAlloc(read->key_count * sizeof(StreamIdText));
    memcpy(argv, client->argv, first_id * sizeof(Slice));
    for (size_t i = 0; i < read->key_count; i++) {
        argv[first_id + i] = streamIdText(sources[i].after, &ids[i]);
    }
    wait.argv = argv;
    wait.argc = client->argc;
    blockOnKeys(client, &wait);
    memFree(ids);
    memFree(argv);
}

static void serveOrBlock(const Read *read, const Source *sources) {
    Client *client = read->client;
    ReplyMark mark = replyMark(client);
    size_t served = 0;
    for (size_t i = 0; i < read->key_count; i++) {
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
     .syntax = "GROUP group consumer [COUNT count:integer] [BLOCK milliseconds:integer] [NOACK] "
               "STREAMS key... id...",
     .summary = "Gives a consumer the entries that are new to its group, or its own pending ones.",
     .complexity = "O(log N) for each entry"},
};

const CommandFamily stream_read_commands = {"stream", ACL_STREAM, commands, COUNT_OF(commands)};
