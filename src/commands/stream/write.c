/* Commands that add entries at a stream's end, trim its start, and set its counters. */
#include "alloc/alloc.h"
#include "commands/arguments.h"
#include "commands/stream/idempotence.h"
#include "commands/stream/trim.h"
#include "config/settings/encoding.h"
#include "dispatch/command.h"
#include "dispatch/propagate.h"
#include "net/reply.h"
#include "number/number.h"
#include "os/clock.h"
#include "store/events.h"

typedef struct {
    StreamId id;
    bool has_ms;
    bool has_seq;
} RequestedId;

/* An XADD. */
typedef struct {
    TrimOptions trimming;
    RequestName name;
    bool must_exist;
    RequestedId request;
    size_t first_field;
} Addition;

static bool parseRequestedId(Client *client, Slice text, RequestedId *request) {
    if (sliceEquals(text, SLICE("*"))) {
        return true;
    }
    request->has_ms = true;
    const char *dash = memchr(text.data, '-', text.length);
    size_t ms_length = dash != NULL ? (size_t)(dash - text.data) : text.length;
    request->has_seq = ms_length + 2 != text.length || text.data[ms_length + 1] != '*';
    return argumentStreamId(client, request->has_seq ? text : slicePrefix(text, ms_length), &request->id);
}

static bool parseAdditionOption(Client *client, size_t *at, Addition *addition) {
    size_t start = *at;
    if (sliceIs(client->argv[start], "nomkstream")) {
        addition->must_exist = true;
        ++*at;
        return true;
    }
    return parseTrimOption(client, at, &addition->trimming) &&
           (*at > start || parseRequestName(client, at, &addition->name));
}

static bool parseAddition(Client *client, Addition *addition) {
    size_t at = 2;
    for (size_t before = 0;
         before != at && at < client->argc && !sliceEquals(client->argv[at], SLICE("*"));) {
        before = at;
        if (!parseAdditionOption(client, &at, addition)) {
            return false;
        }
    }
    addition->first_field = at + 1;
    if (at < client->argc && !parseRequestedId(client, client->argv[at], &addition->request)) {
        return false;
    }
    if (requestIsNamed(&addition->name) && addition->request.has_ms && !isAlreadyAccepted(client)) {
        replyError(client, "ERR syntax error, IDMP/IDMPAUTO can be used only with auto-generated IDs");
        return false;
    }
    return settleTrimOptions(client, &addition->trimming);
}

static bool chooseId(Client *client, RequestedId request, StreamId last_id, StreamId *id) {
    StreamId successor = last_id;
    if (!streamIdIncrement(&successor)) {
        replyError(client, "ERR The stream has exhausted the last possible ID, unable to add more items");
        return false;
    }
    *id = request.has_ms ? request.id : (StreamId){(uint64_t)clockNow(), 0};
    if (streamIdLess(last_id, *id)) {
        return true;
    }
    if (!request.has_ms || (!request.has_seq && id->ms == successor.ms)) {
        *id = successor;
        return true;
    }
    replyError(client, "ERR The ID specified in XADD is equal or smaller than the target stream top item");
    return false;
}

static bool checkNewEntry(Client *client, RequestedId request, size_t first_field) {
    if (first_field >= client->argc || (client->argc - first_field) % 2 != 0) {
        replyArityError(client);
        return false;
    }
    if (request.has_seq && streamIdIsZero(request.id)) {
        replyError(client, "ERR The ID specified in XADD must be greater than 0-0");
        return false;
    }
    if (!streamEntryFits(&client->argv[first_field], (client->argc - first_field) / 2)) {
        replyError(client, "ERR Elements are too large to be stored");
        return false;
    }
    return true;
}

/* Where an approximate trim stops depends on the node layout, so the log gets the length that it left. */
static void propagateAdd(Client *client, const Stream *stream, Slice id, bool has_trimmed,
                         size_t first_field) {
    enum {
        WORDS_BEFORE_FIELDS = 5,
        FEW_WORDS = 32
    };
    size_t field_words = client->argc - first_field;
    size_t most_words = WORDS_BEFORE_FIELDS + field_words;
    Slice few[FEW_WORDS];
    Slice *argv = most_words <= FEW_WORDS ? few : memAlloc(most_words * sizeof(Slice));
    char length[INT64_TEXT_SIZE];
    size_t argc = 0;
    argv[argc++] = SLICE("XADD");
    argv[argc++] = client->argv[1];
    if (has_trimmed) {
        argv[argc++] = SLICE("MAXLEN");
        argv[argc++] = (Slice){length, formatUint64(length, stream->length)};
    }
    argv[argc++] = id;
    memcpy(&argv[argc], &client->argv[first_field], field_words * sizeof(Slice));
    propagateEffect(client, argc + field_words, argv);
    if (argv != few) {
        memFree(argv);
    }
}

