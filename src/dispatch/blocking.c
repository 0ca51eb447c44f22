#include "dispatch/blocking.h"

#include "alloc/alloc.h"
#include "dispatch/call.h"
#include "dispatch/key_queue.h"
#include "dispatch/loading.h"
#include "dispatch/pause.h"
#include "net/client_memory.h"
#include "net/input.h"
#include "net/reply.h"
#include "os/ae.h"
#include "os/clock.h"
#include "store/events.h"

typedef struct Blocking {
    AeTimer timer;
    AeTimer retry_timer;
    bool has_deadline;
    bool is_retrying;
    bool wakes_on_deletion;
    ObjectType type;
    CustomWait custom;
    struct Command *command;
    Slice *argv;
    size_t argc;
    size_t argument_bytes; /* charged to the client */
    size_t key_count;
    KeyMember keys[];
} Blocking;

static KeyQueues awaited;
static LinkList ready; /* queues whose key has changed */
static BlockingStats stats;

bool blockIsAllowed(const Client *client) {
    return client->kind == CLIENT_NORMAL && !dispatchIsNested();
}

bool blockIsRetry(const Client *client) {
    return client->blocking != NULL && client->blocking->is_retrying;
}

BlockingStats blockStats(void) {
    stats.keys = awaited.count;
    return stats;
}

static void onKeyChanged(Db *db, Slice key) {
    KeyQueue *queue = keyQueueFind(&awaited, db, key);
    if (queue != NULL) {
        linkAppend(&ready, &queue->ready_link);
    }
}

static void onReplacing(Db *db, const Db *replacement) {
    (void)replacement;
    HashtableIterator iterator = keyQueuesIterate(&awaited, db);
    for (KeyQueue *queue = hashtableNext(&iterator); queue != NULL; queue = hashtableNext(&iterator)) {
        linkAppend(&ready, &queue->ready_link);
    }
}

static const StoreListener listener = {.key_changed = onKeyChanged, .replacing = onReplacing};

static void onDeadline(void *client) {
    blockInterrupt(client, NULL);
}

static void startTimer(AeTimer *timer, int64_t time_ms, AeTimerHandler handler, Client *client) {
    int64_t delay_ms = time_ms - clockNow();
    aeTimerStart(timer, delay_ms < INT64_MAX / 1000 ? delay_ms * 1000 : INT64_MAX, handler, client);
}

/* The command may write, and in a pause the data must stand still. */
static void onRetryTime(void *context) {
    enum {
        PAUSE_POLL_US = 10000
    };
    Blocking *blocking = ((Client *)context)->blocking;
    if (pauseIsInForce()) {
        aeTimerStart(&blocking->retry_timer, PAUSE_POLL_US, onRetryTime, context);
    } else {
        linkAppend(&ready, &blocking->keys[0].queue->ready_link);
    }
}

static void scheduleRetry(Client *client, int64_t retry_ms) {
    aeTimerStop(&client->blocking->retry_timer);
    if (retry_ms != 0) {
        startTimer(&client->blocking->retry_timer, retry_ms, onRetryTime, client);
    }
}

static Blocking *beginWait(Client *client, size_t key_count, int64_t deadline_ms) {
    Blocking *blocking = memAlloc(sizeof *blocking + key_count * sizeof(KeyMember));
    *blocking = (Blocking){.has_deadline = deadline_ms != 0};
    client->blocking = blocking;
    client->flags |= CLIENT_BLOCKED;
    stats.clients++;
    if (blocking->has_deadline) {
        startTimer(&blocking->timer, deadline_ms, onDeadline, client);
        stats.clients_with_deadline++;
    }
    return blocking;
}

static void awaitKey(Client *client, Slice key) {
    Blocking *blocking = client->blocking;
    const KeyQueue *existing = keyQueueFind(&awaited, client->db, key);
    if (existing != NULL && keyMemberAt(existing->members.last)->client == client) {
        return;
    }
    KeyMember *member = &blocking->keys[blocking->key_count++];
    keyQueueJoin(&awaited, client->db, key, member, client);
    if (blocking->wakes_on_deletion && member->queue->deletion_waiters++ == 0) {
        stats.keys_waking_on_deletion++;
    }
}

