/* Commands that add and remove a stream's entries. */
#include "alloc/alloc.h"
#include "commands/arguments.h"
#include "commands/stream/common.h"
#include "config/settings/encoding.h"
#include "dispatch/command.h"
#include "dispatch/propagate.h"
#include "net/reply.h"
#include "number/number.h"
#include "os/clock.h"
#include "store/events.h"

/* What XADD and XTRIM take after the key. */
typedef struct {
    StreamTrim trim;
    bool has_threshold;
    bool has_limit;
    bool must_exist;
    size_t end; /* The first argument that is not an option. */
} TrimOptions;

typedef struct {
    StreamId id;
    bool has_ms;
    bool has_seq;
} RequestedId;

/* MAXLEN or MINID at `options->end`, and the one or two arguments after it. */
static bool parseThreshold(Client *client, TrimOptions *options) {
    if (options->has_threshold) {
        replyError(client, "ERR syntax error, MAXLEN and MINID options at the same time are not compatible");
        return false;
    }
    options->has_threshold = true;
    options->trim.by_id = sliceIs(client->argv[options->end++], "minid");
    Slice word = client->argv[options->end++];
    if (options->end < client->argc && (sliceIs(word, "~") || sliceIs(word, "="))) {
        options->trim.whole_nodes_only = word.data[0] == '~';
        word = client->argv[options->end++];
    }
    if (options->trim.by_id) {
        return argumentStreamId(client, word, &options->trim.min_id);
    }
    int64_t max_length;
    if (!argumentInt64(client, word, &max_length, NULL)) {
        return false;
    }
    if (max_length < 0) {
        replyError(client, "ERR The MAXLEN argument must be >= 0.");
        return false;
    }
    options->trim.max_length = (uint64_t)max_length;
    return true;
}

static bool parseLimit(Client *client, TrimOptions *options) {
    int64_t limit;
    if (!argumentInt64(client, client->argv[options->end + 1], &limit, NULL)) {
        return false;
    }
    if (limit < 0) {
        replyError(client, "ERR The LIMIT argument must be >= 0.");
        return false;
    }
    options->trim.limit = (uint64_t)limit;
    options->has_limit = true;
    options->end += 2;
    return true;
}

static bool parseTrimOptions(Client *client, bool is_xadd, TrimOptions *options) {
    *options = (TrimOptions){.end = 2};
    bool is_valid = true;
    while (is_valid && options->end < client->argc) {
        Slice word = client->argv[options->end];
        bool has_value = options->end + 1 < client->argc;
        if (has_value && (sliceIs(word, "maxlen") || sliceIs(word, "minid"))) {
            is_valid = parseThreshold(client, options);
        } else if (has_value && sliceIs(word, "limit")) {
            is_valid = parseLimit(client, options);
        } else if (is_xadd && sliceIs(word, "nomkstream")) {
            options->must_exist = true;
            options->end++;
        } else {
            break;
        }
    }
    return is_valid;
}

/* Keeps an approximate trim to the work of about a hundred nodes. */
static uint64_t defaultTrimLimit(void) {
    enum {
        NODES = 100,
        USUAL_NODE_ENTRIES = 100,
        MOST_NODE_ENTRIES = 10000
    };
    size_t entries = encoding_settings.stream_node_max_entries;
    if (entries == 0) {
        entries = USUAL_NODE_ENTRIES;
    }
    return NODES * (entries < MOST_NODE_ENTRIES ? entries : MOST_NODE_ENTRIES);
}

static bool settleTrimOptions(Client *client, bool is_xadd, TrimOptions *options) {
    if (options->trim.limit != 0 && !options->has_threshold) {
        replyError(client, "ERR syntax error, LIMIT cannot be used without specifying a trimming strategy");
        return false;
    }
    if (!is_xadd && !options->has_threshold) {
        replyError(client, "ERR syntax error, XTRIM must be called with a trimming strategy");
        return false;
    }
    if (isAlreadyAccepted(client)) {
        /* Redis logs an approximate trim as an exact one, and leaves its LIMIT in. */
        options->trim.limit = 0;
    } else if (options->has_limit && !options->trim.whole_nodes_only) {
        replyError(client, "ERR syntax error, LIMIT cannot be used without the special ~ option");
        return false;
    } else if (!options->has_limit && options->trim.whole_nodes_only) {
        options->trim.limit = defaultTrimLimit();
    }
    return true;
}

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

