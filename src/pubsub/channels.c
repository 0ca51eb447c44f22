#include "pubsub/channels.h"

#include "alloc/alloc.h"
#include "glob/glob.h"
#include "net/client_memory.h"
#include "pubsub/push.h"
#include "resp/encode.h"

/* A channel or pattern. It exists for as long as it has a subscriber. */
typedef struct {
    LinkList subscriptions;
    Link link; /* In its kind's TopicSet. */
    size_t name_length;
    char name[];
} Topic;

typedef struct {
    Client *client;
    Topic *topic;
    Link topic_link;
    Link client_link;
} Subscription;

/* Things that can be found by name and walked in order of arrival. */
typedef struct {
    Hashtable by_name;
    LinkList in_order;
} TopicSet;

/* A client has this for as long as it has a subscription. */
typedef struct Subscriptions {
    TopicSet kinds[TOPIC_KIND_COUNT]; /* Of Subscription. */
    size_t count;
} Subscriptions;

static TopicSet topics[TOPIC_KIND_COUNT]; /* Of Topic. */

static Slice topicName(const void *entry) {
    const Topic *topic = entry;
    return (Slice){topic->name, topic->name_length};
}

static Slice subscriptionName(const void *entry) {
    const Subscription *subscription = entry;
    return topicName(subscription->topic);
}

static Topic *findOrCreateTopic(TopicKind kind, Slice name) {
    Topic *topic = hashtableFind(&topics[kind].by_name, name);
    if (topic == NULL) {
        topic = memAllocZeroed(sizeof(Topic) + name.length);
        topic->name_length = name.length;
        memcpy(topic->name, name.data, name.length);
        hashtableAdd(&topics[kind].by_name, topic);
        linkAppend(&topics[kind].in_order, &topic->link);
    }
    return topic;
}

/* Each subscriber is charged as if it were the topic's only one. */
static size_t chargeFor(Slice name) {
    return sizeof(Subscription) + sizeof(Topic) + name.length + (size_t)2 * TABLE_ENTRY_CHARGE;
}

static void beginSubscriptions(Client *client) {
    clientHold(client, sizeof(Subscriptions));
    client->subscriptions = memAllocZeroed(sizeof(Subscriptions));
    for (size_t kind = 0; kind < TOPIC_KIND_COUNT; kind++) {
        hashtableInit(&client->subscriptions->kinds[kind].by_name, subscriptionName);
    }
    client->flags |= CLIENT_SUBSCRIBED;
}

static void endSubscriptions(Client *client) {
    for (size_t kind = 0; kind < TOPIC_KIND_COUNT; kind++) {
        hashtableClear(&client->subscriptions->kinds[kind].by_name, NULL);
    }
    memFree(client->subscriptions);
    clientRelease(client, sizeof(Subscriptions));
    client->subscriptions = NULL;
    client->flags &= ~(unsigned)CLIENT_SUBSCRIBED;
}

void pubsubSubscribe(Client *client, TopicKind kind, Slice name) {
    if (client->subscriptions == NULL) {
        beginSubscriptions(client);
    }
    TopicSet *own = &client->subscriptions->kinds[kind];
    if (hashtableFind(&own->by_name, name) != NULL) {
        return;
    }
    Subscription *subscription = memAlloc(sizeof(Subscription));
    *subscription = (Subscription){.client = client, .topic = findOrCreateTopic(kind, name)};
    linkAppend(&subscription->topic->subscriptions, &subscription->topic_link);
    linkAppend(&own->in_order, &subscription->client_link);
    hashtableAdd(&own->by_name, subscription);
    client->subscriptions->count++;
    clientHold(client, chargeFor(name));
}

void pubsubUnsubscribe(Client *client, TopicKind kind, Slice name) {
    Subscriptions *all = client->subscriptions;
    Subscription *subscription = all != NULL ? hashtableRemove(&all->kinds[kind].by_name, name) : NULL;
    if (subscription == NULL) {
        return;
    }
    Topic *topic = subscription->topic;
    linkRemove(&topic->subscriptions, &subscription->topic_link);
    linkRemove(&all->kinds[kind].in_order, &subscription->client_link);
    memFree(subscription);
    clientRelease(client, chargeFor(name));
    if (--all->count == 0) {
        endSubscriptions(client);
    }
    if (topic->subscriptions.count == 0) {
        hashtableRemove(&topics[kind].by_name, name);
        linkRemove(&topics[kind].in_order, &topic->link);
        memFree(topic);
    }
}

