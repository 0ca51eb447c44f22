/* Subscribing, publishing, and PUBSUB. */
#include "commands/arguments.h"
#include "dispatch/call.h"
#include "dispatch/command.h"
#include "dispatch/propagate.h"
#include "glob/glob.h"
#include "net/reply.h"
#include "pubsub/channels.h"
#include "pubsub/push.h"
#include "resp/encode.h"

/* The number in a confirmation: channels and patterns count together, and shard channels apart. */
static size_t confirmedCount(const Client *client, TopicKind kind) {
    if (kind == TOPIC_SHARD) {
        return pubsubSubscriptionCount(client, TOPIC_SHARD);
    }
    return pubsubSubscriptionCount(client, TOPIC_CHANNEL) + pubsubSubscriptionCount(client, TOPIC_PATTERN);
}

/* The label is the command's own name. `name` may be NULL. */
static void confirm(Client *client, const Slice *name, size_t count) {
    Buffer *push = pushBegin(client->command->name, 2);
    if (name != NULL) {
        respAppendBulk(push, *name);
    } else {
        bufferAppendText(push, client->protocol == 2 ? "$-1\r\n" : "_\r\n");
    }
    respAppendHeader(push, ':', (int64_t)count);
    pushSendAsReply(push, client);
    pushEnd(push);
}

static void subscribeTo(Client *client, TopicKind kind) {
    if (client->kind != CLIENT_NORMAL || (kind == TOPIC_SHARD && dispatchIsNested())) {
        static const char *const names[TOPIC_KIND_COUNT] = {"SUBSCRIBE", "PSUBSCRIBE", "SSUBSCRIBE"};
        replyError(client, "ERR %s isn't allowed for a DENY BLOCKING client", names[kind]);
        return;
    }
    for (size_t i = 1; i < client->argc && !clientIsClosing(client); i++) {
        pubsubSubscribe(client, kind, client->argv[i]);
        confirm(client, &client->argv[i], confirmedCount(client, kind));
    }
}

static void unsubscribeFrom(Client *client, TopicKind kind) {
    for (size_t i = 1; i < client->argc; i++) {
        pubsubUnsubscribe(client, kind, client->argv[i]);
        confirm(client, &client->argv[i], confirmedCount(client, kind));
    }
    if (client->argc > 1) {
        return;
    }
    if (pubsubSubscriptionCount(client, kind) == 0) {
        confirm(client, NULL, confirmedCount(client, kind));
    }
    while (pubsubSubscriptionCount(client, kind) > 0) {
        Slice name = pubsubOldestSubscription(client, kind);
        confirm(client, &name, confirmedCount(client, kind) - 1);
        pubsubUnsubscribe(client, kind, name);
    }
}

static void subscribeCommand(Client *client) {
    subscribeTo(client, TOPIC_CHANNEL);
}

static void psubscribeCommand(Client *client) {
    subscribeTo(client, TOPIC_PATTERN);
}

static void ssubscribeCommand(Client *client) {
    subscribeTo(client, TOPIC_SHARD);
}

static void unsubscribeCommand(Client *client) {
    unsubscribeFrom(client, TOPIC_CHANNEL);
}

static void punsubscribeCommand(Client *client) {
    unsubscribeFrom(client, TOPIC_PATTERN);
}

static void sunsubscribeCommand(Client *client) {
    unsubscribeFrom(client, TOPIC_SHARD);
}

/* Replicas have subscribers of their own. The log has no use for a message. */
static void publishTo(Client *client, TopicKind kind) {
    replyInteger(client, (int64_t)pubsubPublish(kind, client->argv[1], client->argv[2]));
    propagate(client->db->id, client->argc, client->argv, PROPAGATE_REPLICAS);
}

static void publishCommand(Client *client) {
    publishTo(client, TOPIC_CHANNEL);
}

static void spublishCommand(Client *client) {
    publishTo(client, TOPIC_SHARD);
}

typedef struct {
    Client *client;
    size_t count;
} Listing;

static void listIfMatching(Slice name, void *context) {
    Listing *listing = context;
    if (listing->client->argc == 2 || globMatch(listing->client->argv[2], name, false)) {
        replyBulk(listing->client, name);
        listing->count++;
    }
}

static void listTopics(Client *client, TopicKind kind) {
    if (client->argc > 3) {
        replySubcommandSyntaxError(client);
        return;
    }
    Listing listing = {.client = client};
    ReplyMark mark = replyMark(client);
    pubsubVisitTopics(kind, listIfMatching, &listing);
    replyArrayAt(client, mark, listing.count);
}

