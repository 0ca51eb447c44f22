/* XINFO: descriptions of a stream, its groups and their consumers. */
#include "commands/arguments.h"
#include "commands/stream/common.h"
#include "dispatch/command.h"
#include "net/reply.h"
#include "os/clock.h"

enum {
    DEFAULT_FULL_COUNT = 10
};

static void replyIdField(Client *client, const char *name, StreamId id) {
    replyBulkText(client, name);
    replyStreamId(client, id);
}

static void replyOptionalField(Client *client, const char *name, bool is_known, int64_t value) {
    replyBulkText(client, name);
    if (is_known) {
        replyInteger(client, value);
    } else {
        replyNull(client);
    }
}

static void replyNameField(Client *client, const NameNode *node) {
    replyBulkText(client, "name");
    replyBulk(client, node->name);
}

enum {
    PROGRESS_FIELDS = 3
};

static void replyProgressFields(Client *client, const Stream *stream, const StreamGroup *group) {
    int64_t lag = 0;
    bool is_lag_known = streamGroupLag(stream, group, &lag);
    replyIdField(client, "last-delivered-id", group->last_id);
    replyOptionalField(client, "entries-read", group->entries_read != STREAM_COUNT_UNKNOWN,
                       group->entries_read);
    replyOptionalField(client, "lag", is_lag_known, lag);
}

static void replyIdempotenceFields(Client *client, Idempotence *memory) {
    idempotenceTidy(memory, clockNow(), SIZE_MAX);
    replyIntegerField(client, "idmp-duration", (int64_t)memory->duration_s);
    replyIntegerField(client, "idmp-maxsize", (int64_t)memory->max_size);
    replyIntegerField(client, "pids-tracked", (int64_t)memory->producers.count);
    replyIntegerField(client, "iids-tracked", (int64_t)memory->records.count);
    replyIntegerField(client, "iids-added", (int64_t)memory->added);
    replyIntegerField(client, "iids-duplicates", (int64_t)memory->duplicates);
}

/* Begins the reply's map. Some clients refuse a field that they do not know, so a stream has those of a
 * feature only while it uses that feature. */
static void replyCounterFields(Client *client, const Stream *stream, size_t later_fields) {
    enum {
        COUNTER_FIELDS = 7,
        IDEMPOTENCE_FIELDS = 6
    };
    replyMap(client, COUNTER_FIELDS + (stream->idempotence != NULL ? IDEMPOTENCE_FIELDS : 0) + later_fields);
    replyIntegerField(client, "length", (int64_t)stream->length);
    /* Tools expect these names, though the index is a B+tree. */
    replyIntegerField(client, "radix-tree-keys", (int64_t)stream->nodes.count);
    replyIntegerField(client, "radix-tree-nodes", (int64_t)stream->nodes.page_count);
    replyIdField(client, "last-generated-id", stream->last_id);
    replyIdField(client, "max-deleted-entry-id", stream->max_deleted_id);
    replyIntegerField(client, "entries-added", (int64_t)stream->entries_added);
    replyIdField(client, "recorded-first-entry-id", stream->first_id);
    if (stream->idempotence != NULL) {
        replyIdempotenceFields(client, stream->idempotence);
    }
}

static void replyEdgeField(Client *client, const char *name, const Stream *stream,
                           StreamDirection direction) {
    StreamIterator entries;
    streamIterate(&entries, stream, STREAM_ID_MIN, STREAM_ID_MAX, direction);
    replyBulkText(client, name);
    if (streamNextEntry(&entries)) {
        replyStreamEntry(client, &entries);
    } else {
        replyNull(client);
    }
}

static void replyPendingField(Client *client, const IdIndex *pending, uint64_t limit, bool names_consumers) {
    size_t count = limit != 0 && limit < pending->count ? limit : pending->count;
    replyBulkText(client, "pending");
    replyArray(client, count);
    IdCursor at = idIndexFirst(pending);
    for (size_t i = 0; i < count; i++, idCursorNext(&at)) {
        const PendingEntry *entry = at.value;
        replyArray(client, names_consumers ? 4 : 3);
        replyStreamId(client, at.id);
        if (names_consumers) {
            replyOwner(client, entry);
        }
        replyInteger(client, entry->delivery_time);
        replyInteger(client, (int64_t)entry->delivery_count);
    }
}

static void replyFullGroup(Client *client, const Stream *stream, const StreamGroup *group, uint64_t limit) {
    replyMap(client, 4 + PROGRESS_FIELDS + (group->released_count > 0));
    replyNameField(client, &group->node);
    replyProgressFields(client, stream, group);
    replyIntegerField(client, "pel-count", (int64_t)group->pending.count);
    if (group->released_count > 0) {
        replyIntegerField(client, "nacked-count", (int64_t)group->released_count);
    }
    replyPendingField(client, &group->pending, limit, true);
    replyBulkText(client, "consumers");
    replyArray(client, group->consumers.count);
    const StreamConsumer *consumer = NULL;
    while ((consumer = streamConsumerNext(group, consumer)) != NULL) {
        replyMap(client, 5);
        replyNameField(client, &consumer->node);
        replyIntegerField(client, "seen-time", consumer->seen_time);
        replyIntegerField(client, "active-time", consumer->active_time);
        replyIntegerField(client, "pel-count", (int64_t)consumer->pending.count);
        replyPendingField(client, &consumer->pending, limit, false);
    }
}