size_t pubsubSubscriptionCount(const Client *client, TopicKind kind) {
    return client->subscriptions != NULL ? client->subscriptions->kinds[kind].in_order.count : 0;
}

bool pubsubEverySubscription(const Client *client,
                             bool (*test)(const Client *client, Slice name, bool is_pattern)) {
    for (size_t kind = 0; client->subscriptions != NULL && kind < TOPIC_KIND_COUNT; kind++) {
        for (Link *link = client->subscriptions->kinds[kind].in_order.first; link != NULL;
             link = link->next) {
            if (!test(client, subscriptionName(LINK_OWNER(link, Subscription, client_link)),
                      kind == TOPIC_PATTERN)) {
                return false;
            }
        }
    }
    return true;
}

Slice pubsubOldestSubscription(const Client *client, TopicKind kind) {
    Link *first = client->subscriptions->kinds[kind].in_order.first;
    return subscriptionName(LINK_OWNER(first, Subscription, client_link));
}

static void unsubscribeFromEverything(Client *client) {
    for (TopicKind kind = TOPIC_CHANNEL; kind < TOPIC_KIND_COUNT; kind++) {
        while (pubsubSubscriptionCount(client, kind) > 0) {
            pubsubUnsubscribe(client, kind, pubsubOldestSubscription(client, kind));
        }
    }
}

void pubsubInit(void) {
    for (size_t kind = 0; kind < TOPIC_KIND_COUNT; kind++) {
        hashtableInit(&topics[kind].by_name, topicName);
    }
    clientAddListener(
        (ClientListener){.reset = unsubscribeFromEverything, .closing = unsubscribeFromEverything});
}

size_t pubsubTopicCount(TopicKind kind) {
    return topics[kind].in_order.count;
}

void pubsubVisitTopics(TopicKind kind, TopicVisitor *visit, void *context) {
    for (Link *link = topics[kind].in_order.first; link != NULL; link = link->next) {
        visit(topicName(LINK_OWNER(link, Topic, link)), context);
    }
}

size_t pubsubSubscriberCount(TopicKind kind, Slice name) {
    const Topic *topic = hashtableFind(&topics[kind].by_name, name);
    return topic != NULL ? topic->subscriptions.count : 0;
}

static bool hasOpenSubscriber(const Topic *topic) {
    const Link *link = topic->subscriptions.first;
    while (link != NULL && clientIsClosing(LINK_OWNER(link, Subscription, topic_link)->client)) {
        link = link->next;
    }
    return link != NULL;
}

/* The message is encoded once, and each subscriber costs one copy of it. */
static size_t deliver(const Topic *topic, TopicKind kind, Slice channel, Slice message) {
    static const char *const labels[TOPIC_KIND_COUNT] = {"message", "pmessage", "smessage"};
    if (!hasOpenSubscriber(topic)) {
        return topic->subscriptions.count;
    }
    Buffer *push = pushBegin(labels[kind], kind == TOPIC_PATTERN ? 3 : 2);
    if (kind == TOPIC_PATTERN) {
        respAppendBulk(push, topicName(topic));
    }
    respAppendBulk(push, channel);
    respAppendBulk(push, message);
    /* Sentinels must hear each other above all when writes are stuck. */
    bool is_greeting = sliceEquals(channel, SLICE("__sentinel__:hello"));
    for (Link *link = topic->subscriptions.first; link != NULL; link = link->next) {
        (is_greeting ? pushSendAtOnce : pushSend)(push, LINK_OWNER(link, Subscription, topic_link)->client);
    }
    pushEnd(push);
    return topic->subscriptions.count;
}

size_t pubsubPublish(TopicKind kind, Slice channel, Slice message) {
    const Topic *topic = hashtableFind(&topics[kind].by_name, channel);
    size_t deliveries = topic != NULL ? deliver(topic, kind, channel, message) : 0;
    Link *link = kind == TOPIC_CHANNEL ? topics[TOPIC_PATTERN].in_order.first : NULL;
    for (; link != NULL; link = link->next) {
        const Topic *pattern = LINK_OWNER(link, Topic, link);
        if (globMatch(topicName(pattern), channel, false)) {
            deliveries += deliver(pattern, TOPIC_PATTERN, channel, message);
        }
    }
    return deliveries;
}
