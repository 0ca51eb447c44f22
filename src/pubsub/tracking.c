#include "pubsub/tracking.h"

#include "alloc/alloc.h"
#include "dispatch/call.h"
#include "dispatch/keys.h"
#include "os/ae.h"
#include "pubsub/broadcast.h"
#include "pubsub/read_keys.h"
#include "store/events.h"

/* How many keys beyond tracking-table-max-keys are invalidated at a time. */
enum {
    SHRINK_EFFORT_PER_COMMAND = 100,
    SHRINK_EFFORT_PER_CRON = 10000
};

static LinkList trackers;
static bool were_contents_swapped;

static void onKeyChanged(Db *db, Slice key) {
    (void)db;
    /* Before its command runs, a client can only have caused an eviction, which it cannot know of. */
    const Client *client = dispatchCurrentClient();
    const Client *author = client != NULL && (client->flags & CLIENT_EXECUTING) != 0 ? client : NULL;
    broadcastNoteChange(key, author);
    readKeysInvalidate(key, author);
}

static void invalidateEverything(void) {
    for (Link *link = trackers.first; link != NULL; link = link->next) {
        trackerInvalidate(LINK_OWNER(link, Tracking, link), 0, SLICE(""));
    }
    readKeysClear();
    were_contents_swapped = false;
}

/* SWAPDB changes what every key means, and announces no flush. */
static void onReplacing(Db *db, const Db *replacement) {
    (void)db;
    were_contents_swapped = were_contents_swapped || replacement != NULL;
}

static bool cachesThisRead(const Tracking *tracker) {
    if (tracker->mode.is_broadcast) {
        return false;
    }
    if (tracker->mode.is_opt_in) {
        return tracker->has_caching_exception;
    }
    return !(tracker->mode.is_opt_out && tracker->has_caching_exception);
}

static void rememberKeys(const Client *executor, const Client *reader) {
    KeyList keys = {0};
    commandFindKeys(executor->command, executor->argv, executor->argc, &keys);
    for (size_t i = 0; i < keys.count; i++) {
        readKeysRemember(executor->argv[keys.items[i].index], reader);
    }
    readKeysShrink(keys.count + SHRINK_EFFORT_PER_COMMAND);
    keyListFree(&keys);
}

/* CLIENT CACHING holds for the next command that is not a CLIENT, or for the whole next transaction. */
static bool usesUpCachingException(const Client *client) {
    const Command *container = client->command->container;
    return !dispatchIsNested() && (client->flags & CLIENT_IN_MULTI) == 0 &&
           (container == NULL || strcmp(container->name, "client") != 0);
}

static void onCommand(Client *executor) {
    Client *reader = executor->kind == CLIENT_SCRIPT ? dispatchCurrentClient() : executor;
    Tracking *tracker = reader != NULL ? reader->tracking : NULL;
    if (tracker == NULL) {
        return;
    }
    /* A read-only script counts through the commands that it calls, not through the keys that it names. */
    const Command *command = executor->command;
    if ((command->flags & CMD_READONLY) != 0 && (command->categories & ACL_SCRIPTING) == 0 &&
        cachesThisRead(tracker)) {
        rememberKeys(executor, reader);
    }
    if (tracker->has_caching_exception && usesUpCachingException(executor)) {
        tracker->has_caching_exception = false;
    }
}

void trackingStart(Client *client, TrackingMode mode) {
    static const StoreListener listener = {
        .key_changed = onKeyChanged, .replacing = onReplacing, .flushed = invalidateEverything};
    if (client->tracking == NULL) {
        client->tracking = memAllocZeroed(sizeof(Tracking));
        client->tracking->client = client;
        linkAppend(&trackers, &client->tracking->link);
    }
    client->tracking->mode = mode;
    client->tracking->is_redirect_broken = false;
    dbSetListener(LISTENER_TRACKING, &listener);
    dispatchSetObserver(OBSERVER_TRACKING, onCommand);
}

void trackingStop(Client *client) {
    if (client->tracking == NULL) {
        return;
    }
    broadcastRemovePrefixes(client->tracking);
    linkRemove(&trackers, &client->tracking->link);
    memFree(client->tracking);
    client->tracking = NULL;
    if (trackers.count == 0) {
        dbSetListener(LISTENER_TRACKING, NULL);
        dispatchSetObserver(OBSERVER_TRACKING, NULL);
        readKeysClear();
    }
}

void trackingInit(void) {
    readKeysInit();
    clientAddListener((ClientListener){.reset = trackingStop, .closing = trackingStop});
}

size_t trackingClientCount(void) {
    return trackers.count;
}

void trackingBeforeSleep(void) {
    /* Inside a long script, more changes are coming, and none has reached the log. */
    if (aeIsNested()) {
        return;
    }
    if (were_contents_swapped) {
        invalidateEverything();
    }
    broadcastSendChanges();
}

void trackingCron(void) {
    readKeysShrink(SHRINK_EFFORT_PER_CRON);
}
