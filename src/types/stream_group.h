/* Consumer groups: who was given which entry, and how far each group has read. */
#pragma once

#include "types/stream.h"

/* For a count of entries that deletions have made impossible to know. */
enum {
    STREAM_COUNT_UNKNOWN = -1
};

/* For the `active_time` of a consumer that was never given an entry. */
enum {
    STREAM_NEVER_ACTIVE = -1
};

typedef struct {
    NameNode node;       /* `node.name` is the consumer's name. */
    int64_t seen_time;   /* Its last attempt to read or claim, in Unix milliseconds. */
    int64_t active_time; /* Its last success. */
    IdIndex pending;     /* ID to PendingEntry: its share of the group's. */
} StreamConsumer;

/* An entry that was delivered and not yet acknowledged. The stream may have lost the entry since. */
typedef struct {
    StreamConsumer *consumer; /* NULL only between streamPendingCreate and streamPendingAssign. */
    int64_t delivery_time;
    uint64_t delivery_count;
} PendingEntry;

typedef struct {
    NameNode node;        /* `node.name` is the group's name. */
    StreamId last_id;     /* The last entry delivered. */
    int64_t entries_read; /* How many entries the stream had ever had at `last_id`, or unknown. */
    IdIndex pending;      /* ID to PendingEntry, which it owns. */
    NameTree consumers;
} StreamGroup;

/* Returns NULL if the name is taken. */
StreamGroup *streamGroupCreate(Stream *stream, Slice name, StreamId last_id, int64_t entries_read);
StreamGroup *streamGroupFind(const Stream *stream, Slice name);
void streamGroupDestroy(Stream *stream, StreamGroup *group);
/* Walks in order of name: NULL gives the first, and the last gives NULL. */
StreamGroup *streamGroupNext(const Stream *stream, const StreamGroup *group);

/* Returns NULL if the name is taken. */
StreamConsumer *streamConsumerCreate(StreamGroup *group, Slice name, int64_t now);
StreamConsumer *streamConsumerFind(const StreamGroup *group, Slice name);
/* Its pending entries go with it. */
void streamConsumerDestroy(StreamGroup *group, StreamConsumer *consumer);
StreamConsumer *streamConsumerNext(const StreamGroup *group, const StreamConsumer *consumer);

/* Adds a pending entry that has no consumer yet. Returns NULL if the ID is already pending. */
PendingEntry *streamPendingCreate(StreamGroup *group, StreamId id, int64_t delivery_time,
                                  uint64_t delivery_count);
PendingEntry *streamPendingFind(const StreamGroup *group, StreamId id);
/* Gives the entry to `consumer`, taking it from whoever had it. */
void streamPendingAssign(PendingEntry *entry, StreamId id, StreamConsumer *consumer);
/* Counts one more delivery, made at `time`. */
void streamPendingRedeliver(PendingEntry *entry, int64_t time);
/* Returns whether the ID was pending. */
bool streamPendingRemove(StreamGroup *group, StreamId id);

/* Records that the group was given `id`, the first entry after its `last_id`. */
void streamGroupAdvance(const Stream *stream, StreamGroup *group, StreamId id);

/* How many entries the group has yet to be given. Returns false if that is unknown. */
bool streamGroupLag(const Stream *stream, const StreamGroup *group, int64_t *lag);

/* How many entries the stream had ever had when `id` was its last, or STREAM_COUNT_UNKNOWN. This is the
 * `entries_read` of a group from a snapshot that stores none. */
int64_t streamEntriesAddedUpTo(const Stream *stream, StreamId id);

/* For stream.c, which frees, copies and measures a whole stream. */
void streamGroupsFree(Stream *stream);
void streamGroupsCopy(Stream *copy, const Stream *stream);
size_t streamGroupsMemory(const Stream *stream);