/* Both return whether they trimmed. With classic options, one XADD is the whole effect. */
static bool finishClassicAddition(Client *client, Stream *stream, const Addition *addition, Slice id) {
    const TrimOptions *trimming = &addition->trimming;
    bool has_trimmed = trimming->has_threshold && streamTrim(stream, &trimming->trim) > 0;
    if (!addition->request.has_seq || trimming->trim.whole_nodes_only ||
        trimming->references != REFERENCES_UNSTATED) {
        propagateAdd(client, stream, id, has_trimmed, addition->first_field);
    }
    return has_trimmed;
}

/* The trim comes last, since Redis records a request only while its entry is there. */
static bool finishAdditionInSteps(Client *client, Stream *stream, const Addition *addition, Slice id) {
    propagateAdd(client, stream, id, false, addition->first_field);
    if (requestIsNamed(&addition->name)) {
        rememberRequest(client, stream, &addition->name, stream->last_id);
    }
    return addition->trimming.has_threshold && trimAndPropagate(client, stream, &addition->trimming) > 0;
}

static void addEntry(Client *client, Stream *stream, const Addition *addition, StreamId id) {
    Slice key = client->argv[1];
    size_t first_field = addition->first_field;
    StreamNodeLimits limits = {encoding_settings.stream_node_max_bytes,
                               encoding_settings.stream_node_max_entries};
    streamAppend(stream, id, &client->argv[first_field], (client->argc - first_field) / 2, limits);
    StreamIdText room;
    Slice id_text = streamIdText(id, &room);
    bool has_trimmed = requestIsNamed(&addition->name) || addition->trimming.references > REFERENCES_KEEP
                           ? finishAdditionInSteps(client, stream, addition, id_text)
                           : finishClassicAddition(client, stream, addition, id_text);
    forgetLapsedRequests(stream);
    dbKeyChanged(client->db, key, NOTIFY_STREAM, "xadd");
    if (has_trimmed) {
        dbNotify(client->db, key, NOTIFY_STREAM, "xtrim");
    }
    replyBulk(client, id_text);
}

static void xaddCommand(Client *client) {
    Addition addition = {0};
    Stream *stream;
    if (!parseAddition(client, &addition) || !checkNewEntry(client, addition.request, addition.first_field) ||
        !lookupStreamForWrite(client, client->argv[1], &stream)) {
        return;
    }
    if (stream == NULL && addition.must_exist) {
        replyNull(client);
        return;
    }
    if (requestIsNamed(&addition.name)) {
        completeRequestName(client, addition.first_field, &addition.name);
        if (!addition.request.has_ms && answerRepeatedRequest(client, stream, &addition.name)) {
            return;
        }
    }
    StreamId id;
    if (!chooseId(client, addition.request, stream != NULL ? stream->last_id : STREAM_ID_MIN, &id)) {
        return;
    }
    if (stream == NULL) {
        stream = streamCreate();
        dbAdd(client->db, client->argv[1], objectCreate(OBJECT_STREAM, ENCODING_STREAM, stream));
    }
    addEntry(client, stream, &addition, id);
}

static bool parseTrim(Client *client, TrimOptions *options) {
    for (size_t at = 2; at < client->argc;) {
        size_t before = at;
        if (!parseTrimOption(client, &at, options)) {
            return false;
        }
        if (at == before) {
            replySyntaxError(client);
            return false;
        }
    }
    if (!options->has_threshold && options->trim.limit == 0) {
        replyError(client, "ERR syntax error, XTRIM must be called with a trimming strategy");
        return false;
    }
    return settleTrimOptions(client, options);
}

static void xtrimCommand(Client *client) {
    TrimOptions options = {0};
    Stream *stream;
    if (!parseTrim(client, &options) || !lookupStreamForWrite(client, client->argv[1], &stream)) {
        return;
    }
    uint64_t removed = stream != NULL ? trimAndPropagate(client, stream, &options) : 0;
    if (removed > 0) {
        dbKeyChanged(client->db, client->argv[1], NOTIFY_STREAM, "xtrim");
    }
    replyInteger(client, (int64_t)removed);
}

typedef struct {
    StreamId last_id;
    int64_t entries_added;   /* -1 leaves it. */
    StreamId max_deleted_id; /* 0-0 leaves it. */
} Counters;

