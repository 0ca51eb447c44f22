/* Steps that the stream commands share. Each that returns false or NULL has replied with the error, unless
 * it takes no client. */
#pragma once

#include "net/client.h"
#include "types/stream_iterator.h"
#include "types/stream_rebuild.h"

/* "ms-seq", or "ms" alone, whose sequence number is then `missing_seq`. */
bool parseStreamId(Slice text, uint64_t missing_seq, StreamId *id);
bool argumentStreamId(Client *client, Slice text, StreamId *id);
/* Checks every argument from `first` on, so that a command can fail before it changes anything. */
bool argumentsAreStreamIds(Client *client, size_t first);

/* These also take "-" and "+" for the least and greatest ID. */
bool argumentStreamPosition(Client *client, Slice text, StreamId *id);
/* These also take "(" before an ID to exclude it, and give an inclusive bound. */
bool argumentRangeStart(Client *client, Slice text, StreamId *id);
bool argumentRangeEnd(Client *client, Slice text, StreamId *id);

/* *stream becomes NULL if the key is missing. */
bool lookupStreamForRead(Client *client, Slice key, Stream **stream);
bool lookupStreamForWrite(Client *client, Slice key, Stream **stream);

/* `stream` may be NULL. The two differ in the words of their error. */
StreamGroup *requireKeyAndGroup(Client *client, Slice key, const Stream *stream, Slice name);
StreamGroup *requireGroup(Client *client, Slice key, const Stream *stream, Slice name);

/* The key and group that a command's first two arguments name. */
StreamGroup *lookupKeyAndGroup(Client *client, Stream **stream);

/* Whether the command was accepted before, by a primary or by whoever wrote the log. */
static inline bool isAlreadyAccepted(const Client *client) {
    return client->kind == CLIENT_PRIMARY || client->kind == CLIENT_REPLAY;
}

/* What removing an entry does about the groups that still need it. */
typedef enum {
    REFERENCES_UNSTATED, /* As REFERENCES_KEEP. */
    REFERENCES_KEEP,     /* KEEPREF: it stays pending. */
    REFERENCES_DELETE,   /* DELREF: it is no longer pending anywhere. */
    REFERENCES_RESPECT,  /* ACKED: it is not removed until every group has read and acknowledged it. */
} ReferencePolicy;

/* Returns whether the word names a policy and is the first to do so. It never replies. */
bool parseReferencePolicy(Slice word, ReferencePolicy *policy);

/* Ends the pending state of these IDs in every group, and gives that as effects. Returns whether any was. */
bool dropReferences(Client *client, Stream *stream, const Buffer *ids);

/* The arguments that follow "IDS count". */
typedef struct {
    size_t first;
    size_t count;
} IdArguments;

/* Parses "IDS count id..." at `*at` and steps past it, without looking at the IDs. The count is at most
 * `most`. The errors are for a bad count, and for one beyond the last argument. */
bool parseIdArguments(Client *client, size_t *at, IdArguments *ids, int64_t most, const char *bad_count,
                      const char *too_few);
/* Appends them to `ids`. */
bool collectIdArguments(Client *client, IdArguments arguments, Buffer *ids);

/* A writer whose commands become the effects of the client's running command. */
StreamWriter streamEffectWriter(Client *client, Slice key);

/* Finds the consumer, or creates, announces and logs it, and notes that it was seen. */
StreamConsumer *touchConsumer(Client *client, Slice key, StreamGroup *group, Slice name);

/* Whether the entry was released, or last delivered at least `min_idle` milliseconds ago. */
bool isIdleFor(const PendingEntry *entry, int64_t min_idle);

/* The milliseconds since a time, which a snapshot or a clock change may have put in the future. */
int64_t millisecondsSince(int64_t time);

void replyStreamId(Client *client, StreamId id);
/* The iterator's current entry. The second leaves room in its array for `extra` more items. */
void replyStreamEntry(Client *client, StreamIterator *entries);
void replyStreamEntryWith(Client *client, StreamIterator *entries, size_t extra);
/* The name of whoever holds the entry, which is empty if it is released. */
void replyOwner(Client *client, const PendingEntry *entry);
/* An array of the iterator's next entries: at most `limit`, or all if that is 0. */
void replyStreamEntries(Client *client, StreamIterator *entries, uint64_t limit);