void blockOnKeys(Client *client, const KeyWait *wait) {
    if (blockIsRetry(client)) {
        client->flags |= CLIENT_BLOCKED;
        scheduleRetry(client, wait->retry_ms);
        return;
    }
    Blocking *blocking = beginWait(client, wait->key_count, wait->deadline_ms);
    blocking->type = wait->type;
    blocking->wakes_on_deletion = wait->wakes_on_deletion;
    blocking->command = client->command;
    blocking->argc = wait->argv != NULL ? wait->argc : client->argc;
    blocking->argv = sliceCopyArray(wait->argv != NULL ? wait->argv : client->argv, blocking->argc);
    blocking->argument_bytes = memUsableSize(blocking->argv);
    clientHold(client, blocking->argument_bytes);
    for (size_t i = 0; i < wait->key_count && !clientIsClosing(client); i++) {
        awaitKey(client, wait->keys[i]);
    }
    scheduleRetry(client, wait->retry_ms);
    dbSetListener(LISTENER_BLOCKING, &listener);
}

void blockCustom(Client *client, const CustomWait *wait) {
    beginWait(client, 0, wait->deadline_ms)->custom = *wait;
}

static void leaveQueue(const Blocking *blocking, KeyMember *member) {
    KeyQueue *queue = member->queue;
    if (blocking->wakes_on_deletion && --queue->deletion_waiters == 0) {
        stats.keys_waking_on_deletion--;
    }
    if (queue->members.count == 1) {
        linkRemove(&ready, &queue->ready_link);
    }
    keyQueueLeave(&awaited, member);
}

/* Ends the wait, after the caller has added the reply. The client's later requests then run. */
static void blockEnd(Client *client) {
    Blocking *blocking = client->blocking;
    if (blocking == NULL) {
        return;
    }
    client->blocking = NULL;
    client->flags &= ~(unsigned)CLIENT_BLOCKED;
    client->last_active_ms = clockNow();
    stats.clients--;
    stats.clients_with_deadline -= blocking->has_deadline;
    aeTimerStop(&blocking->timer);
    aeTimerStop(&blocking->retry_timer);
    for (size_t i = 0; i < blocking->key_count; i++) {
        leaveQueue(blocking, &blocking->keys[i]);
    }
    if (awaited.count == 0) {
        dbSetListener(LISTENER_BLOCKING, NULL);
    }
    if (blocking->custom.ended != NULL) {
        blocking->custom.ended(client, blocking->custom.context);
    }
    clientRelease(client, blocking->argument_bytes);
    memFree(blocking->argv);
    memFree(blocking);
    inputResume(client);
}

void blockInterrupt(Client *client, const char *error) {
    const CustomWait *custom = &client->blocking->custom;
    uint64_t position = clientOutputPosition(client);
    if (error != NULL) {
        replyErrorSlice(client, sliceOf(error));
    } else if (custom->reply_at_deadline != NULL) {
        custom->reply_at_deadline(client, custom->context);
    } else {
        replyNullArray(client);
    }
    blockEnd(client);
    dispatchEndInterrupted(client, position, error != NULL);
}

static void retry(Client *client) {
    Blocking *blocking = client->blocking;
    client->command = blocking->command;
    client->argv = blocking->argv;
    client->argc = blocking->argc;
    client->flags &= ~(unsigned)CLIENT_BLOCKED;
    blocking->is_retrying = true;
    dispatchRetry(client);
    blocking->is_retrying = false;
    client->argc = 0;
    if (!(client->flags & CLIENT_BLOCKED)) {
        blockEnd(client);
    }
}

/* Serving the last member frees the queue, so each link's successor is taken first. */
static void serveQueue(const KeyQueue *queue) {
    for (Link *link = queue->members.first; link != NULL;) {
        Client *client = keyMemberAt(link)->client;
        const Object *object = dbPeek(queue->db, keyQueueKey(queue));
        if (object == NULL && queue->deletion_waiters == 0) {
            return;
        }
        link = link->next;
        bool has_data = object != NULL && objectType(object) == client->blocking->type;
        if ((has_data || client->blocking->wakes_on_deletion) && !(client->flags & CLIENT_CLOSING)) {
            retry(client);
        }
    }
}

void blockServeReady(void) {
    while (ready.first != NULL && !aeIsNested() && !loadingIsActive()) {
        serveQueue(LINK_OWNER(linkPopFirst(&ready), KeyQueue, ready_link));
    }
}

void blockInit(void) {
    clientAddListener((ClientListener){.closing = blockEnd});
}
