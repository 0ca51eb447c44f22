#include "dispatch/key_queue.h"

#include "alloc/alloc.h"
#include "net/client_memory.h"

static Slice keyOf(const void *entry) {
    return keyQueueKey(entry);
}

KeyQueue *keyQueueFind(const KeyQueues *queues, const Db *db, Slice key) {
    return queues->count > 0 ? hashtableFind(&queues->by_db[db->id], key) : NULL;
}

static KeyQueue *createQueue(KeyQueues *queues, Db *db, Slice key) {
    if (queues->by_db == NULL) {
        queues->by_db = memAlloc((size_t)dbCount() * sizeof(Hashtable));
        for (int id = 0; id < dbCount(); id++) {
            hashtableInit(&queues->by_db[id], keyOf);
        }
    }
    KeyQueue *queue = memAlloc(sizeof *queue + key.length);
    *queue = (KeyQueue){.db = db, .key_length = key.length};
    memcpy(queue->key, key.data, key.length);
    hashtableAdd(&queues->by_db[db->id], queue);
    queues->count++;
    return queue;
}

/* Each member is charged as if it were alone. */
static size_t chargeFor(const KeyQueue *queue) {
    return sizeof(KeyMember) + sizeof *queue + queue->key_length + TABLE_ENTRY_CHARGE;
}

void keyQueueJoin(KeyQueues *queues, Db *db, Slice key, KeyMember *member, Client *client) {
    KeyQueue *queue = keyQueueFind(queues, db, key);
    *member = (KeyMember){.queue = queue != NULL ? queue : createQueue(queues, db, key), .client = client};
    linkAppend(&member->queue->members, &member->link);
    clientHold(client, chargeFor(member->queue));
}

void keyQueueLeave(KeyQueues *queues, KeyMember *member) {
    KeyQueue *queue = member->queue;
    clientRelease(member->client, chargeFor(queue));
    linkRemove(&queue->members, &member->link);
    if (queue->members.count == 0) {
        hashtableRemove(&queues->by_db[queue->db->id], keyQueueKey(queue));
        queues->count--;
        memFree(queue);
    }
}

HashtableIterator keyQueuesIterate(const KeyQueues *queues, const Db *db) {
    return hashtableIterate(&queues->by_db[db->id]);
}
