#include "commands/stream/trim.h"

#include "commands/arguments.h"
#include "config/settings/encoding.h"
#include "dispatch/propagate.h"
#include "net/reply.h"
#include "number/number.h"

/* MAXLEN or MINID at `*at`, and the one or two arguments after it. */
static bool parseThreshold(Client *client, size_t *at, TrimOptions *options) {
    if (options->has_threshold) {
        replyError(client, "ERR syntax error, MAXLEN and MINID options at the same time are not compatible");
        return false;
    }
    options->has_threshold = true;
    options->trim.by_id = sliceIs(client->argv[(*at)++], "minid");
    Slice word = client->argv[(*at)++];
    if (*at < client->argc && (sliceIs(word, "~") || sliceIs(word, "="))) {
        options->trim.whole_nodes_only = word.data[0] == '~';
        word = client->argv[(*at)++];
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

static bool parseLimit(Client *client, size_t *at, TrimOptions *options) {
    int64_t limit;
    if (!argumentInt64(client, client->argv[*at + 1], &limit, NULL)) {
        return false;
    }
    if (limit < 0) {
        replyError(client, "ERR The LIMIT argument must be >= 0.");
        return false;
    }
    options->trim.limit = (uint64_t)limit;
    options->has_limit = true;
    *at += 2;
    return true;
}

bool parseTrimOption(Client *client, size_t *at, TrimOptions *options) {
    Slice word = client->argv[*at];
    bool has_value = *at + 1 < client->argc;
    if (has_value && (sliceIs(word, "maxlen") || sliceIs(word, "minid"))) {
        return parseThreshold(client, at, options);
    }
    if (has_value && sliceIs(word, "limit")) {
        return parseLimit(client, at, options);
    }
    *at += parseReferencePolicy(word, &options->references);
    return true;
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

bool settleTrimOptions(Client *client, TrimOptions *options) {
    if (options->trim.limit != 0 && !options->has_threshold) {
        replyError(client, "ERR syntax error, LIMIT cannot be used without specifying a trimming strategy");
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

/* Where an approximate trim stops depends on the node layout, so the log gets the length that it left. */
static uint64_t trimStart(Client *client, Stream *stream, const StreamTrim *trim) {
    uint64_t removed = streamTrim(stream, trim);
    if (removed > 0) {
        char length[INT64_TEXT_SIZE];
        Slice length_text = {length, formatUint64(length, stream->length)};
        PROPAGATE_AS(client, SLICE("XTRIM"), client->argv[1], SLICE("MAXLEN"), length_text);
    }
    return removed;
}

/* Sorts the entries to remove into those at the stream's start, and those behind one that stays. */
static void chooseEntries(const Stream *stream, const TrimOptions *options, Buffer *leading, Buffer *inner) {
    const StreamTrim *trim = &options->trim;
    bool spares = options->references == REFERENCES_RESPECT;
    StreamIterator entries;
    streamIterate(&entries, stream, STREAM_ID_MIN, spares ? streamDeliveredToAll(stream) : STREAM_ID_MAX,
                  STREAM_FORWARD);
    Buffer *chosen = leading;
    for (uint64_t count = 0; (trim->limit == 0 || count < trim->limit) && streamNextEntry(&entries);) {
        StreamId id = entries.entry.id;
        if (trim->by_id ? !streamIdLess(id, trim->min_id) : stream->length - count <= trim->max_length) {
            return;
        }
        if (spares && streamIsPendingAnywhere(stream, id)) {
            chosen = inner;
        } else {
            streamIdsAdd(chosen, id);
            count++;
        }
    }
}

/* Every group has read these entries, so they must not count as deletions, which would make its lag unknown.
 * XDEL does count them, and XSETID cannot take that back to 0-0, so 0-1 stands for it. */
static void removeInnerEntries(Client *client, Stream *stream, const Buffer *ids) {
    StreamId max_deleted_id =
        streamIdIsZero(stream->max_deleted_id) ? (StreamId){0, 1} : stream->max_deleted_id;
    for (size_t i = 0; i < streamIdsCount(ids); i++) {
        streamDelete(stream, streamIdsAt(ids, i));
    }
    stream->max_deleted_id = max_deleted_id;
    StreamWriter effects = streamEffectWriter(client, client->argv[1]);
    streamWriteRemovals(&effects, NULL, ids);
    streamWriteCounters(&effects, stream);
}

uint64_t trimAndPropagate(Client *client, Stream *stream, const TrimOptions *options) {
    if (options->references <= REFERENCES_KEEP) {
        return trimStart(client, stream, &options->trim);
    }
    Buffer leading = {0};
    Buffer inner = {0};
    chooseEntries(stream, options, &leading, &inner);
    uint64_t removed =
        trimStart(client, stream, &(StreamTrim){.max_length = stream->length - streamIdsCount(&leading)});
    if (options->references == REFERENCES_DELETE) {
        dropReferences(client, stream, &leading);
    }
    if (inner.length > 0) {
        removeInnerEntries(client, stream, &inner);
        removed += streamIdsCount(&inner);
    }
    bufferFree(&leading);
    bufferFree(&inner);
    return removed;
}
