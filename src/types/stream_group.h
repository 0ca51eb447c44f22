/* Consumer groups: who was given which entry, and how far each group has read. */
#pragma once

#include "base/buffer.h"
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

/* An entry that was delivered and not yet acknowledged. The stream may have lost the entry since. One that
 * its consumer gave back is released: it has no consumer, and its delivery time is 0. */
typedef struct {
    StreamConsumer *consumer; /* NULL if it is released, or was only just created. */
    int64_t delivery_time;
    uint64_t delivery_count;
    uint64_t turn; /* Orders the entries that have one delivery time. */
} PendingEntry;

typedef struct {
    NameNode node;        /* `node.name` is the group's name. */
    StreamId last_id;     /* The last entry delivered. */
    int64_t entries_read; /* How many entries the stream had ever had at `last_id`, or unknown. */
    IdIndex pending;      /* ID to PendingEntry, which it owns. */
    NameTree consumers;
    /* The pending IDs in the order in which they are claimed: the released ones as they came back, then the
     * longest idle. The latter are in it only while `queues_deliveries`, so other groups pay nothing. */
    IdIndex queue;
    size_t released_count;
    uint64_t last_turn;
    bool queues_deliveries;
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
/* For loading: gives a new entry its consumer. */
void streamPendingAssign(PendingEntry *entry, StreamId id, StreamConsumer *consumer);
/* Gives the entry to `consumer` at `time`, taking it from whoever had it. The caller counts the delivery. */
void streamPendingDeliver(StreamGroup *group, StreamId id, PendingEntry *entry, StreamConsumer *consumer,
                          int64_t time);
void streamPendingCountDelivery(PendingEntry *entry);
/* Puts it last among the released entries. */
void streamPendingRelease(StreamGroup *group, StreamId id, PendingEntry *entry);
/* Returns whether the ID was pending. */
bool streamPendingRemove(StreamGroup *group, StreamId id);

/* Walks the released entries, longest released first. A zeroed cursor gives the first. */
bool streamNextReleased(const StreamGroup *group, IdCursor *at, StreamId *id);
bool streamHasReleasedEntries(const Stream *stream);

/* Appends to `ids` up to `most` pending IDs, in the queue's order, that were last delivered at `latest` or
 * before and are still in the stream. Returns the delivery time of the next such entry, or INT64_MAX. */
int64_t streamFindClaimable(const Stream *stream, StreamGroup *group, int64_t latest, int64_t most,
                            Buffer *ids);
/* Call it when IDs that have left the stream may come again. */
void streamForgetQueues(Stream *stream);

/* The greatest ID that every group has been given. */
StreamId streamDeliveredToAll(const Stream *stream);
bool streamIsPendingAnywhere(const Stream *stream, StreamId id);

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
