/* For each key of each database, the clients that take an interest in it, in order of arrival. */
#pragma once

#include "net/client.h"

typedef struct KeyQueue {
    LinkList members;
    Link ready_link;
    size_t deletion_waiters; /* these two are for blocking */
    Db *db;
    size_t key_length;
    char key[];
} KeyQueue;

typedef struct KeyMember {
    Link link;
    KeyQueue *queue;
    Client *client;
} KeyMember;

/* Zeroed is empty. */
typedef struct KeyQueues {
    Hashtable *by_db;
    size_t count;
} KeyQueues;

static inline Slice keyQueueKey(const KeyQueue *queue) {
    return (Slice){queue->key, queue->key_length};
}

static inline KeyMember *keyMemberAt(Link *link) {
    return LINK_OWNER(link, KeyMember, link);
}

KeyQueue *keyQueueFind(const KeyQueues *queues, const Db *db, Slice key);

/* A queue exists while it has members. The client is charged for its place. */
void keyQueueJoin(KeyQueues *queues, Db *db, Slice key, KeyMember *member, Client *client);
void keyQueueLeave(KeyQueues *queues, KeyMember *member);

/* Over the queues of one database; there must be some queue. */
HashtableIterator keyQueuesIterate(const KeyQueues *queues, const Db *db);
