#include "types/stream_group.h"

#include "alloc/alloc.h"

static void freeConsumer(NameNode *node) {
    StreamConsumer *consumer = (StreamConsumer *)node;
    idIndexClear(&consumer->pending, NULL);
    memFree(consumer);
}

static void freeGroup(NameNode *node) {
    StreamGroup *group = (StreamGroup *)node;
    nameTreeClear(&group->consumers, freeConsumer);
    idIndexClear(&group->pending, memFree);
    idIndexClear(&group->queue, memFree);
    memFree(group);
}

static StreamId queueKey(const PendingEntry *entry) {
    uint64_t time = entry->delivery_time > 0 ? (uint64_t)entry->delivery_time : 0;
    return (StreamId){entry->consumer != NULL ? time + 1 : 0, entry->turn};
}

static void enqueue(StreamGroup *group, StreamId id, const PendingEntry *entry) {
    StreamId *queued = memAlloc(sizeof *queued);
    *queued = id;
    if (!idIndexInsert(&group->queue, queueKey(entry), queued)) {
        memFree(queued);
    } else if (entry->consumer == NULL) {
        group->released_count++;
    }
}

/* Comes before any change to the entry's consumer, time or turn. */
static void dequeue(StreamGroup *group, const PendingEntry *entry) {
    StreamId *queued = group->queue.count > 0 ? idIndexRemove(&group->queue, queueKey(entry)) : NULL;
    if (queued != NULL) {
        group->released_count -= entry->consumer == NULL;
        memFree(queued);
    }
}

StreamGroup *streamGroupCreate(Stream *stream, Slice name, StreamId last_id, int64_t entries_read) {
    StreamGroup *group = nameTreeAdd(&stream->groups, name, sizeof(StreamGroup));
    if (group != NULL) {
        group->last_id = last_id;
        group->entries_read = entries_read;
    }
    return group;
}

StreamGroup *streamGroupFind(const Stream *stream, Slice name) {
    return (StreamGroup *)nameTreeFind(&stream->groups, name);
}

void streamGroupDestroy(Stream *stream, StreamGroup *group) {
    nameTreeRemove(&stream->groups, &group->node);
    freeGroup(&group->node);
}

StreamGroup *streamGroupNext(const Stream *stream, const StreamGroup *group) {
    return (StreamGroup *)nameTreeNext(&stream->groups, (const NameNode *)group);
}

StreamConsumer *streamConsumerCreate(StreamGroup *group, Slice name, int64_t now) {
    StreamConsumer *consumer = nameTreeAdd(&group->consumers, name, sizeof(StreamConsumer));
    if (consumer != NULL) {
        consumer->seen_time = now;
        consumer->active_time = STREAM_NEVER_ACTIVE;
    }
    return consumer;
}

StreamConsumer *streamConsumerFind(const StreamGroup *group, Slice name) {
    return (StreamConsumer *)nameTreeFind(&group->consumers, name);
}

void streamConsumerDestroy(StreamGroup *group, StreamConsumer *consumer) {
    for (IdCursor at = idIndexFirst(&consumer->pending); at.value != NULL; idCursorNext(&at)) {
        dequeue(group, at.value);
        memFree(idIndexRemove(&group->pending, at.id));
    }
    nameTreeRemove(&group->consumers, &consumer->node);
    freeConsumer(&consumer->node);
}

StreamConsumer *streamConsumerNext(const StreamGroup *group, const StreamConsumer *consumer) {
    return (StreamConsumer *)nameTreeNext(&group->consumers, (const NameNode *)consumer);
}

PendingEntry *streamPendingCreate(StreamGroup *group, StreamId id, int64_t delivery_time,
                                  uint64_t delivery_count) {
    PendingEntry *entry = memAlloc(sizeof(PendingEntry));
    *entry = (PendingEntry){
        .delivery_time = delivery_time, .delivery_count = delivery_count, .turn = ++group->last_turn};
    if (!idIndexInsert(&group->pending, id, entry)) {
        memFree(entry);
        return NULL;
    }
    return entry;
}

PendingEntry *streamPendingFind(const StreamGroup *group, StreamId id) {
    return idIndexFind(&group->pending, id);
}