static bool parseCounter(Client *client, size_t at, Counters *counters) {
    bool has_value = at + 1 < client->argc;
    const char *error = NULL;
    if (has_value && sliceIs(client->argv[at], "entriesadded")) {
        if (!argumentInt64(client, client->argv[at + 1], &counters->entries_added, NULL)) {
            return false;
        }
        error = counters->entries_added < 0 ? "entries_added must be positive" : NULL;
    } else if (has_value && sliceIs(client->argv[at], "maxdeletedid")) {
        if (!argumentStreamId(client, client->argv[at + 1], &counters->max_deleted_id)) {
            return false;
        }
        if (streamIdLess(counters->last_id, counters->max_deleted_id)) {
            error = "The ID specified in XSETID is smaller than the provided max_deleted_entry_id";
        }
    } else {
        error = "syntax error";
    }
    if (error != NULL) {
        replyError(client, "ERR %s", error);
    }
    return error == NULL;
}

static const char *conflictOf(const Client *client, const Stream *stream, const Counters *counters) {
    /* Redis 7.0 allows this, so its logs can hold it. */
    if (streamIdLess(counters->last_id, stream->max_deleted_id) && !isAlreadyAccepted(client)) {
        return "The ID specified in XSETID is smaller than current max_deleted_entry_id";
    }
    if (streamIdLess(counters->last_id, streamTopId(stream))) {
        return "The ID specified in XSETID is smaller than the target stream top item";
    }
    if (counters->entries_added >= 0 && (uint64_t)counters->entries_added < stream->length) {
        return "The entries_added specified in XSETID is smaller than the target stream length";
    }
    return NULL;
}

static void xsetidCommand(Client *client) {
    Slice key = client->argv[1];
    Counters counters = {.entries_added = -1};
    bool is_valid = argumentStreamId(client, client->argv[2], &counters.last_id);
    for (size_t i = 3; is_valid && i < client->argc; i += 2) {
        is_valid = parseCounter(client, i, &counters);
    }
    Stream *stream;
    if (!is_valid || !lookupStreamForWrite(client, key, &stream)) {
        return;
    }
    const char *conflict = stream == NULL ? "no such key" : conflictOf(client, stream, &counters);
    if (conflict != NULL) {
        replyError(client, "ERR %s", conflict);
        return;
    }
    if (streamIdLess(counters.last_id, stream->last_id)) {
        streamForgetQueues(stream);
    }
    stream->last_id = counters.last_id;
    if (counters.entries_added >= 0) {
        stream->entries_added = (uint64_t)counters.entries_added;
    }
    if (!streamIdIsZero(counters.max_deleted_id)) {
        stream->max_deleted_id = counters.max_deleted_id;
    }
    dbKeyChangedQuietly(client->db, key);
    dbNotify(client->db, key, NOTIFY_STREAM, "xsetid");
    replyOk(client);
}

#define TRIM_SYNTAX "<MAXLEN|MINID> [=|~] threshold [LIMIT count:integer]"

static const Command commands[] = {
    {"xadd", xaddCommand, -5, CMD_WRITE | CMD_DENYOOM | CMD_FAST, .keys = {KEY_AT(1, KEY_RW | KEY_UPDATE)},
     .since = "5.0.0",
     .syntax =
         "key [NOMKSTREAM] [KEEPREF|DELREF|ACKED] [IDMPAUTO producer|IDMP producer request] [" TRIM_SYNTAX
         "] <*|id> <field value>...",
     .summary = "Adds an entry at the end of a stream, and can trim its start.",
     .complexity = "O(log N), plus the entries trimmed", .tips = "nondeterministic_output"},
    {"xtrim", xtrimCommand, -4, CMD_WRITE, .keys = {KEY_AT(1, KEY_RW | KEY_DELETE)}, .since = "5.0.0",
     .syntax = "key " TRIM_SYNTAX " [KEEPREF|DELREF|ACKED]",
     .summary = "Removes the oldest entries of a stream.", .complexity = "O(M) for M entries removed",
     .tips = "nondeterministic_output"},
    {"xsetid", xsetidCommand, -3, CMD_WRITE | CMD_DENYOOM | CMD_FAST,
     .keys = {KEY_AT(1, KEY_RW | KEY_UPDATE)}, .since = "5.0.0",
     .syntax = "key last-id [ENTRIESADDED entries-added:integer] [MAXDELETEDID max-deleted-id]",
     .summary = "Sets the last ID and the counters of a stream.", .complexity = "O(log N)"},
};

const CommandFamily stream_write_commands = {"stream", ACL_STREAM, commands, COUNT_OF(commands)};
