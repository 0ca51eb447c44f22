/* XDEL, XDELEX and XACKDEL: removing a stream's entries by ID. */
#include "commands/stream/common.h"
#include "dispatch/command.h"
#include "net/reply.h"
#include "store/events.h"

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

typedef enum {
    OUTCOME_NOT_FOUND = -1,
    OUTCOME_DELETED = 1,
    OUTCOME_STILL_NEEDED = 2,
} Outcome;

/* An XDELEX or XACKDEL. */
typedef struct {
    Stream *stream;
    StreamGroup *group; /* NULL for XDELEX. */
    ReferencePolicy references;
    IdArguments arguments;
    StreamId delivered_to_all;
    Buffer acknowledged;
    Buffer removed; /* The IDs that nothing held back, whether or not the stream still had them. */
    Buffer deleted; /* Those that it had. */
} Deletion;

static bool parseDeletion(Client *client, size_t at, Deletion *deletion) {
    while (at < client->argc) {
        if (at + 1 < client->argc && sliceIs(client->argv[at], "ids")) {
            if (!parseIdArguments(client, &at, &deletion->arguments, INT64_MAX,
                                  "ERR Number of IDs must be a positive integer",
                                  "ERR The `numids` parameter must match the number of arguments")) {
                return false;
            }
        } else if (!parseReferencePolicy(client->argv[at++], &deletion->references)) {
            replySyntaxError(client);
            return false;
        }
    }
    return true;
}

static Outcome deleteId(Deletion *deletion, StreamId id) {
    if (deletion->group != NULL) {
        if (!streamPendingRemove(deletion->group, id)) {
            return OUTCOME_NOT_FOUND;
        }
        streamIdsAdd(&deletion->acknowledged, id);
    }
    if (deletion->references == REFERENCES_RESPECT &&
        (streamIdLess(deletion->delivered_to_all, id) || streamIsPendingAnywhere(deletion->stream, id))) {
        return OUTCOME_STILL_NEEDED;
    }
    streamIdsAdd(&deletion->removed, id);
    if (streamDelete(deletion->stream, id)) {
        streamIdsAdd(&deletion->deleted, id);
        return OUTCOME_DELETED;
    }
    return deletion->group != NULL ? OUTCOME_DELETED : OUTCOME_NOT_FOUND;
}

static void deleteIds(Client *client, Deletion *deletion, const Buffer *ids) {
    Slice key = client->argv[1];
    deletion->delivered_to_all = streamDeliveredToAll(deletion->stream);
    replyArray(client, streamIdsCount(ids));
    for (size_t i = 0; i < streamIdsCount(ids); i++) {
        replyInteger(client, deleteId(deletion, streamIdsAt(ids, i)));
    }
    StreamWriter effects = streamEffectWriter(client, key);
    streamWriteRemovals(&effects, deletion->group, &deletion->acknowledged);
    bool has_dropped = deletion->references == REFERENCES_DELETE &&
                       dropReferences(client, deletion->stream, &deletion->removed);
    streamWriteRemovals(&effects, NULL, &deletion->deleted);
    if (deletion->deleted.length > 0) {
        dbKeyChanged(client->db, key, NOTIFY_STREAM, "xdel");
    } else if (has_dropped || deletion->acknowledged.length > 0) {
        dbKeyChangedQuietly(client->db, key);
    }
    bufferFree(&deletion->acknowledged);
    bufferFree(&deletion->removed);
    bufferFree(&deletion->deleted);
}

static void deleteWithOptions(Client *client, bool has_group) {
    Deletion deletion = {0};
    if (!lookupStreamForWrite(client, client->argv[1], &deletion.stream) ||
        !parseDeletion(client, has_group ? 3 : 2, &deletion)) {
        return;
    }
    if (has_group && deletion.stream != NULL) {
        deletion.group = streamGroupFind(deletion.stream, client->argv[2]);
    }
    if (deletion.stream == NULL || (has_group && deletion.group == NULL)) {
        replyArray(client, deletion.arguments.count);
        for (size_t i = 0; i < deletion.arguments.count; i++) {
            replyInteger(client, OUTCOME_NOT_FOUND);
        }
        return;
    }
    Buffer ids = {0};
    if (collectIdArguments(client, deletion.arguments, &ids)) {
        deleteIds(client, &deletion, &ids);
    }
    bufferFree(&ids);
}

static void xdelexCommand(Client *client) {
    deleteWithOptions(client, false);
}

static void xackdelCommand(Client *client) {
    deleteWithOptions(client, true);
}

static const Command commands[] = {
    {"xdel", xdelCommand, -3, CMD_WRITE | CMD_FAST, .keys = {KEY_AT(1, KEY_RW | KEY_DELETE)},
     .since = "5.0.0", .syntax = "key id...", .summary = "Removes entries from a stream by ID.",
     .complexity = "O(log N) for each ID"},
    {"xdelex", xdelexCommand, -5, CMD_WRITE | CMD_FAST, .keys = {KEY_AT(1, KEY_RW | KEY_DELETE)},
     .since = "8.2.0", .syntax = "key [KEEPREF|DELREF|ACKED] IDS numids:integer id...",
     .summary = "Removes entries by ID, with a choice about the groups that still need them.",
     .complexity = "O(G log N) for each ID, with G groups"},
    {"xackdel", xackdelCommand, -6, CMD_WRITE | CMD_FAST,
     .keys = {KEY_AT(1, KEY_RW | KEY_UPDATE | KEY_DELETE)}, .since = "8.2.0",
     .syntax = "key group [KEEPREF|DELREF|ACKED] IDS numids:integer id...",
     .summary = "Marks pending entries of a group as done, and removes them from the stream.",
     .complexity = "O(G log N) for each ID, with G groups"},
};

const CommandFamily stream_delete_commands = {"stream", ACL_STREAM, commands, COUNT_OF(commands)};
