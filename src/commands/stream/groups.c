/* XGROUP: the life of consumer groups and their consumers. */
#include "commands/arguments.h"
#include "commands/stream/common.h"
#include "dispatch/command.h"
#include "net/reply.h"
#include "os/clock.h"
#include "store/events.h"

enum {
    KEY_ARGUMENT = 2,
    GROUP_ARGUMENT = 3,
    ID_ARGUMENT = 4,
    CONSUMER_ARGUMENT = 4,
    FIRST_OPTION = 5
};

typedef struct {
    int64_t entries_read;
    bool makes_stream;
} GroupOptions;

static bool parseGroupOptions(Client *client, bool is_create, GroupOptions *options) {
    *options = (GroupOptions){.entries_read = STREAM_COUNT_UNKNOWN};
    for (size_t i = FIRST_OPTION; i < client->argc; i++) {
        if (is_create && sliceIs(client->argv[i], "mkstream")) {
            options->makes_stream = true;
            continue;
        }
        if (i + 1 == client->argc || !sliceIs(client->argv[i], "entriesread")) {
            replySubcommandSyntaxError(client);
            return false;
        }
        if (!argumentInt64(client, client->argv[++i], &options->entries_read, NULL)) {
            return false;
        }
        if (options->entries_read < STREAM_COUNT_UNKNOWN) {
            replyError(client, "ERR value for ENTRIESREAD must be positive or -1");
            return false;
        }
    }
    return true;
}

static bool checkOptionCount(Client *client, size_t most_words) {
    if (client->argc > FIRST_OPTION + most_words) {
        replySubcommandSyntaxError(client);
        return false;
    }
    return true;
}

static bool lookupGroupKey(Client *client, bool may_be_missing, Stream **stream) {
    if (!lookupStreamForWrite(client, client->argv[KEY_ARGUMENT], stream)) {
        return false;
    }
    if (*stream == NULL && !may_be_missing) {
        replyError(client,
                   "ERR The XGROUP subcommand requires the key to exist. Note that for CREATE you may "
                   "want to use the MKSTREAM option to create an empty stream automatically.");
        return false;
    }
    return true;
}

static StreamGroup *lookupGroup(Client *client, Stream **stream) {
    if (!lookupGroupKey(client, false, stream)) {
        return NULL;
    }
    return requireGroup(client, client->argv[KEY_ARGUMENT], *stream, client->argv[GROUP_ARGUMENT]);
}

static void announce(Client *client, const char *event) {
    dbKeyChangedQuietly(client->db, client->argv[KEY_ARGUMENT]);
    dbNotify(client->db, client->argv[KEY_ARGUMENT], NOTIFY_STREAM, event);
}

static void xgroupCreateCommand(Client *client) {
    Slice key = client->argv[KEY_ARGUMENT];
    GroupOptions options;
    Stream *stream;
    if (!parseGroupOptions(client, true, &options) ||
        !lookupGroupKey(client, options.makes_stream, &stream) || !checkOptionCount(client, 3)) {
        return;
    }
    StreamId id = stream != NULL ? stream->last_id : STREAM_ID_MIN;
    if (!sliceIs(client->argv[ID_ARGUMENT], "$") &&
        !argumentStreamId(client, client->argv[ID_ARGUMENT], &id)) {
        return;
    }
    if (stream == NULL) {
        stream = streamCreate();
        dbAdd(client->db, key, objectCreate(OBJECT_STREAM, ENCODING_STREAM, stream));
        dbKeyChanged(client->db, key, NOTIFY_STREAM, NULL);
    }
    if (streamGroupCreate(stream, client->argv[GROUP_ARGUMENT], id, options.entries_read) == NULL) {
        replyError(client, "BUSYGROUP Consumer Group name already exists");
        return;
    }
    announce(client, "xgroup-create");
    replyOk(client);
}