static void replyFullStream(Client *client, const Stream *stream, uint64_t limit) {
    replyCounterFields(client, stream, 2);
    StreamIterator entries;
    streamIterate(&entries, stream, STREAM_ID_MIN, STREAM_ID_MAX, STREAM_FORWARD);
    replyBulkText(client, "entries");
    replyStreamEntries(client, &entries, limit);
    replyBulkText(client, "groups");
    replyArray(client, stream->groups.count);
    const StreamGroup *group = NULL;
    while ((group = streamGroupNext(stream, group)) != NULL) {
        replyFullGroup(client, stream, group, limit);
    }
}

static const Stream *requireStream(Client *client) {
    Stream *stream;
    if (lookupStreamForRead(client, client->argv[2], &stream) && stream == NULL) {
        replyError(client, "ERR no such key");
    }
    return stream;
}

static void xinfoStreamCommand(Client *client) {
    const Stream *stream = requireStream(client);
    if (stream == NULL) {
        return;
    }
    if (client->argc == 3) {
        replyCounterFields(client, stream, 3);
        replyIntegerField(client, "groups", (int64_t)stream->groups.count);
        replyEdgeField(client, "first-entry", stream, STREAM_FORWARD);
        replyEdgeField(client, "last-entry", stream, STREAM_BACKWARD);
        return;
    }
    bool has_count = client->argc == 6 && sliceIs(client->argv[4], "count");
    if (!sliceIs(client->argv[3], "full") || (client->argc != 4 && !has_count)) {
        replySubcommandSyntaxError(client);
        return;
    }
    int64_t count = DEFAULT_FULL_COUNT;
    if (!has_count || argumentInt64(client, client->argv[5], &count, NULL)) {
        replyFullStream(client, stream, count < 0 ? DEFAULT_FULL_COUNT : (uint64_t)count);
    }
}

static void xinfoGroupsCommand(Client *client) {
    const Stream *stream = requireStream(client);
    if (stream == NULL) {
        return;
    }
    replyArray(client, stream->groups.count);
    const StreamGroup *group = NULL;
    while ((group = streamGroupNext(stream, group)) != NULL) {
        replyMap(client, 3 + PROGRESS_FIELDS);
        replyNameField(client, &group->node);
        replyIntegerField(client, "consumers", (int64_t)group->consumers.count);
        replyIntegerField(client, "pending", (int64_t)group->pending.count);
        replyProgressFields(client, stream, group);
    }
}

static void xinfoConsumersCommand(Client *client) {
    const Stream *stream = requireStream(client);
    const StreamGroup *group =
        stream != NULL ? requireGroup(client, client->argv[2], stream, client->argv[3]) : NULL;
    if (group == NULL) {
        return;
    }
    replyArray(client, group->consumers.count);
    const StreamConsumer *consumer = NULL;
    while ((consumer = streamConsumerNext(group, consumer)) != NULL) {
        bool was_active = consumer->active_time != STREAM_NEVER_ACTIVE;
        replyMap(client, 4);
        replyNameField(client, &consumer->node);
        replyIntegerField(client, "pending", (int64_t)consumer->pending.count);
        replyIntegerField(client, "idle", millisecondsSince(consumer->seen_time));
        replyIntegerField(client, "inactive", was_active ? millisecondsSince(consumer->active_time) : -1);
    }
}

static const Command commands[] = {
    {"xinfo", NULL, -2, .since = "5.0.0", .summary = "Describes streams and their groups."},
    {"xinfo|stream", xinfoStreamCommand, -3, CMD_READONLY, .keys = {KEY_AT(2, KEY_RO | KEY_ACCESS)},
     .since = "5.0.0", .syntax = "key [FULL [COUNT count:integer]]",
     .summary = "Gives the counters of a stream, or with FULL its entries and groups too."},
    {"xinfo|groups", xinfoGroupsCommand, 3, CMD_READONLY, .keys = {KEY_AT(2, KEY_RO | KEY_ACCESS)},
     .since = "5.0.0", .syntax = "key", .summary = "Lists the groups of a stream and how far each has read."},
    {"xinfo|consumers", xinfoConsumersCommand, 4, CMD_READONLY, .keys = {KEY_AT(2, KEY_RO | KEY_ACCESS)},
     .since = "5.0.0", .syntax = "key group", .summary = "Lists the consumers of a group.",
     .tips = "nondeterministic_output"},
};

const CommandFamily stream_info_commands = {"stream", ACL_STREAM, commands, COUNT_OF(commands)};