static void addEntry(Client *client, Stream *stream, const TrimOptions *options, RequestedId request,
                     StreamId id) {
    Slice key = client->argv[1];
    size_t first_field = options->end + 1;
    StreamNodeLimits limits = {encoding_settings.stream_node_max_bytes,
                               encoding_settings.stream_node_max_entries};
    streamAppend(stream, id, &client->argv[first_field], (client->argc - first_field) / 2, limits);
    bool has_trimmed = options->has_threshold && streamTrim(stream, &options->trim) > 0;
    dbKeyChanged(client->db, key, NOTIFY_STREAM, "xadd");
    if (has_trimmed) {
        dbNotify(client->db, key, NOTIFY_STREAM, "xtrim");
    }
    StreamIdText room;
    Slice id_text = streamIdText(id, &room);
    if (!request.has_seq || options->trim.whole_nodes_only) {
        propagateAdd(client, stream, id_text, has_trimmed, first_field);
    }
    replyBulk(client, id_text);
}

static void xaddCommand(Client *client) {
    TrimOptions options;
    RequestedId request = {0};
    Stream *stream;
    if (!parseTrimOptions(client, true, &options) ||
        (options.end < client->argc && !parseRequestedId(client, client->argv[options.end], &request)) ||
        !settleTrimOptions(client, true, &options) || !checkNewEntry(client, request, options.end + 1) ||
        !lookupStreamForWrite(client, client->argv[1], &stream)) {
        return;
    }
    if (stream == NULL && options.must_exist) {
        replyNull(client);
        return;
    }
    StreamId id;
    if (!chooseId(client, request, stream != NULL ? stream->last_id : STREAM_ID_MIN, &id)) {
        return;
    }
    if (stream == NULL) {
        stream = streamCreate();
        dbAdd(client->db, client->argv[1], objectCreate(OBJECT_STREAM, ENCODING_STREAM, stream));
    }
    addEntry(client, stream, &options, request, id);
}

static void xtrimCommand(Client *client) {
    Slice key = client->argv[1];
    TrimOptions options;
    Stream *stream;
    if (!parseTrimOptions(client, false, &options)) {
        return;
    }
    if (options.end < client->argc) {
        replySyntaxError(client);
        return;
    }
    if (!settleTrimOptions(client, false, &options) || !lookupStreamForWrite(client, key, &stream)) {
        return;
    }
    uint64_t removed = stream != NULL ? streamTrim(stream, &options.trim) : 0;
    if (removed > 0) {
        dbKeyChanged(client->db, key, NOTIFY_STREAM, "xtrim");
        char length[INT64_TEXT_SIZE];
        Slice length_text = {length, formatUint64(length, stream->length)};
        PROPAGATE_AS(client, SLICE("XTRIM"), key, SLICE("MAXLEN"), length_text);
    }
    replyInteger(client, (int64_t)removed);
}

static void xdelCommand(Client *client) {
    Stream *stream;
    if (!lookupStreamForWrite(client, client->argv[1], &stream) ||
        (stream != NULL && !argumentsAreStreamIds(client, 2))) {
        return;
    }
    int64_t deleted = 0;
    for (size_t i = 2; stream != NULL && i < client->argc; i++) {
        StreamId id;
        deleted += parseStreamId(client->argv[i], 0, &id) && streamDelete(stream, id);
    }
    if (deleted > 0) {
        dbKeyChanged(client->db, client->argv[1], NOTIFY_STREAM, "xdel");
    }
    replyInteger(client, deleted);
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
     .since = "5.0.0", .syntax = "key [NOMKSTREAM] [" TRIM_SYNTAX "] <*|id> <field value>...",
     .summary = "Adds an entry at the end of a stream, and can trim its start.",
     .complexity = "O(log N), plus the entries trimmed", .tips = "nondeterministic_output"},
    {"xtrim", xtrimCommand, -4, CMD_WRITE, .keys = {KEY_AT(1, KEY_RW | KEY_DELETE)}, .since = "5.0.0",
     .syntax = "key " TRIM_SYNTAX, .summary = "Removes the oldest entries of a stream.",
     .complexity = "O(M) for M entries removed", .tips = "nondeterministic_output"},
    {"xdel", xdelCommand, -3, CMD_WRITE | CMD_FAST, .keys = {KEY_AT(1, KEY_RW | KEY_DELETE)},
     .since = "5.0.0", .syntax = "key id...", .summary = "Removes entries from a stream by ID.",
     .complexity = "O(log N) for each ID"},
    {"xsetid", xsetidCommand, -3, CMD_WRITE | CMD_DENYOOM | CMD_FAST,
     .keys = {KEY_AT(1, KEY_RW | KEY_UPDATE)}, .since = "5.0.0",
     .syntax = "key last-id [ENTRIESADDED entries-added:integer] [MAXDELETEDID max-deleted-id]",
     .summary = "Sets the last ID and the counters of a stream.", .complexity = "O(log N)"},
};

const CommandFamily stream_write_commands = {"stream", ACL_STREAM, commands, COUNT_OF(commands)};
