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

/* A writer whose commands become the effects of the client's running command. */
StreamWriter streamEffectWriter(Client *client, Slice key);

/* Finds the consumer, or creates, announces and logs it, and notes that it was seen. */
StreamConsumer *touchConsumer(Client *client, Slice key, StreamGroup *group, Slice name);

/* The milliseconds since a time, which a snapshot or a clock change may have put in the future. */
int64_t millisecondsSince(int64_t time);

void replyStreamId(Client *client, StreamId id);
/* The iterator's current entry. */
void replyStreamEntry(Client *client, StreamIterator *entries);
/* An array of the iterator's next entries: at most `limit`, or all if that is 0. */
void replyStreamEntries(Client *client, StreamIterator *entries, uint64_t limit);
