#include "pubsub/broadcast.h"

#include "alloc/alloc.h"
#include "net/client_memory.h"
#include "resp/encode.h"

enum {
    NO_SOLE_AUTHOR = 0
};

typedef struct {
    NameNode node;
    uint64_t author_id; /* Of the one client that changed it this turn, or NO_SOLE_AUTHOR. */
} ChangedKey;

typedef struct {
    NameNode node;
    LinkList interests;
    NameTree changed_keys;
    Link changed_link;
} Prefix;

/* One tracker's interest in one prefix. */
typedef struct {
    NameNode node; /* In the tracker's `prefixes`. */
    Tracking *tracker;
    Prefix *prefix;
    Link link;
} Interest;

static NameTree prefixes;
static LinkList changed_prefixes;

static void freeNode(NameNode *node) {
    memFree(node);
}

static size_t chargeFor(Slice prefix) {
    return sizeof(Interest) + sizeof(Prefix) + 2 * prefix.length;
}

void broadcastAddPrefix(Tracking *tracker, Slice prefix) {
    if (clientIsClosing(tracker->client)) {
        return;
    }
    Interest *interest = nameTreeAdd(&tracker->prefixes, prefix, sizeof(Interest));
    if (interest == NULL) {
        return;
    }
    interest->tracker = tracker;
    interest->prefix = (Prefix *)nameTreeFind(&prefixes, prefix);
    if (interest->prefix == NULL) {
        interest->prefix = nameTreeAdd(&prefixes, prefix, sizeof(Prefix));
    }
    linkAppend(&interest->prefix->interests, &interest->link);
    clientHold(tracker->client, chargeFor(prefix));
}

static void endInterest(NameNode *node) {
    Interest *interest = (Interest *)node;
    Prefix *prefix = interest->prefix;
    linkRemove(&prefix->interests, &interest->link);
    clientRelease(interest->tracker->client, chargeFor(prefix->node.name));
    memFree(interest);
    if (prefix->interests.count == 0) {
        linkRemove(&changed_prefixes, &prefix->changed_link);
        nameTreeClear(&prefix->changed_keys, freeNode);
        nameTreeRemove(&prefixes, &prefix->node);
        memFree(prefix);
    }
}

void broadcastRemovePrefixes(Tracking *tracker) {
    nameTreeClear(&tracker->prefixes, endInterest);
}

static void noteChangeUnder(Prefix *prefix, Slice key, uint64_t author_id) {
    ChangedKey *changed = (ChangedKey *)nameTreeFind(&prefix->changed_keys, key);
    if (changed == NULL) {
        changed = nameTreeAdd(&prefix->changed_keys, key, sizeof(ChangedKey));
        changed->author_id = author_id;
        linkAppend(&changed_prefixes, &prefix->changed_link);
    } else if (changed->author_id != author_id) {
        changed->author_id = NO_SOLE_AUTHOR;
    }
}

static size_t sharedLength(Slice a, Slice b) {
    size_t length = 0;
    while (length < a.length && length < b.length && a.data[length] == b.data[length]) {
        length++;
    }
    return length;
}

/* A prefix of the key that sorts before some name is also a prefix of that name. So each step takes the
 * nearest name at or before what is left of the key, and keeps only what the two share. */
void broadcastNoteChange(Slice key, const Client *author) {
    Slice rest = key;
    NameNode *nearest;
    while ((nearest = nameTreeFloor(&prefixes, rest)) != NULL) {
        rest.length = sharedLength(rest, nearest->name);
        if (rest.length == nearest->name.length) {
            noteChangeUnder((Prefix *)nearest, key, author != NULL ? author->id : NO_SOLE_AUTHOR);
            if (rest.length == 0) {
                return;
            }
            rest.length--;
        }
    }
}

/* Encodes the changed keys, except those that only the `ignored` client changed. Returns their number. */
static size_t encodeChanges(const Prefix *prefix, const Client *ignored, Buffer *out) {
    size_t count = 0;
    const NameNode *node = NULL;
    while ((node = nameTreeNext(&prefix->changed_keys, node)) != NULL) {
        if (ignored == NULL || ((const ChangedKey *)node)->author_id != ignored->id) {
            respAppendBulk(out, node->name);
            count++;
        }
    }
    return count;
}

static void sendChangesByOthers(const Prefix *prefix, Tracking *tracker) {
    Buffer keys = {0};
    size_t count = encodeChanges(prefix, tracker->client, &keys);
    if (count > 0) {
        trackerInvalidate(tracker, count, bufferSlice(&keys));
    }
    bufferFree(&keys);
}

static void sendChangesUnder(Prefix *prefix) {
    Buffer keys = {0};
    size_t count = encodeChanges(prefix, NULL, &keys);
    for (Link *link = prefix->interests.first; link != NULL; link = link->next) {
        Tracking *tracker = LINK_OWNER(link, Interest, link)->tracker;
        if (tracker->mode.ignores_own_changes) {
            sendChangesByOthers(prefix, tracker);
        } else {
            trackerInvalidate(tracker, count, bufferSlice(&keys));
        }
    }
    bufferFree(&keys);
    nameTreeClear(&prefix->changed_keys, freeNode);
}

void broadcastSendChanges(void) {
    Link *link;
    while ((link = linkPopFirst(&changed_prefixes)) != NULL) {
        sendChangesUnder(LINK_OWNER(link, Prefix, changed_link));
    }
}

size_t broadcastPrefixCount(void) {
    return prefixes.count;
}