void streamPendingAssign(PendingEntry *entry, StreamId id, StreamConsumer *consumer) {
    if (entry->consumer == consumer) {
        return;
    }
    if (entry->consumer != NULL) {
        idIndexRemove(&entry->consumer->pending, id);
    }
    if (consumer != NULL) {
        idIndexInsert(&consumer->pending, id, entry);
    }
    entry->consumer = consumer;
}

void streamPendingDeliver(StreamGroup *group, StreamId id, PendingEntry *entry, StreamConsumer *consumer,
                          int64_t time) {
    dequeue(group, entry);
    streamPendingAssign(entry, id, consumer);
    entry->delivery_time = time;
    entry->turn = ++group->last_turn;
    if (consumer == NULL || group->queues_deliveries) {
        enqueue(group, id, entry);
    }
}

void streamPendingRelease(StreamGroup *group, StreamId id, PendingEntry *entry) {
    streamPendingDeliver(group, id, entry, NULL, 0);
}

void streamPendingCountDelivery(PendingEntry *entry) {
    if (entry->delivery_count < INT64_MAX) {
        entry->delivery_count++;
    }
}

bool streamPendingRemove(StreamGroup *group, StreamId id) {
    PendingEntry *entry = idIndexRemove(&group->pending, id);
    if (entry == NULL) {
        return false;
    }
    dequeue(group, entry);
    streamPendingAssign(entry, id, NULL);
    memFree(entry);
    return true;
}

bool streamNextReleased(const StreamGroup *group, IdCursor *at, StreamId *id) {
    if (at->value == NULL) {
        *at = idIndexFirst(&group->queue);
    } else {
        idCursorNext(at);
    }
    if (at->value == NULL || at->id.ms != 0) {
        return false;
    }
    *id = *(const StreamId *)at->value;
    return true;
}

bool streamHasReleasedEntries(const Stream *stream) {
    const StreamGroup *group = streamGroupNext(stream, NULL);
    while (group != NULL && group->released_count == 0) {
        group = streamGroupNext(stream, group);
    }
    return group != NULL;
}

static void queueDeliveries(StreamGroup *group) {
    for (IdCursor at = idIndexFirst(&group->pending); at.value != NULL; idCursorNext(&at)) {
        enqueue(group, at.id, at.value);
    }
    group->queues_deliveries = true;
}

int64_t streamFindClaimable(const Stream *stream, StreamGroup *group, int64_t latest, int64_t most,
                            Buffer *ids) {
    if (!group->queues_deliveries) {
        queueDeliveries(group);
    }
    for (IdCursor at = idIndexFirst(&group->queue); at.value != NULL;) {
        StreamId id = *(const StreamId *)at.value;
        const PendingEntry *entry = streamPendingFind(group, id);
        if (streamContains(stream, id)) {
            if (entry->delivery_time > latest || most-- == 0) {
                return entry->delivery_time;
            }
            streamIdsAdd(ids, id);
        } else if (entry->consumer != NULL) {
            /* It stays pending, and would otherwise be stepped over in every search. */
            dequeue(group, entry);
            at = idIndexCeiling(&group->queue, at.id);
            continue;
        }
        idCursorNext(&at);
    }
    return INT64_MAX;
}

void streamForgetQueues(Stream *stream) {
    StreamGroup *group = NULL;
    while ((group = streamGroupNext(stream, group)) != NULL) {
        group->queues_deliveries = false;
    }
}

StreamId streamDeliveredToAll(const Stream *stream) {
    StreamId least = STREAM_ID_MAX;
    const StreamGroup *group = NULL;
    while ((group = streamGroupNext(stream, group)) != NULL) {
        least = streamIdLess(group->last_id, least) ? group->last_id : least;
    }
    return least;
}

bool streamIsPendingAnywhere(const Stream *stream, StreamId id) {
    const StreamGroup *group = streamGroupNext(stream, NULL);
    while (group != NULL && streamPendingFind(group, id) == NULL) {
        group = streamGroupNext(stream, group);
    }
    return group != NULL;
}

/* Whether a deletion may have left a hole among the entries from `id` on. */
static bool hasHolesFrom(const Stream *stream, StreamId id) {
    return stream->length > 0 && !streamIdLess(stream->max_deleted_id, stream->first_id) &&
           !streamIdLess(stream->max_deleted_id, id);
}