static void countSubscribers(Client *client, TopicKind kind) {
    replyArray(client, 2 * (client->argc - 2));
    for (size_t i = 2; i < client->argc; i++) {
        replyBulk(client, client->argv[i]);
        replyInteger(client, (int64_t)pubsubSubscriberCount(kind, client->argv[i]));
    }
}

static void pubsubChannelsCommand(Client *client) {
    listTopics(client, TOPIC_CHANNEL);
}

static void pubsubShardchannelsCommand(Client *client) {
    listTopics(client, TOPIC_SHARD);
}

static void pubsubNumsubCommand(Client *client) {
    countSubscribers(client, TOPIC_CHANNEL);
}

static void pubsubShardnumsubCommand(Client *client) {
    countSubscribers(client, TOPIC_SHARD);
}

static void pubsubNumpatCommand(Client *client) {
    replyInteger(client, (int64_t)pubsubTopicCount(TOPIC_PATTERN));
}

enum {
    QUERY_FLAGS = CMD_PUBSUB | CMD_LOADING | CMD_STALE,
    SUBSCRIBE_FLAGS = QUERY_FLAGS | CMD_NOSCRIPT | CMD_WHILE_SUBSCRIBED,
    PUBLISH_FLAGS = QUERY_FLAGS | CMD_FAST | CMD_MAY_REPLICATE,
};

static const Command commands[] = {
    {"subscribe", subscribeCommand, -2, SUBSCRIBE_FLAGS, .since = "2.0.0", .syntax = "channel...",
     .summary = "Starts receiving the messages of channels."},
    {"psubscribe", psubscribeCommand, -2, SUBSCRIBE_FLAGS, .since = "2.0.0", .syntax = "pattern:pattern...",
     .summary = "Starts receiving the messages of every channel that a pattern matches."},
    {"ssubscribe", ssubscribeCommand, -2, SUBSCRIBE_FLAGS, .keys = {KEYS_FROM(1, -1, 1, KEY_NOT_KEY)},
     .since = "7.0.0", .syntax = "shardchannel...",
     .summary = "Starts receiving the messages of shard channels."},
    {"unsubscribe", unsubscribeCommand, -1, SUBSCRIBE_FLAGS, .since = "2.0.0", .syntax = "[channel...]",
     .summary = "Leaves the named channels, or all of them."},
    {"punsubscribe", punsubscribeCommand, -1, SUBSCRIBE_FLAGS, .since = "2.0.0",
     .syntax = "[pattern:pattern...]", .summary = "Drops the named patterns, or all of them."},
    {"sunsubscribe", sunsubscribeCommand, -1, SUBSCRIBE_FLAGS, .keys = {KEYS_FROM(1, -1, 1, KEY_NOT_KEY)},
     .since = "7.0.0", .syntax = "[shardchannel...]",
     .summary = "Leaves the named shard channels, or all of them."},
    {"publish", publishCommand, 3, PUBLISH_FLAGS, .since = "2.0.0", .syntax = "channel message",
     .summary = "Sends a message to whoever is listening on a channel now.",
     .complexity = "O(R + P) for R receivers and P subscribed patterns"},
    {"spublish", spublishCommand, 3, PUBLISH_FLAGS, .keys = {KEY_AT(1, KEY_NOT_KEY)}, .since = "7.0.0",
     .syntax = "shardchannel message",
     .summary = "Sends a message to whoever is listening on a shard channel now.",
     .complexity = "O(R) for R receivers"},
    {"pubsub", NULL, -2, .since = "2.8.0", .summary = "Describes the current subscriptions."},
    {"pubsub|channels", pubsubChannelsCommand, -2, QUERY_FLAGS, .since = "2.8.0",
     .syntax = "[pattern:pattern]", .summary = "Lists the channels that have a subscriber."},
    {"pubsub|shardchannels", pubsubShardchannelsCommand, -2, QUERY_FLAGS, .since = "7.0.0",
     .syntax = "[pattern:pattern]", .summary = "Lists the shard channels that have a subscriber."},
    {"pubsub|numsub", pubsubNumsubCommand, -2, QUERY_FLAGS, .since = "2.8.0", .syntax = "[channel...]",
     .summary = "Counts the subscribers of each named channel."},
    {"pubsub|shardnumsub", pubsubShardnumsubCommand, -2, QUERY_FLAGS, .since = "7.0.0",
     .syntax = "[shardchannel...]", .summary = "Counts the subscribers of each named shard channel."},
    {"pubsub|numpat", pubsubNumpatCommand, 2, QUERY_FLAGS, .since = "2.8.0",
     .summary = "Counts the distinct patterns that have a subscriber."},
};

const CommandFamily pubsub_commands = {"pubsub", 0, commands, COUNT_OF(commands)};