static void xgroupSetidCommand(Client *client) {
    GroupOptions options;
    if (!parseGroupOptions(client, false, &options)) {
        return;
    }
    Stream *stream;
    StreamGroup *group = lookupGroup(client, &stream);
    if (group == NULL || !checkOptionCount(client, 2)) {
        return;
    }
    Slice id_text = client->argv[ID_ARGUMENT];
    StreamId id = stream->last_id;
    if (!sliceIs(id_text, "$") && !argumentStreamPosition(client, id_text, &id)) {
        return;
    }
    group->last_id = id;
    group->entries_read = options.entries_read;
    announce(client, "xgroup-setid");
    dbWakeWaiters(client->db, client->argv[KEY_ARGUMENT]);
    replyOk(client);
}

static void xgroupDestroyCommand(Client *client) {
    Stream *stream;
    if (!lookupGroupKey(client, false, &stream)) {
        return;
    }
    StreamGroup *group = streamGroupFind(stream, client->argv[GROUP_ARGUMENT]);
    replyInteger(client, group != NULL);
    if (group != NULL) {
        streamGroupDestroy(stream, group);
        announce(client, "xgroup-destroy");
        dbWakeWaiters(client->db, client->argv[KEY_ARGUMENT]);
    }
}

static void xgroupCreateconsumerCommand(Client *client) {
    Stream *stream;
    StreamGroup *group = lookupGroup(client, &stream);
    if (group == NULL) {
        return;
    }
    bool is_new = streamConsumerCreate(group, client->argv[CONSUMER_ARGUMENT], clockNow()) != NULL;
    if (is_new) {
        announce(client, "xgroup-createconsumer");
    }
    replyInteger(client, is_new);
}

static void xgroupDelconsumerCommand(Client *client) {
    Stream *stream;
    StreamGroup *group = lookupGroup(client, &stream);
    if (group == NULL) {
        return;
    }
    StreamConsumer *consumer = streamConsumerFind(group, client->argv[CONSUMER_ARGUMENT]);
    replyInteger(client, consumer != NULL ? (int64_t)consumer->pending.count : 0);
    if (consumer != NULL) {
        streamConsumerDestroy(group, consumer);
        announce(client, "xgroup-delconsumer");
    }
}

static const Command commands[] = {
    {"xgroup", NULL, -2, .since = "5.0.0", .summary = "Manages the consumer groups of a stream."},
    {"xgroup|create", xgroupCreateCommand, -5, CMD_WRITE | CMD_DENYOOM,
     .keys = {KEY_AT(2, KEY_RW | KEY_INSERT)}, .since = "5.0.0",
     .syntax = "key group <id|$> [MKSTREAM] [ENTRIESREAD entries-read:integer]",
     .summary = "Adds a group that will read the entries after an ID."},
    {"xgroup|setid", xgroupSetidCommand, -5, CMD_WRITE, .keys = {KEY_AT(2, KEY_RW | KEY_UPDATE)},
     .since = "5.0.0", .syntax = "key group <id|$> [ENTRIESREAD entries-read:integer]",
     .summary = "Makes a group read on from another ID."},
    {"xgroup|destroy", xgroupDestroyCommand, 4, CMD_WRITE, .keys = {KEY_AT(2, KEY_RW | KEY_DELETE)},
     .since = "5.0.0", .syntax = "key group",
     .summary = "Removes a group with its consumers and pending entries."},
    {"xgroup|createconsumer", xgroupCreateconsumerCommand, 5, CMD_WRITE | CMD_DENYOOM,
     .keys = {KEY_AT(2, KEY_RW | KEY_INSERT)}, .since = "6.2.0", .syntax = "key group consumer",
     .summary = "Adds a consumer to a group."},
    {"xgroup|delconsumer", xgroupDelconsumerCommand, 5, CMD_WRITE, .keys = {KEY_AT(2, KEY_RW | KEY_DELETE)},
     .since = "5.0.0", .syntax = "key group consumer",
     .summary = "Removes a consumer with its pending entries."},
};

const CommandFamily stream_group_commands = {"stream", ACL_STREAM, commands, COUNT_OF(commands)};