int64_t streamEntriesAddedUpTo(const Stream *stream, StreamId id) {
    if (stream->entries_added == 0) {
        return 0;
    }
    if (streamIdLess(stream->last_id, id)) {
        return STREAM_COUNT_UNKNOWN;
    }
    if (stream->length == 0 || streamIdEqual(id, stream->last_id)) {
        return (int64_t)stream->entries_added;
    }
    if (hasHolesFrom(stream, STREAM_ID_MIN) || streamIdLess(stream->first_id, id)) {
        return STREAM_COUNT_UNKNOWN;
    }
    int64_t before_first = (int64_t)(stream->entries_added - stream->length);
    return streamIdEqual(id, stream->first_id) ? before_first + 1 : before_first;
}

/* Whether the group can count on from `entries_read`: nothing that it has yet to read was removed. */
static bool isCountIntact(const Stream *stream, const StreamGroup *group) {
    return group->entries_read != STREAM_COUNT_UNKNOWN && stream->length > 0 &&
           !streamIdLess(group->last_id, stream->first_id) && !hasHolesFrom(stream, group->last_id);
}

void streamGroupAdvance(const Stream *stream, StreamGroup *group, StreamId id) {
    if (!isCountIntact(stream, group)) {
        group->entries_read = streamEntriesAddedUpTo(stream, id);
    } else if (group->entries_read < INT64_MAX) {
        group->entries_read++;
    }
    group->last_id = id;
}

bool streamGroupLag(const Stream *stream, const StreamGroup *group, int64_t *lag) {
    if (stream->length == 0) {
        *lag = 0;
        return true;
    }
    int64_t read =
        isCountIntact(stream, group) ? group->entries_read : streamEntriesAddedUpTo(stream, group->last_id);
    if (read == STREAM_COUNT_UNKNOWN) {
        return false;
    }
    *lag = (int64_t)stream->entries_added - read;
    return true;
}

void streamGroupsFree(Stream *stream) {
    nameTreeClear(&stream->groups, freeGroup);
}

static void copyConsumer(StreamGroup *group_copy, const StreamConsumer *consumer) {
    StreamConsumer *copy = streamConsumerCreate(group_copy, consumer->node.name, consumer->seen_time);
    copy->active_time = consumer->active_time;
    for (IdCursor at = idIndexFirst(&consumer->pending); at.value != NULL; idCursorNext(&at)) {
        streamPendingAssign(streamPendingFind(group_copy, at.id), at.id, copy);
    }
}

void streamGroupsCopy(Stream *copy, const Stream *stream) {
    const StreamGroup *group = NULL;
    while ((group = streamGroupNext(stream, group)) != NULL) {
        StreamGroup *group_copy =
            streamGroupCreate(copy, group->node.name, group->last_id, group->entries_read);
        for (IdCursor at = idIndexFirst(&group->pending); at.value != NULL; idCursorNext(&at)) {
            const PendingEntry *entry = at.value;
            PendingEntry *entry_copy =
                streamPendingCreate(group_copy, at.id, entry->delivery_time, entry->delivery_count);
            entry_copy->turn = entry->turn;
            if (entry->consumer == NULL) {
                enqueue(group_copy, at.id, entry_copy);
            }
        }
        group_copy->last_turn = group->last_turn;
        const StreamConsumer *consumer = NULL;
        while ((consumer = streamConsumerNext(group, consumer)) != NULL) {
            copyConsumer(group_copy, consumer);
        }
    }
}

size_t streamGroupsMemory(const Stream *stream) {
    size_t bytes = 0;
    const StreamGroup *group = NULL;
    while ((group = streamGroupNext(stream, group)) != NULL) {
        bytes += sizeof(StreamGroup) + group->node.name.length + idIndexMemory(&group->pending);
        bytes += group->pending.count * sizeof(PendingEntry);
        bytes += idIndexMemory(&group->queue) + (group->queue.count * sizeof(StreamId));
        const StreamConsumer *consumer = NULL;
        while ((consumer = streamConsumerNext(group, consumer)) != NULL) {
            bytes += sizeof(StreamConsumer) + consumer->node.name.length + idIndexMemory(&consumer->pending);
        }
    }
    return bytes;
}
