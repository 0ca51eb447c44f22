/* Who is subscribed to what, and the delivery of messages to them. */
#pragma once

#include "net/client.h"

/* Each kind has its own names. Patterns match channels, but not shard channels. */
typedef enum {
    TOPIC_CHANNEL,
    TOPIC_PATTERN,
    TOPIC_SHARD,
    TOPIC_KIND_COUNT,
} TopicKind;

typedef void TopicVisitor(Slice name, void *context);

void pubsubInit(void);

/* Both do nothing if that is the state already. They keep CLIENT_SUBSCRIBED up to date. */
void pubsubSubscribe(Client *client, TopicKind kind, Slice name);
void pubsubUnsubscribe(Client *client, TopicKind kind, Slice name);

/* Whether `test` holds for all of the client's subscriptions, of every kind. */
bool pubsubEverySubscription(const Client *client,
                             bool (*test)(const Client *client, Slice name, bool is_pattern));

/* How many subscriptions of a kind the client has. */
size_t pubsubSubscriptionCount(const Client *client, TopicKind kind);
/* The name of the oldest, of which there must be one. It lasts until that subscription ends. */
Slice pubsubOldestSubscription(const Client *client, TopicKind kind);

/* The topics that have a subscriber. */
size_t pubsubTopicCount(TopicKind kind);
void pubsubVisitTopics(TopicKind kind, TopicVisitor *visit, void *context);
size_t pubsubSubscriberCount(TopicKind kind, Slice name);

/* `kind` is TOPIC_CHANNEL or TOPIC_SHARD. Returns the number of deliveries. */
size_t pubsubPublish(TopicKind kind, Slice channel, Slice message);
