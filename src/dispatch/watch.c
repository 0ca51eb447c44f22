#include "dispatch/watch.h"

#include "alloc/alloc.h"
#include "dispatch/key_queue.h"
#include "net/client_memory.h"
#include "store/events.h"
#include "store/expiry.h"
#include "types/timed_hash.h"

typedef struct Watch {
    KeyMember member;
    struct Watch *next;
    WatchList *list;
    bool was_due;    /* the client saw it as missing, so its removal changes nothing */
    int64_t horizon; /* likewise, it did not see the fields that were due by then */
} Watch;

static KeyQueues watched;

static Watch *watchAt(Link *link) {
    return LINK_OWNER(link, Watch, member.link);
}

static bool isDue(const Db *db, Slice key) {
    const Object *object = dbPeek(db, key);
    return object != NULL && expiryIsDue(object);
}

static void spoil(const KeyQueue *queue, bool is_now_missing) {
    for (Link *link = queue->members.first; link != NULL; link = link->next) {
        Watch *watch = watchAt(link);
        watch->list->is_spoilt |= !(watch->was_due && is_now_missing);
        watch->was_due = false;
    }
}

static void onKeyChanged(Db *db, Slice key) {
    const KeyQueue *queue = keyQueueFind(&watched, db, key);
    if (queue != NULL) {
        spoil(queue, dbPeek(db, key) == NULL);
    }
}

/* Nothing changes for a client that saw the key as missing, and will again. */
static void noteReplaced(const KeyQueue *queue, const Db *replacement) {
    const Object *incoming = replacement != NULL ? dbPeek(replacement, keyQueueKey(queue)) : NULL;
    bool arrives_due = incoming != NULL && expiryIsDue(incoming);
    bool is_stored = dbPeek(queue->db, keyQueueKey(queue)) != NULL;
    for (Link *link = queue->members.first; link != NULL; link = link->next) {
        Watch *watch = watchAt(link);
        watch->list->is_spoilt |= (is_stored && !watch->was_due) || (incoming != NULL && !arrives_due);
        watch->was_due = arrives_due;
    }
}

static void onReplacing(Db *db, const Db *replacement) {
    HashtableIterator iterator = keyQueuesIterate(&watched, db);
    for (KeyQueue *queue = hashtableNext(&iterator); queue != NULL; queue = hashtableNext(&iterator)) {
        noteReplaced(queue, replacement);
    }
}

static const StoreListener listener = {.key_changed = onKeyChanged, .replacing = onReplacing};

static bool isWatching(const Client *client, Slice key) {
    const KeyQueue *queue = keyQueueFind(&watched, client->db, key);
    for (Link *link = queue != NULL ? queue->members.last : NULL; link != NULL; link = link->previous) {
        if (keyMemberAt(link)->client == client) {
            return true;
        }
    }
    return false;
}

void watchAdd(WatchList *list, Client *client, Slice key) {
    if (clientIsClosing(client) || isWatching(client, key)) {
        return;
    }
    Watch *watch = memAlloc(sizeof *watch);
    *watch = (Watch){
        .next = list->first, .list = list, .was_due = isDue(client->db, key), .horizon = expiryHorizon()};
    list->first = watch;
    list->count++;
    keyQueueJoin(&watched, client->db, key, &watch->member, client);
    clientHold(client, sizeof *watch - sizeof watch->member);
    dbSetListener(LISTENER_WATCH, &listener);
}

void watchClear(WatchList *list) {
    while (list->first != NULL) {
        Watch *watch = list->first;
        list->first = watch->next;
        clientRelease(watch->member.client, sizeof *watch - sizeof watch->member);
        keyQueueLeave(&watched, &watch->member);
        memFree(watch);
    }
    list->count = 0;
    list->is_spoilt = false;
    if (watched.count == 0) {
        dbSetListener(LISTENER_WATCH, NULL);
    }
}

/* Whether the key, or a field of it, has become due and has not been removed yet. */
static bool hasRunOut(const Watch *watch) {
    const KeyQueue *queue = watch->member.queue;
    const Object *object = dbPeek(queue->db, keyQueueKey(queue));
    if (object == NULL || watch->was_due) {
        return false;
    }
    return expiryIsDue(object) ||
           (objectIsTimedHash(object) && timedHashHasDeadlineWithin(object, watch->horizon, expiryHorizon()));
}

bool watchIsSpoilt(const WatchList *list) {
    bool is_spoilt = list->is_spoilt;
    for (const Watch *watch = list->first; watch != NULL && !is_spoilt; watch = watch->next) {
        is_spoilt = hasRunOut(watch);
    }
    return is_spoilt;
}

size_t watchedKeyCount(void) {
    return watched.count;
}
